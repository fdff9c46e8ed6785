"""Metropolis–Hastings move: split a restaurant in two, or merge two, with all their dishes drawn anew.

Both arrangements are built group by group in one random order, the present one by following it and the
other by drawing it. The acceptance ratio is the ratio of their importance weights.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.nested_dp.menus import Draft, count_in, empty_menus, offer_seats
from nhdp.model.kernels.randomness import shuffle, two_below
from nhdp.model.kernels.record import BY_GROUPS, TAKEN, TRIED, count_try
from nhdp.model.kernels.sides import choose_side
from nhdp.model.kernels.state import ALPHA2, Data, Integers, Random, State, close_gaps, label_count

_MERGED = 2  # the menu after those of the two sides


@helper
def split_or_merge_menus(data: Data, state: State, draft: Draft, tally: Integers, rng: Random) -> None:
    y = data.y
    starts = data.group_starts
    restaurant_of_group = state.restaurant_of_group
    if len(restaurant_of_group) < 2:
        return
    first, second = two_below(len(restaurant_of_group), rng)
    kept = restaurant_of_group[first]
    other = restaurant_of_group[second]
    splitting = kept == other
    count_try(tally, BY_GROUPS, splitting, TRIED)
    members = np.zeros(len(restaurant_of_group), np.int32)
    count = 2
    members[0] = first
    members[1] = second
    for group, restaurant in enumerate(restaurant_of_group):
        if restaurant in (kept, other) and group not in (first, second):
            members[count] = group
            count += 1
    shuffle(members[2:], count - 2, rng)

    menus = empty_menus(3, len(y) + 1)
    offered = np.zeros((3, len(y)), np.int32)
    sides = np.zeros(count, np.int32)
    scores = np.zeros(3)
    log_split_odds = math.log(state.parameters[ALPHA2])
    for position in range(count):
        group = members[position]
        start = starts[group]
        stop = starts[group + 1]
        home = _MERGED if splitting else int(restaurant_of_group[group] != kept)
        for menu in range(3):
            if position < 2 and menu == 1 - position:  # the first two groups each found a side
                continue
            for unit in range(start, stop):
                offered[menu, unit] = state.dish_of_unit[unit]
            scores[menu] = math.log(max(menus.groups[menu], 1.0)) + offer_seats(
                menus, menu, y[start:stop], offered[menu, start:stop], menu != home, draft, rng
            )
        side = position
        log_chance = 0.0
        if position >= 2:
            side, log_chance = choose_side(scores[1] - scores[0], splitting, home == 1, rng)
        sides[position] = side
        log_split_odds += scores[side] - log_chance - scores[_MERGED]
        for menu in (side, _MERGED):
            count_in(menus, menu, y, offered[menu], start, stop, 1.0)

    if (log_split_odds if splitting else -log_split_odds) > -rng.standard_exponential():
        count_try(tally, BY_GROUPS, splitting, TAKEN)
        new = label_count(restaurant_of_group)
        for position in range(count):
            group = members[position]
            restaurant_of_group[group] = new if splitting and sides[position] else kept
            for unit in range(starts[group], starts[group + 1]):
                state.dish_of_unit[unit] = offered[sides[position] if splitting else _MERGED, unit]
        close_gaps(restaurant_of_group, new + 1)
