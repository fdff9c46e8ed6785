"""Metropolis–Hastings move: split a restaurant in two, or merge two, with all their dishes drawn anew.

Target: the restaurants and their dishes. With n_k units A_k on dish k,

    p ∝ Π_r α2·Γ(g_r) / (α0)_N_r · Π_k α0·Γ(n_k)·E(A_k)

Proposal: sequential allocation (Dahl 2003). Two groups are drawn, and they split their restaurant if they
share one. Both arrangements are built group by group in one random order, the present one by following it
and the other by drawing it. On menu s, a group scores S_s = max(g_s, 1) · W_s, where g_s counts the groups
so far and W_s is from ``offer_seats``. The first two groups found the sides. Each later one takes side s
with the chance S_s / (S_1 + S_2), and q is the product of those chances.

Acceptance ratio, which is that of the two arrangements' importance weights:

    R = α2 · Π_groups (S on its side / S on the merged menu) / q
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.moves.sequential_allocation import choose_side
from nhdp.model.kernels.nested_dp.menus import Draft, count_in, empty_menus, offer_seats
from nhdp.model.kernels.numerics.randomness import shuffle, two_below
from nhdp.model.kernels.record import BY_GROUPS, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import ALPHA2, Data, Integers, Random, State, close_gaps, label_count

_MERGED = 2  # the menu after those of the two sides


@helper
def split_or_merge_menus(data: Data, state: State, draft: Draft, tally: Integers, rng: Random) -> None:
    """Make one try, changing the state in place."""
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
