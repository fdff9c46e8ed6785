"""Hamiltonian Monte Carlo (Neal 2011): one trajectory, and the test that accepts it.

The symbols are those of ``mixture``. The position x is each open restaurant's log u_r and the logs of its
unnormalized weights v_rk, with the levels θ_k. Only the first dishes move, which tend to be the largest.
The shares are w_rk = v_rk / V_r, where V_r = Σ_k v_rk. The model leaves V_r free, so log V_r is given the
density Normal(0, 1/λ_r), with λ_r from ``dynamics.total_precision``, and is drawn from it at the start.

Target: with L the likelihood that ``label_block`` finds by summing the labels out,

    p(x) ∝ L(x) · Π_k prior(θ_k) · f(dish k's units in held groups | θ_k)
           · Π_r exp(−u_r) · Π_k v_rk^(α1·β_k) · V_r^(−α1) · Normal(log V_r | 0, 1/λ_r)

Proposal: standard normal momenta ρ, and then leapfrog steps of a random step size, along the gradient of
the surrogate likelihood. The steps are reversible, but multiply volume by a factor J.

Acceptance ratio, which has the exact L, so that the surrogate affects only the speed:

    p(x′) / p(x) · exp((|ρ|² − |ρ′|²) / 2) · J

A level's prior is its density in the unbounded coordinate that moves, and no weight falls below
``LEAST_SHARE``. L leaves out the restaurants that ``label_block`` does, so the sweep makes this move only
when no group is stuck.
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.layout import Kinds, Layout
from nhdp.model.kernels.likelihood import (
    SIZE_SLOPE,
    describe_level,
    level_from,
    likelihood_of,
    prior_information,
    unit_information,
)
from nhdp.model.kernels.moves.hamiltonian.dynamics import (
    MOVING_DISH,
    Particle,
    drift,
    kick,
    log_prior_less_kinetic,
    total_precision,
    update_levels,
)
from nhdp.model.kernels.moves.hamiltonian.surrogate import expected_counts, new_surrogate
from nhdp.model.kernels.moves.label_block import Labels, draw_labels
from nhdp.model.kernels.moves.mixture import LEAST_SHARE, Mixture, tilted_shares
from nhdp.model.kernels.numerics.simd import WIDTH
from nhdp.model.kernels.numerics.simd_math import zero_vectors
from nhdp.model.kernels.state import ALPHA1, Data, Hyperparameters, Integers, Random, State

_LEAST_SCALE = 0.9  # of a dish that moves. Those of under ten units seldom have it, and need no help
_SHORTEST_STEP = 0.7  # a trajectory's step size is uniform from this multiple of the average
_STEP_RANGE = 0.6  # to this much more


class HamiltonianSettings(NamedTuple):
    """How a chain makes its trajectories, and its count of those that were accepted."""

    kinds: Kinds  # for the surrogate likelihood
    steps: int  # leapfrog steps in a trajectory. 0 leaves the move out
    step_size: float  # on average, in the spreads of ``dynamics``
    taken: Integers  # one number: how many trajectories were accepted


@helper
def hamiltonian_move(
    data: Data,
    layout: Layout,
    prior: Hyperparameters,
    state: State,
    start: Mixture,
    labels: Labels,
    settings: HamiltonianSettings,
    rng: Random,
) -> Labels:
    """Run one trajectory. Returns labels drawn at its end, or if it is refused, the given ``labels``.

    Those must have been drawn from ``start``, whose weights are overwritten either way.
    """
    mixture, particle = _start_trajectory(data, settings.kinds, prior, state, start, rng)
    surrogate = new_surrogate(settings.kinds, state, mixture)
    dishes = len(mixture.levels)
    step_size = settings.step_size * (_SHORTEST_STEP + _STEP_RANGE * rng.random())
    weights = mixture.weights[: (dishes + 1) * WIDTH]

    # The log ratio gathers −log p at the start, log J along the way, and log p at the end.
    log_ratio = -labels.log_likelihood - log_prior_less_kinetic(mixture, particle)
    log_ratio -= update_levels(mixture, particle)
    log_ratio += drift(mixture, particle, step_size / 2)
    for step in range(settings.steps):
        update_levels(mixture, particle)
        shares = tilted_shares(weights, mixture.dishes.scales, dishes)
        expected = expected_counts(data, settings.kinds, mixture, surrogate, shares)
        kick(mixture, particle, expected, step_size)
        log_ratio += drift(mixture, particle, step_size if step < settings.steps - 1 else step_size / 2)
    log_ratio += log_prior_less_kinetic(mixture, particle) + update_levels(mixture, particle)
    if not math.isfinite(log_ratio):
        return labels
    proposed = draw_labels(layout, state, mixture, 0.0, rng)
    if log_ratio + proposed.log_likelihood > -rng.standard_exponential():
        settings.taken[0] += 1
        return proposed
    return labels


@helper
def _start_trajectory(
    data: Data, kinds: Kinds, prior: Hyperparameters, state: State, start: Mixture, rng: Random
) -> tuple[Mixture, Particle]:
    """Draw the momenta and the restaurants' totals. The mixture that is returned can move."""
    starts = data.group_starts
    anchors = start.dishes
    weights = start.weights
    count = len(start.levels)
    likelihood = likelihood_of(prior, state.parameters)
    alpha1 = state.parameters[ALPHA1]
    moving = 1
    while moving < count and anchors.scales[moving] > _LEAST_SCALE:
        moving += 1
    dishes = np.zeros(count, MOVING_DISH)
    levels = np.zeros((count, SIZE_SLOPE + 1))
    momenta = zero_vectors(moving + 1)
    units_each = zero_vectors(1)

    # The units of held groups keep their dishes, so they bear on a level as its prior does.
    for group, restaurant in enumerate(state.restaurant_of_group):
        if restaurant >= start.open:
            for unit in range(starts[group], starts[group + 1]):
                dish = dishes[state.dish_of_unit[unit]]
                dish.held_y += data.y[unit]
                dish.held_size += data.sizes[unit]
    for label in range(count):
        dish = dishes[label]
        dish.level = level_from(start.levels[label], likelihood)
        dish.momentum = rng.standard_normal()
        dish.pull = alpha1 * state.dish_weights[label]
        dish.unit_precision = unit_information(kinds.information[anchors.item[label]], likelihood)
        held_precision = prior_information(dish.held_y, dish.held_size, likelihood)
        dish.least_precision = dish.unit_precision + held_precision
        describe_level(dish.level, dish.held_y, dish.held_size, likelihood, start.sized, levels[label])

    # A restaurant's groups are taken to have the mean size, moved a third of the way to that of its anchor.
    for restaurant in range(WIDTH):
        units_each[restaurant] = len(data.y) / (len(starts) - 1)
    for restaurant in range(start.open):
        group = start.restaurants.item[restaurant]
        units_each[restaurant] += (starts[group + 1] - starts[group] - units_each[restaurant]) / 3
        precision = total_precision(float(start.mixture_weights[restaurant]), units_each[restaurant], alpha1)
        summed = 0.0
        for row in range(count + 1):
            summed += weights[row * WIDTH + restaurant]
        scale = math.exp(rng.standard_normal() / math.sqrt(precision)) / summed  # draws its total weight
        for row in range(count + 1):
            weights[row * WIDTH + restaurant] = max(weights[row * WIDTH + restaurant] * scale, LEAST_SHARE)
        for row in range(moving + 1):
            momenta[row * WIDTH + restaurant] = rng.standard_normal()
    mixture = Mixture(
        start.sized,
        start.open,
        start.mixture_weights,
        weights,
        levels,
        anchors,
        start.restaurants,
        start.kept,
    )
    return mixture, Particle(likelihood, alpha1, dishes[:moving], momenta, units_each)
