"""Metropolis–Hastings move: split a restaurant's groups in two, or merge two restaurants, given β.

Target: the groups' restaurants. Units keep their dishes, so no tables need matching.

    p ∝ Π_r α2 · Γ(g_r) · DM(r)

Proposal: the sequential allocation of ``dish_split_merge`` (Dahl 2003), with groups for tables. Group j
joins side s in proportion to g_s · DM(s ∪ j) / DM(s), counting the groups so far. q is the product of those
chances.

Acceptance ratio:

    R = α2 · B(g_1, g_2) · DM(1) · DM(2) / DM(1 ∪ 2) / q
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.moves.sequential_allocation import choose_side
from nhdp.model.kernels.numerics.randomness import shuffle, two_below
from nhdp.model.kernels.numerics.special import log_apart
from nhdp.model.kernels.record import BY_GROUPS, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import (
    ALPHA1,
    ALPHA2,
    Data,
    Floats,
    Integers,
    Random,
    State,
    close_gaps,
    label_count,
)

# ``halves`` has a row for each side: its units on each dish, and then these two counts.
_CROWD = -2  # all its units
_GROUPS = -1  # its groups


@helper
def split_or_merge_restaurants(data: Data, state: State, tries: int, tally: Integers, rng: Random) -> None:
    """Make so many tries, changing the state's restaurants in place."""
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    restaurant_of_group = state.restaurant_of_group
    dish_weights = state.dish_weights
    parameters = state.parameters
    groups = len(restaurant_of_group)
    if groups < 2:
        return
    slots = label_count(restaurant_of_group)
    others = np.zeros(groups, np.int32)
    sides = np.zeros(groups, np.int32)
    seen = np.zeros(len(dish_weights))  # the present group's earlier units on each dish
    for _ in range(tries):
        first, second = two_below(groups, rng)
        kept = restaurant_of_group[first]
        other = restaurant_of_group[second]
        splitting = kept == other
        count_try(tally, BY_GROUPS, splitting, TRIED)
        allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this

        members = 0
        halves = np.zeros((2, len(dish_weights) + 1))
        for group in range(groups):
            restaurant = restaurant_of_group[group]
            if restaurant in (kept, other):
                _join(halves, int(restaurant != kept), dish_of_unit, starts[group], starts[group + 1])
                others[members] = group
                members += group not in (first, second)
        if not splitting and _log_split_odds(halves, dish_weights, parameters) > allowance:
            continue  # the proposal's chance can only make this merge less likely

        shuffle(others, members, rng)
        halves = np.zeros(halves.shape)
        for side, group in enumerate((first, second)):
            _join(halves, side, dish_of_unit, starts[group], starts[group + 1])
        log_proposal = 0.0
        for group in others[:members]:
            log_odds = 0.0
            odds = halves[1, _GROUPS] / halves[0, _GROUPS]
            for unit in range(starts[group], starts[group + 1]):
                dish = dish_of_unit[unit]
                pull = seen[dish] + parameters[ALPHA1] * dish_weights[dish]
                crowd = unit - starts[group] + parameters[ALPHA1]
                odds *= (halves[1, dish] + pull) * (halves[0, _CROWD] + crowd)
                odds /= (halves[0, dish] + pull) * (halves[1, _CROWD] + crowd)
                seen[dish] += 1
                if not 1e-200 < odds < 1e200:  # logs are dear, so one is taken only near overflow
                    log_odds = log_odds + math.log(odds)
                    odds = 1.0
            for unit in range(starts[group], starts[group + 1]):
                seen[dish_of_unit[unit]] = 0
            sides[group], log_chance = choose_side(
                log_odds + math.log(odds), splitting, restaurant_of_group[group] != kept, rng
            )
            log_proposal += log_chance
            _join(halves, int(sides[group]), dish_of_unit, starts[group], starts[group + 1])

        log_ratio = _log_split_odds(halves, dish_weights, parameters) - log_proposal
        if (log_ratio if splitting else -log_ratio) > -allowance:
            count_try(tally, BY_GROUPS, splitting, TAKEN)
            restaurant_of_group[second] = slots if splitting else kept
            slots += splitting
            for group in others[:members]:
                if sides[group]:
                    restaurant_of_group[group] = restaurant_of_group[second]
    close_gaps(restaurant_of_group, slots)


@inlined
def _join(halves: Floats, side: int, dish_of_unit: Integers, start: int, end: int) -> None:
    for unit in range(start, end):
        halves[side, dish_of_unit[unit]] += 1
    halves[side, _CROWD] += end - start
    halves[side, _GROUPS] += 1


@helper
def _log_split_odds(halves: Floats, dish_weights: Floats, parameters: Floats) -> float:
    """The log posterior of two restaurants over that of their union."""
    odds = math.log(parameters[ALPHA2]) - math.lgamma(halves[0, _GROUPS] + halves[1, _GROUPS])
    odds += math.lgamma(halves[0, _GROUPS]) + math.lgamma(halves[1, _GROUPS])
    odds -= log_apart(parameters[ALPHA1], halves[0, _CROWD], halves[1, _CROWD])
    for dish in range(len(dish_weights) - 1):
        if halves[0, dish] and halves[1, dish]:
            odds += log_apart(parameters[ALPHA1] * dish_weights[dish], halves[0, dish], halves[1, dish])
    return odds
