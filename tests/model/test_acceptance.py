"""The tallies of the split–merge moves."""

import numpy as np
import pytest

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.normal import observe
from nhdp.model.kernels.record import SPLIT_MERGE_MOVES, TAKEN, TRIED
from nhdp.model.samplers.chain import Chain
from nhdp.model.samplers.problem import pose
from tests.model.test_moves import NO_MOVES

Y = [0.1, 0.3, 0.2, 1.5, 0.9, 1.7, 0.6, 1.1]
PARENT = [0, 0, 1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("move", "schedule", "trace"),
    [
        ("tables", {"dish_tries": 1}, 0),
        ("units", {"unit_try_chance": 1.0}, 0),
        ("groups", {"restaurant_tries": 1}, 2),
        ("handfuls", {"subset_tries": 1}, 2),
    ],
)
def test_the_tally_is_what_the_number_of_clusters_shows(move, schedule, trace):
    """With one try a sweep and no other move, an accepted split adds a cluster, and a merge takes one."""
    problem = pose(FAMILIES["normal"], observe(Y, PARENT, False), nhdp.Prior())
    draws = Chain(problem, 0, 0, NO_MOVES._replace(**schedule)).draw(2000, 1)
    merges, splits = draws.tallies[1:, SPLIT_MERGE_MOVES.index(move), :, TAKEN].T
    assert np.array_equal(splits - merges, np.diff(draws.traces[:, trace]))
    assert min(splits.sum(), merges.sum()) > 100
    assert 1900 < draws.tallies[..., TRIED].sum() <= 2000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "moves"),
    [
        ({}, ["tables", "units", "groups"]),
        ({"method": "hdp"}, ["tables", "units"]),
        ({"method": "ndp"}, ["tables", "groups"]),
        ({"sampler": "paper"}, ["tables", "groups", "seats"]),
        ({"method": "kmeans"}, []),
    ],
)
def test_a_fit_reports_the_moves_that_its_sampler_makes(options, moves):
    fit = nhdp.fit(Y, PARENT, draws=50, **options)
    assert list(fit.moves) == moves
    assert all(0 < rate < 1 for tries in fit.moves.values() for rate in tries.rates.values())
