import json

import numpy as np
import pytest

import nhdp
from tests.model import exact


@pytest.fixture(scope="module")
def references(shared):
    return json.loads((shared / "reference" / "exact_posteriors.json").read_text())


def assert_matches(fit, expected):
    assert exact.largest_gap(exact.partition_facts(fit.fine_draws, fit.coarse_draws), expected) < 0.01
    assert fit.estimate == pytest.approx(expected["theta_mean"], abs=0.01)
    assert fit.sigma2.mean() == pytest.approx(expected["sigma2_mean"], rel=0.01)


@pytest.mark.parametrize("case", range(3))
def test_the_sampler_matches_the_reference_posteriors(references, case):
    problem = references[case]
    prior = exact.prior_from(problem["prior"])
    fit = nhdp.fit(problem["y"], problem["parent"], prior, standardize=False, draws=6000, seed=case)
    assert_matches(fit, problem["posterior"])


def test_our_enumeration_matches_the_reference(references):
    problem = references[1]
    prior = exact.prior_from(problem["prior"])
    ours = exact.posterior(problem["parent"], prior, exact.normal_evidence(np.array(problem["y"]), prior))
    assert exact.largest_gap(ours, problem["posterior"]) < 1e-4


def test_the_sampler_matches_an_enumeration_with_units_in_any_order():
    y = np.array([14.0, -9.0, 3.0, -11.0, 12.0, 1.0])
    parent = [2, 0, 1, 0, 3, 2]
    prior = nhdp.Prior(alpha1=0.7, k0=0.3, sigma2_shape=4, sigma2_scale=60)
    fit = nhdp.fit(y, [f"tract {number}" for number in parent], prior, standardize=False, draws=6000, seed=3)
    expected = exact.posterior(parent, prior, exact.normal_evidence(y, prior))
    assert exact.largest_gap(exact.partition_facts(fit.fine_draws, fit.coarse_draws), expected) < 0.01
    assert fit.estimate == pytest.approx(expected["theta_mean"], abs=0.05)
    assert fit.sigma2.mean() == pytest.approx(expected["sigma2_mean"], rel=0.01)
