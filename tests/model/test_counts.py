"""The count model, against answers worked out apart from it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, special, stats

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.counts import observe_counts
from nhdp.model.samplers.problem import pose
from tests.model import calibration, exact, test_calibration
from tests.model.test_moves import CHAINS, draws_with

COUNTS = np.array([0.0, 1.0, 7.0, 0.5, 4.0, 11.5])
EXPOSURE = np.array([1.0, 2.5, 1.2, 0.4, 0.6, 1.5])


def evidence(counts, exposure, prior):
    """By quadrature over a cluster's level, of each unit's Poisson–gamma mixture."""
    scale = 1 / (prior.count_spread**2 * np.median(exposure))
    odds = counts.sum() / exposure.sum() / scale
    sizes = scale * exposure
    level = stats.beta(prior.count_pull * (1 + odds), prior.count_pull * (1 + 1 / odds))

    @cache
    def cluster(members):
        inside = list(members)
        logits = np.linspace(-35, 25, 6001)
        theta = np.exp(logits)[:, None]
        p = special.expit(logits)
        # The gamma density integrated against λ^y·e^(−λ), less factors that no partition changes.
        each = np.exp(-sizes[inside] * np.log(theta) - (sizes[inside] + counts[inside]) * np.log1p(1 / theta))
        weights = level.pdf(p) * p * (1 - p) * each.prod(axis=1)
        total = integrate.simpson(weights, x=logits)
        given = stats.gamma(sizes[inside] + counts[inside], scale=1 / (1 + 1 / theta) / exposure[inside])
        facts = (given.mean(), given.var() + given.mean() ** 2, given.sf(4.0))
        return total, [integrate.simpson(weights[:, None] * fact, x=logits, axis=0) / total for fact in facts]

    def given(fine):
        likelihood = 1.0
        facts = np.zeros((3, len(fine)))
        for label in range(fine.max() + 1):
            part, facts[:, fine == label] = cluster(tuple(np.flatnonzero(fine == label)))
            likelihood *= part
        return likelihood, dict(zip(("mean", "square", "above_4"), facts, strict=True))

    return given


@cache
def enumerated(parent, prior):
    return exact.posterior(parent, prior, evidence(COUNTS, EXPOSURE, prior))


@pytest.mark.parametrize("prior", [nhdp.Prior(), nhdp.Prior(1.0, 0.5, 2.0, count_spread=0.2, count_pull=2)])
@pytest.mark.slow
def test_the_sampler_matches_an_enumeration(prior):
    parent = (2, 0, 1, 0, 3, 2)
    fit = nhdp.fit_counts(COUNTS, EXPOSURE, parent, prior, draws=6000, seed=1)
    expected = enumerated(parent, prior)
    assert exact.largest_gap(exact.partition_facts(fit.fine_draws, fit.coarse_draws), expected) < 0.01
    assert fit.estimate == pytest.approx(expected["mean"], rel=0.01)
    assert fit.estimate_sd == pytest.approx(np.sqrt(expected["square"] - expected["mean"] ** 2), rel=0.02)
    assert fit.chance_above(4.0) == pytest.approx(expected["above_4"], abs=0.05)


@pytest.mark.parametrize(
    "name",
    ["table gibbs", "dish split-merge", "unit split-merge", "unit block", "group block", "hamiltonian"],
)
@pytest.mark.slow
def test_a_move_keeps_the_exact_posterior(name):
    parent, prior, moves = CHAINS[name]
    draws = draws_with(pose(FAMILIES["counts"], observe_counts(COUNTS, EXPOSURE, parent), prior), moves)
    assert (
        exact.largest_gap(exact.partition_facts(draws.fine, draws.coarse), enumerated(parent, prior)) < 0.01
    )


@pytest.mark.slow
def test_the_sampler_passes_gewekes_test_on_96_units():
    parent = test_calibration.PARENT
    rng = np.random.default_rng(0)
    prior = replace(test_calibration.PRIOR, count_pull=6)
    problem = pose(
        FAMILIES["counts"],
        observe_counts(rng.poisson(2, len(parent)), rng.uniform(0.3, 2, len(parent)), parent),
        prior,
    )

    def redraw(fine, parameters, rng):
        levels = rng.beta(*problem.prior.count_shapes, fine.max() + 1)
        problem.data.y[:] = rng.negative_binomial(problem.data.sizes, 1 - levels[fine])

    scores = calibration.z_scores(
        test_calibration.with_every_move(problem, 0, 0), prior, 12_000, redraw, has_sigma2=False
    )
    assert np.abs(scores).max() < calibration.LARGEST_Z


def synthetic_city(seed=0):
    rng = np.random.default_rng(seed)
    parent = np.repeat(np.arange(100), 4)
    exposure = rng.lognormal(0, 0.4, 400)
    sizes = exposure / np.median(exposure) / 0.45**2
    truth = np.where(parent < 70, 1.0, 12.0) * rng.gamma(sizes) / sizes
    return rng.poisson(truth * exposure), exposure, parent, truth


def test_intervals_cover_the_truth_and_estimates_beat_the_raw_densities():
    counts, exposure, parent, truth = synthetic_city()
    fit = nhdp.fit_counts(counts, exposure, parent)
    lower, upper = fit.interval()
    assert fit.converged
    assert np.mean((lower < truth) & (truth < upper)) == pytest.approx(0.9, abs=0.04)
    assert np.mean((fit.estimate - truth) ** 2) < 0.8 * np.mean((counts / exposure - truth) ** 2)
    assert np.mean(fit.fine_labels == (parent >= 70)) > 0.97


@pytest.mark.parametrize("factor", [2.0**-30, 2.0**30])
def test_the_unit_of_exposure_does_not_matter(factor):
    counts, exposure, parent, _ = synthetic_city()
    plain, scaled = (nhdp.fit_counts(counts, exposure * each, parent, draws=20) for each in (1, factor))
    assert np.array_equal(plain.fine_draws, scaled.fine_draws)
    assert scaled.estimate * factor == pytest.approx(plain.estimate)


@pytest.mark.parametrize("counts", [[1, 0, 0, 0], [3, 3, 3, 3], [1e-9, 0, 0, 0], [1e9, 1e9, 1e3, 0]])
@pytest.mark.parametrize("spread", [0.01, 10])
def test_extreme_counts_give_finite_answers(counts, spread):
    fit = nhdp.fit_counts(counts, [1, 1e-3, 1e3, 1], [0, 0, 1, 1], nhdp.Prior(count_spread=spread), draws=30)
    assert np.isfinite(list(fit.columns().values())).all()
    assert (fit.estimate > 0).all()


@pytest.mark.parametrize(
    ("counts", "exposure", "options", "cause"),
    [
        ([1, -1], [1, 1], {}, "counts must be from 0.*position 1"),
        ([1, 1], [0, 1], {}, "exposure must be above zero.*position 0"),
        ([1, np.nan], [1, 1], {}, "counts is NaN"),
        ([1, 1], [1], {}, "exposure has 1 values"),
        ([0, 0], [1, 1], {}, "Every count is zero"),
        ([1, 2], [1, 1], {"method": "kmeans"}, "count model needs"),
    ],
)
def test_bad_input_names_its_cause(counts, exposure, options, cause):
    with pytest.raises(nhdp.InputError, match=cause):
        nhdp.fit_counts(counts, exposure, [0, 0], **options)
