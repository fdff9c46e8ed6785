"""Each move of the fast sampler, in a chain with the fewest other moves that can reach every state.

Seating the tables, drawing β, the concentrations and σ² are in every chain. Beyond them a chain needs one
move that changes the number of dishes, and one that changes the number of restaurants.
"""

from functools import cache

import numpy as np
import pytest

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.normal import observe
from nhdp.model.kernels.sweep import Schedule
from nhdp.model.samplers.chain import Chain, hamiltonian_settings
from nhdp.model.samplers.laying_out import sort_into_kinds
from nhdp.model.samplers.problem import pose
from tests.model import exact

Y = np.array([-1.1, -0.4, 0.9, -0.8, 0.7, 1.3])
FIXED = nhdp.Prior(alpha0=1.5, alpha1=0.8, alpha2=1.3, k0=0.3, sigma2_shape=3, sigma2_scale=0.6)
LEARNED = nhdp.Prior(*(nhdp.TruncatedNormal(mean, 2) for mean in (1, 0.5, 3)), 0.3, 3, 0.6)
MANY_DISHES = nhdp.Prior(3, 8, 1, 1, 3, 1.5)
ONE_GROUP = (0,) * 6
FOUR_GROUPS = (0, 0, 1, 2, 3, 3)
FIVE_GROUPS = (0, 0, 1, 2, 3, 4)
NO_MOVES = Schedule(*(kind(0) for kind in Schedule.__annotations__.values()))

# A move under test is repeated, so that any bias of its own outweighs its companions.
CHAINS = {
    "table gibbs": (ONE_GROUP, FIXED, {"table_passes": 1}),
    "dish split-merge": (ONE_GROUP, FIXED, {"dish_tries": 3}),
    "unit split-merge": (ONE_GROUP, FIXED, {"unit_try_chance": 1.0}),
    "unit split-merge across restaurants": (FOUR_GROUPS, FIXED, {"unit_try_chance": 1.0, "group_visits": 4}),
    "unit block": (ONE_GROUP, MANY_DISHES, {"dish_tries": 1, "label_blocks": 3}),
    "group gibbs": (FOUR_GROUPS, FIXED, {"table_passes": 1, "group_visits": 4}),
    "restaurant split-merge": (FOUR_GROUPS, FIXED, {"table_passes": 1, "restaurant_tries": 3}),
    "group block": (
        FOUR_GROUPS,
        FIXED,
        {"table_passes": 1, "group_visits": 1, "group_blocks": 2, "label_blocks": 2},
    ),
    "subset split-merge": (FOUR_GROUPS, FIXED, {"table_passes": 1, "subset_tries": 5}),
    "hamiltonian": (
        FIVE_GROUPS,
        FIXED,
        {"table_passes": 1, "group_visits": 1, "group_blocks": 2, "label_blocks": 2, "steps": 4},
    ),
    "concentrations": (FOUR_GROUPS, LEARNED, {"table_passes": 1, "group_visits": 4}),
}

pytestmark = pytest.mark.slow


@cache
def enumerated(parent, prior):
    return exact.posterior(parent, prior, exact.normal_evidence(Y, prior))


def draws_with(problem, moves, count=50_000):
    """The surrogate likelihood has only two kinds, so that the test of acceptance has much to correct."""
    steps = moves.get("steps", 0)
    chain = Chain(
        problem, 0, 0, NO_MOVES._replace(**{name: moves[name] for name in moves.keys() - {"steps"}})
    )
    kinds = sort_into_kinds(problem.data, problem.prior.count_shapes[0] > 0, most=2)
    chain.hamiltonian = hamiltonian_settings(problem, steps, 0.7)._replace(kinds=kinds)
    draws = chain.draw(count, thin=4)
    if steps:
        assert 0.3 < chain.hamiltonian.taken[0] / (count * 4 * moves["group_blocks"]) < 0.9
    return draws


def gap_of(name):
    parent, prior, moves = CHAINS[name]
    draws = draws_with(pose(FAMILIES["normal"], observe(Y, parent, standardize=False), prior), moves)
    return exact.largest_gap(exact.partition_facts(draws.fine, draws.coarse), enumerated(parent, prior))


@pytest.mark.parametrize("name", CHAINS)
def test_a_move_keeps_the_exact_posterior(name):
    assert gap_of(name) < 0.01
