from dataclasses import replace

import numpy as np
import pytest

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.normal import observe
from nhdp.model.samplers.chain import Chain, hamiltonian_settings, usual_schedule
from nhdp.model.samplers.problem import pose
from tests.model import calibration

# More than sixteen groups and restaurants, and a group long enough to need logs.
PARENT = np.repeat(np.arange(33), [20, 9, 5, 4, 4] + [3] * 8 + [2] * 10 + [1] * 10)
PRIOR = nhdp.Prior(*(nhdp.TruncatedNormal(*normal) for normal in ((6, 3), (2, 1), (9, 4))), 1.0, 30, 10)

pytestmark = pytest.mark.slow


def with_every_move(problem, seed, number):
    """As in a city, though the problem is small."""
    chain = Chain(problem, seed, number, usual_schedule(problem)._replace(subset_tries=20))
    chain.hamiltonian = hamiltonian_settings(problem, 5, 0.7)
    return chain


def geweke_scores(kind=with_every_move, steps=12_000):
    problem = pose(
        FAMILIES["normal"],
        observe(np.random.default_rng(0).normal(size=len(PARENT)), PARENT, standardize=False),
        PRIOR,
    )
    problem = replace(problem, magnitude=1.0, prior=problem.prior._replace(sigma2_scale=PRIOR.sigma2_scale))

    def redraw(fine, parameters, rng):
        problem.data.y[:] = calibration.normal_data(fine, parameters[0], PRIOR, rng)

    return calibration.z_scores(kind(problem, 0, 0), PRIOR, steps, redraw)


def test_the_fast_sampler_passes_gewekes_test_on_96_units():
    assert np.abs(geweke_scores()).max() < calibration.LARGEST_Z
