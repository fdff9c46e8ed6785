"""The parts that make a city's fit quick. That they keep the posterior is in ``test_moves``."""

import numba
import numpy as np
import pytest
from scipy import special, stats

import nhdp
from nhdp.model.families import FAMILIES
from nhdp.model.families.counts import observe_counts
from nhdp.model.families.normal import observe
from nhdp.model.kernels.moves.label_block import draw_labels
from nhdp.model.kernels.moves.mixture import draw_mixture
from nhdp.model.kernels.moves.tables import seat_units
from nhdp.model.kernels.numerics.simd import WIDTH
from nhdp.model.kernels.state import State
from nhdp.model.samplers.chain import Chain, hamiltonian_settings
from nhdp.model.samplers.laying_out import sort_into_kinds
from nhdp.model.samplers.problem import pose

pytestmark = pytest.mark.slow


def synthetic_city(model, sizes, prior=nhdp.Prior()):  # noqa: B008
    """Levels vary smoothly between groups, so that clusters overlap as they do in real cities."""
    rng = np.random.default_rng(0)
    parent = np.repeat(np.arange(len(sizes)), sizes)
    logs = rng.normal(3, 1, len(sizes))[parent] + rng.normal(0, 0.4, len(parent))
    exposure = rng.lognormal(0, 0.5, len(parent))
    counts = rng.poisson(np.exp(logs) * exposure)
    seen = observe_counts(counts, exposure, parent) if model == "counts" else observe(logs, parent, True)
    return pose(FAMILIES[model], seen, prior)


@numba.njit
def mixture_and_labels(data, layout, prior, state, rng):
    mixture = draw_mixture(data, layout, prior, state, True, rng)
    return mixture, draw_labels(layout, state, mixture, 1.0, rng)


@numba.njit
def table_sizes(data, state, rng):
    return seat_units(data, state, rng).sizes


def test_the_likelihood_with_the_labels_summed_out_is_that_of_plain_numpy():
    """With a group too long for its fits to be kept, and more restaurants than are open."""
    problem = synthetic_city("counts", [300, 40] + [4] * 100 + [1] * 30, nhdp.Prior(alpha2=12))
    chain = Chain(problem, 0, 0)
    data = problem.data
    chain.draw(5, 10)
    state = chain.state
    mixture, labels = mixture_and_labels(data, problem.layout, problem.prior, state, chain.rng)
    assert state.restaurant_of_group.max() >= WIDTH and not labels.is_stuck

    dishes = len(mixture.levels)
    weights = mixture.weights[: (dishes + 1) * WIDTH].reshape(-1, WIDTH).astype(float)
    shares = (weights / weights.sum(axis=0))[:-1] * mixture.dishes.scales[:dishes, None]
    fits = np.column_stack([data.y, data.sizes]) @ mixture.levels.T
    fits[mixture.dishes.item] += np.where(np.eye(dishes), 0, -np.inf)
    scores = np.add.reduceat(special.logsumexp(fits[:, :, None], 1, shares), data.group_starts[:-1])
    scores += np.log(mixture.mixture_weights[:WIDTH] * mixture.restaurants.scales[:WIDTH])
    scores[mixture.restaurants.item[:WIDTH]] += np.where(np.eye(WIDTH), 0, -np.inf)
    expected = special.logsumexp(scores, 1)[state.restaurant_of_group < WIDTH].sum()
    assert labels.log_likelihood == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("model", ["normal", "counts"])
def test_short_steps_along_the_exact_gradient_are_nearly_always_accepted(model):
    problem = synthetic_city(model, [12] * 10 + [4] * 150)
    chain = Chain(problem, 0, 0)
    chain.draw(10, 10)
    chain.hamiltonian = hamiltonian_settings(problem, 20, 0.1)._replace(
        kinds=sort_into_kinds(problem.data, model == "counts", 10**6)
    )
    chain.draw(30, 10)
    assert chain.hamiltonian.taken[0] > 0.93 * 300


@pytest.mark.parametrize("model", ["normal", "counts"])
def test_a_chain_with_the_hamiltonian_move_agrees_with_one_without(model):
    problem = synthetic_city(model, [4] * 160)
    moving = Chain(problem, 0, 0)
    plain = Chain(problem, 1, 0)
    plain.hamiltonian = hamiltonian_settings(problem, 0)
    first, second = (chain.draw(2100, 10).traces[100:, :4] for chain in (moving, plain))
    assert moving.hamiltonian.taken[0] > 0.5 * 21_000
    batches = [trace.reshape(20, -1, 4).mean(axis=1) for trace in (first, second)]
    assert stats.ttest_ind(*batches, equal_var=False).pvalue.min() > 0.001


def test_tables_have_the_sizes_of_a_chinese_restaurant_process():
    units = 3000
    pull = 1.5
    rng = np.random.default_rng(0)
    problem = pose(FAMILIES["normal"], observe(np.arange(units), np.zeros(units), True), nhdp.Prior())
    state = State(
        np.zeros(units, np.int32), np.zeros(1, np.int32), np.ones(2) / 2, np.array([1, 1, 2 * pull, 1])
    )
    drawn = [table_sizes(problem.data, state, rng) for _ in range(2000)]
    assert {sizes.sum() for sizes in drawn} == {units}
    assert np.mean([len(sizes) for sizes in drawn]) == pytest.approx(
        (pull / (pull + np.arange(units))).sum(), abs=0.25
    )
    together = np.mean([sizes @ (sizes - 1) for sizes in drawn]) / (units * (units - 1))
    assert together == pytest.approx(1 / (1 + pull), abs=0.015)


@pytest.mark.parametrize("most", [1, 7, 64])
def test_kinds_keep_the_totals_and_rise_in_level(most):
    data = synthetic_city("normal", [4] * 100).data
    kinds = sort_into_kinds(data, False, most)
    units = np.bincount(kinds.of_unit)
    assert len(units) == most
    assert units @ kinds.y[:most] == pytest.approx(data.y.sum(), abs=1e-3)
    assert (np.diff(kinds.y) >= 0).all()
