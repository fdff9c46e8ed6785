"""Metropolis–Hastings move: split a dish's units in two, or merge two dishes, given β.

Where one dish covers two true levels, each of its tables holds both, and no move on tables can part them.

Target: the units' dishes and β, with the tables and levels integrated out. With A_k the units of dish k,

    p ∝ β_unused^(α0 − 1) · Π_k α0 · E(A_k) / β_k · Π_r DM(r)

Proposal: the sequential allocation of ``dish_split_merge`` (Dahl 2003), on single units. A split also cuts
the dish's weight β at a uniform share u, into β_1 = (1 − u)·β and β_2 = u·β, and a merge adds the two.
Unit i of restaurant r joins side s in proportion to (n_rs + α1·β_s) · E(A_s ∪ i) / E(A_s), counting the
units so far. q is the product of those chances.

Acceptance ratio, which includes the Jacobian β of the cut (Green 1995):

    R = α0 / (u·(1 − u)) · E(A_1) · E(A_2) / E(A_1 ∪ A_2)
        · Π_r (α1·β_1)_n_r1 · (α1·β_2)_n_r2 / (α1·β)_(n_r1 + n_r2) / q
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.likelihood import Likelihood, likelihood_of, log_evidence
from nhdp.model.kernels.moves.sequential_allocation import choose_side
from nhdp.model.kernels.numerics.randomness import shuffle, two_below
from nhdp.model.kernels.record import BY_UNITS, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import (
    ALPHA0,
    ALPHA1,
    Data,
    Floats,
    Hyperparameters,
    Integers,
    Random,
    State,
    label_count,
)

# ``halves`` has a row for each side: its units in each restaurant, and then these two totals.
_SUMMED = -2  # of its units' y
_SIZE = -1  # of their sizes


@helper
def split_or_merge_units(
    data: Data, prior: Hyperparameters, state: State, tally: Integers, rng: Random
) -> State:
    """Make one try. Returns the state, which has a new β if the try was accepted."""
    y = data.y
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    dish_weights = state.dish_weights
    if len(y) < 2:
        return state
    first, second = two_below(len(y), rng)
    kept = dish_of_unit[first]
    other = dish_of_unit[second]
    splitting = kept == other
    likelihood = likelihood_of(prior, state.parameters)
    sizes = data.sizes
    count_try(tally, BY_UNITS, splitting, TRIED)
    allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this
    weight = dish_weights[kept] + (0.0 if splitting else dish_weights[other])
    share = rng.random() if splitting else dish_weights[other] / weight
    pulls = (state.parameters[ALPHA1] * weight * (1 - share), state.parameters[ALPHA1] * weight * share)

    others = np.zeros(len(y), np.int32)
    restaurant_of_unit = np.zeros(len(y), np.int32)
    members = 0
    halves = np.zeros((2, label_count(state.restaurant_of_group) + 2))
    for group, restaurant in enumerate(state.restaurant_of_group):
        for unit in range(starts[group], starts[group + 1]):
            if dish_of_unit[unit] in (kept, other):
                _join(halves, int(dish_of_unit[unit] != kept), restaurant, y[unit], sizes[unit])
                others[members] = unit
                restaurant_of_unit[unit] = restaurant
                members += unit not in (first, second)
    if not splitting and _log_split_odds(halves, pulls, likelihood, state.parameters) > allowance:
        return state  # the proposal's chance can only make this merge less likely

    shuffle(others, members, rng)
    halves = np.zeros(halves.shape)
    sides = np.zeros(len(y), np.int32)
    for side, unit in enumerate((first, second)):
        _join(halves, side, restaurant_of_unit[unit], y[unit], sizes[unit])
    log_proposal = 0.0
    for unit in others[:members]:
        restaurant = restaurant_of_unit[unit]
        log_odds = math.log((halves[1, restaurant] + pulls[1]) / (halves[0, restaurant] + pulls[0]))
        for side in range(2):
            summed = halves[side, _SUMMED]
            size = halves[side, _SIZE]
            joined = log_evidence(summed + y[unit], size + sizes[unit], likelihood)
            gain = joined - log_evidence(summed, size, likelihood)
            log_odds += gain if side else -gain
        sides[unit], log_chance = choose_side(log_odds, splitting, dish_of_unit[unit] != kept, rng)
        log_proposal += log_chance
        _join(halves, int(sides[unit]), restaurant, y[unit], sizes[unit])

    log_ratio = _log_split_odds(halves, pulls, likelihood, state.parameters) - log_proposal
    if not (log_ratio if splitting else -log_ratio) > -allowance:
        return state
    count_try(tally, BY_UNITS, splitting, TAKEN)
    sides[second] = 1
    return _split(state, kept, share, sides) if splitting else _merged(state, kept, other)


@inlined
def _join(halves: Floats, side: int, restaurant: int, y: float, size: float) -> None:
    halves[side, restaurant] += 1
    halves[side, _SUMMED] += y
    halves[side, _SIZE] += size


@helper
def _log_split_odds(
    halves: Floats, pulls: tuple[float, float], likelihood: Likelihood, parameters: Floats
) -> float:
    """The log posterior of two dishes over that of their union, with the Jacobian of the cut."""
    pull = pulls[0] + pulls[1]
    odds = math.log(parameters[ALPHA0] * (pull / pulls[0]) * (pull / pulls[1]))
    odds -= log_evidence(
        halves[0, _SUMMED] + halves[1, _SUMMED], halves[0, _SIZE] + halves[1, _SIZE], likelihood
    )
    for side in range(2):
        odds += log_evidence(halves[side, _SUMMED], halves[side, _SIZE], likelihood)
    for restaurant in range(len(halves[0]) - 2):
        odds += _log_rising(pulls[0], halves[0, restaurant]) + _log_rising(pulls[1], halves[1, restaurant])
        odds -= _log_rising(pull, halves[0, restaurant] + halves[1, restaurant])
    return odds


@inlined
def _log_rising(base: float, steps: float) -> float:
    return math.lgamma(base + steps) - math.lgamma(base) if steps else 0.0


@helper
def _split(state: State, dish: int, share: float, leaving: Integers) -> State:
    """The state in which the ``leaving`` units have a new dish, with this share of the weight."""
    new = len(state.dish_weights) - 1
    weights = np.zeros(new + 2)
    for each, weight in enumerate(state.dish_weights):
        weights[each + 1 if each == new else each] = weight  # the unused dishes' share stays last
    weights[new] = weights[dish] * share
    weights[dish] *= 1 - share
    for unit, leaves in enumerate(leaving):
        if leaves:
            state.dish_of_unit[unit] = new
    return State(state.dish_of_unit, state.restaurant_of_group, weights, state.parameters)


@helper
def _merged(state: State, kept: int, other: int) -> State:
    """The state in which dish ``other`` has joined ``kept``."""
    weights = np.zeros(len(state.dish_weights) - 1)
    for each, weight in enumerate(state.dish_weights):
        weights[_after_merge(each, kept, other)] += weight
    for unit, dish in enumerate(state.dish_of_unit):
        state.dish_of_unit[unit] = _after_merge(dish, kept, other)
    return State(state.dish_of_unit, state.restaurant_of_group, weights, state.parameters)


@inlined
def _after_merge(dish: int, kept: int, other: int) -> int:
    label = kept if dish == other else dish
    return label - 1 if label > other else label
