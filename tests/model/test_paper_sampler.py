import json

import numpy as np
import pytest

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.family import posterior_means
from nhdp.model.families.normal import observe
from nhdp.model.kernels.paper.tempering import Moves
from nhdp.model.kernels.record import TRACE_NAMES
from nhdp.model.samplers.paper_chain import PaperChain
from nhdp.model.samplers.problem import pose
from tests.model import exact

Y = np.array([-1.2, 0.4, -0.7, 1.3, 0.1, 0.9])
PRIOR = nhdp.Prior(alpha0=1.5, alpha1=1.2, alpha2=0.8, k0=0.3, sigma2_shape=4, sigma2_scale=1)
NO_MOVES = Moves(table_tries=0, dish_tries=0, restaurant_tries=0, scans=1)
SIGMA2 = TRACE_NAMES.index("sigma2")

pytestmark = pytest.mark.slow


def chain_for(y, parent, prior, seed=0, number=0, **options):
    return PaperChain(pose(FAMILIES["normal"], observe(y, parent, False), prior), seed, number, **options)


def start_at(chain, tables, dishes, restaurants):
    for rows, labels in zip(chain.ladder.franchises, (tables, dishes, restaurants), strict=False):
        rows[:] = labels
    return chain


def gap_to_enumeration(chain, y, parent, prior, fines, coarses):
    """Against the posterior given that the partitions are among those listed."""
    evidence = exact.normal_evidence(y, prior)
    sums = {}
    total = 0.0
    for fine in fines:
        likelihood, means = evidence(fine)
        for coarse in coarses:
            weight = likelihood * exact.prior_weight(fine, coarse, np.array(parent), prior)
            total += weight
            for name, value in (exact.partition_facts(fine, coarse) | means).items():
                sums[name] = sums.get(name, 0) + weight * value
    draws = chain.draw(100_000, 2)
    found = exact.partition_facts(draws.fine, draws.coarse) | {"sigma2_mean": draws.traces[:, SIGMA2].mean()}
    return exact.largest_gap(found, {name: value / total for name, value in sums.items()})


@pytest.mark.parametrize("case", range(3))
def test_the_whole_sampler_matches_the_reference_posteriors(shared, case):
    problem = json.loads((shared / "reference" / "exact_posteriors.json").read_text())[case]
    y = problem["y"]
    parent = problem["parent"]
    expected = problem["posterior"]
    prior = exact.prior_from(problem["prior"])
    draws = chain_for(y, parent, prior, seed=case).draw(60_000, 1)
    assert exact.largest_gap(exact.partition_facts(draws.fine, draws.coarse), expected) < 0.01
    sigma2 = draws.traces[:, SIGMA2]
    assert sigma2.mean() == pytest.approx(expected["sigma2_mean"], rel=0.01)
    estimate, _ = posterior_means(
        FAMILIES["normal"].posterior(seen := observe(y, parent, False), prior),
        seen.y,
        draws.fine[None],
        sigma2[None],
    )
    assert estimate == pytest.approx(expected["theta_mean"], abs=0.01)


@pytest.mark.parametrize("powers", [[1], [1, 0.5, 0.1]], ids=["alone", "with swaps"])
def test_the_table_move_is_exact(powers):
    parent = [0, 0, 0, 0, 1, 1]
    coarse = np.arange(2)
    chain = chain_for(Y, parent, PRIOR, moves=NO_MOVES._replace(table_tries=3), powers=powers)
    start_at(chain, parent, 0, coarse)
    assert gap_to_enumeration(chain, Y, parent, PRIOR, exact.partitions(6), [coarse]) < 0.01


def test_the_dish_move_is_exact():
    # So small an α1 gives each restaurant one table, and only the tables' dishes are left to draw.
    parent = [0, 0, 1, 2, 3, 4]
    coarse = np.arange(5)
    prior = nhdp.Prior(alpha0=1.5, alpha1=1e-6, alpha2=1, k0=0.3, sigma2_shape=4, sigma2_scale=1)
    chain = chain_for(Y, parent, prior, moves=NO_MOVES._replace(dish_tries=3), powers=[1])
    start_at(chain, parent, 0, coarse)
    assert gap_to_enumeration(chain, Y, parent, prior, exact.partitions(6), [coarse]) < 0.01


@pytest.mark.parametrize(
    ("parent", "fine"),
    [([0, 1, 2, 3, 4, 5], [0, 0, 0, 0, 0, 0]), ([0, 0, 1, 1, 2, 2, 3, 3, 4], [0, 1, 0, 1, 0, 2, 1, 2, 0])],
    ids=["many matchings", "several dishes"],
)
def test_the_restaurant_move_is_exact(parent, fine):
    # No group eats a dish twice, so this move alone reaches every seating.
    y = np.linspace(-1, 1, len(parent))
    groups = max(parent) + 1
    chain = chain_for(y, parent, PRIOR, moves=NO_MOVES._replace(restaurant_tries=3), powers=[1])
    start_at(chain, np.arange(len(y)), fine, np.arange(groups))
    assert gap_to_enumeration(chain, y, parent, PRIOR, [np.array(fine)], exact.partitions(groups)) < 0.01


def test_the_restaurant_move_is_exact_where_a_group_shares_a_table():
    y = Y[:5]
    parent = [0, 0, 1, 1, 2]
    chain = chain_for(
        y, parent, PRIOR, moves=NO_MOVES._replace(table_tries=2, restaurant_tries=3), powers=[1]
    )
    assert gap_to_enumeration(chain, y, parent, PRIOR, exact.partitions(5), exact.partitions(3)) < 0.01


def test_draws_depend_on_the_seed_and_number_but_not_on_batches():
    def traces(seed, number, batches):
        chain = chain_for(Y, [0, 0, 1, 1, 2, 2], nhdp.Prior(), seed, number)
        return np.concatenate([chain.draw(count, 2).traces for count in batches])

    assert np.array_equal(traces(1, 0, [20]), traces(1, 0, [7, 13]))
    assert not np.array_equal(traces(1, 0, [20]), traces(2, 0, [20]))
    assert not np.array_equal(traces(1, 0, [20]), traces(1, 4, [20]))


NOISE = np.random.default_rng(0).normal(size=5_040)
GROUPS = np.arange(40) // 4
AWKWARD = {
    "constant": (np.full(40, 3.0), GROUPS, {}),
    "zeros": (np.zeros(40), GROUPS, {}),
    "one unit": ([1.0], [0], {}),
    "one coarse unit": (NOISE[:40], np.zeros(40), {}),
    "one fine unit each": (NOISE[:40], np.arange(40), {}),
    "a coarse unit of 5,000": (NOISE, np.r_[GROUPS, np.full(5_000, 10)], {}),
    "outlier": (np.r_[NOISE[:39], 100], GROUPS, {}),
} | {
    f"concentrations {alphas}": (
        NOISE[:40],
        GROUPS,
        dict(zip(("alpha0", "alpha1", "alpha2"), alphas, strict=True)),
    )
    for alphas in [(1e-6, 1e-6, 1e-6), (1e6, 1e6, 1e6), (1e-6, 1e6, 1e-6), (1e6, 1e-6, 1e6)]
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_input_leaves_a_valid_franchise(case):
    y, parent, alphas = AWKWARD[case]
    chain = chain_for(y, parent, nhdp.Prior(**alphas), number=1)
    draws = chain.draw(4 if len(y) > 100 else 100, 2)
    assert np.isfinite(draws.traces).all()
    sizes = np.diff(chain.problem.data.group_starts)
    for tables, dishes, restaurants, _ in zip(*chain.ladder.franchises, strict=True):
        for labels in (tables, dishes, restaurants):
            assert set(labels) == set(range(labels.max() + 1))
        assert len(set(zip(tables, dishes, np.repeat(restaurants, sizes), strict=True))) == tables.max() + 1
    if case == "outlier":
        assert (draws.fine[-1] == draws.fine[-1, -1]).sum() == 1
