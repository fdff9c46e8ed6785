"""Metropolis–Hastings move: some of a restaurant's groups leave to found another, or a small one is absorbed.

``restaurant_split_merge`` picks groups, so it seldom meets a small restaurant, and it walks through all the
members. This move picks restaurants, and the groups that leave are a blind draw, whose size is even in logs.
So a try costs about as much as those few groups. It is given β, and units keep their dishes.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.randomness import below, pick
from nhdp.model.kernels.record import BY_HANDFULS, TAKEN, TRIED, count_try
from nhdp.model.kernels.special import log_apart
from nhdp.model.kernels.state import ALPHA1, ALPHA2, Data, Integers, Random, State, label_count

# a restaurant is its units on each dish, followed by these two counts
_CROWD = -2
_GROUPS = -1
_LEAST_OVERLAP = 0.01


@helper
def spin_off_or_absorb(data: Data, state: State, tries: int, tally: Integers, rng: Random) -> None:
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    restaurant_of_group = state.restaurant_of_group
    alpha1 = state.parameters[ALPHA1]
    alpha2 = state.parameters[ALPHA2]
    dish_weights = state.dish_weights
    count = label_count(restaurant_of_group)
    dishes = len(dish_weights) - 1
    cells = np.zeros((dishes + 2, count + tries + 1))
    chances = np.zeros(count + tries + 1)
    for group, restaurant in enumerate(restaurant_of_group):
        cells[_GROUPS, restaurant] += 1
        cells[_CROWD, restaurant] += starts[group + 1] - starts[group]
        for unit in range(np.uint32(starts[group]), np.uint32(starts[group + 1])):
            cells[np.uint32(dish_of_unit[unit]), np.uint32(restaurant)] += 1
    members = np.zeros(len(restaurant_of_group), np.int32)
    ends = np.zeros(len(chances), np.int32)
    is_listed = False

    for _ in range(tries):
        splitting = rng.random() < 0.5
        count_try(tally, BY_HANDFULS, splitting, TRIED)
        host = part = below(count, rng)
        if splitting:
            whole = int(cells[_GROUPS, host])
            part = count
            if whole < 2:
                continue
            if not is_listed:
                listed = 0
                is_listed = True
                for restaurant in range(count):
                    ends[restaurant] = listed
                    listed = listed + int(cells[_GROUPS, restaurant])
                for group, restaurant in enumerate(restaurant_of_group):
                    members[ends[restaurant]] = group
                    ends[restaurant] += 1
            for position in range(min(int(math.exp(math.log(whole // 2 + 1) * rng.random())), whole // 2)):
                last = ends[host] - 1 - position  # those that leave are moved to the end of the host's list
                drawn = last - below(whole - position, rng)
                group = members[drawn]
                members[drawn] = members[last]
                members[last] = group
                cells[_GROUPS, part] += 1
                cells[_CROWD, part] += starts[group + 1] - starts[group]
                for unit in range(starts[group], starts[group + 1]):
                    cells[dish_of_unit[unit], part] += 1
            for row in range(len(cells)):
                cells[row, host] -= cells[row, part]

        # A host is no smaller than the part, and is chosen by how much of the part's dishes it serves.
        summed = 0.0
        small = cells[_GROUPS, part]
        for other in range(count):
            chances[other] = _LEAST_OVERLAP
        for dish in range(dishes):
            if cells[dish, part]:
                for other in range(count):
                    chances[other] += cells[dish, part] * cells[dish, other]
        for other in range(count):
            chances[other] *= (other != part and cells[_GROUPS, other] >= small) / cells[_CROWD, other]
            summed += chances[other]
        if not summed:
            continue
        host = host if splitting else pick(chances, count, summed, rng)

        large = cells[_GROUPS, host]
        fewer = count - (not splitting)
        odds = alpha2 * (1 / small + 1 / large) * chances[host] / summed * fewer / (fewer + 1)
        odds *= math.log((small + large) // 2 + 1) / math.log(1 + 1 / small)
        log_odds = math.log(odds) - log_apart(alpha1, cells[_CROWD, part], cells[_CROWD, host])
        for dish in range(dishes):
            if cells[dish, part] and cells[dish, host]:
                log_odds += log_apart(alpha1 * dish_weights[dish], cells[dish, part], cells[dish, host])
        is_taken = (log_odds if splitting else -log_odds) > -rng.standard_exponential()
        if is_taken:
            count_try(tally, BY_HANDFULS, splitting, TAKEN)
        if is_taken and splitting:
            for position in range(ends[host] - int(small), ends[host]):
                restaurant_of_group[members[position]] = part
            ends[part] = ends[host]
            ends[host] -= int(small)
            count = count + 1
        elif is_taken or splitting:
            if is_taken:  # the last restaurant takes the number that is free
                count = count - 1
                is_listed = False
                for group in range(len(members)):
                    restaurant = host if restaurant_of_group[group] == part else restaurant_of_group[group]
                    restaurant_of_group[group] = part if restaurant == count else restaurant
            for row in range(len(cells)):
                cells[row, host] += cells[row, part]
                cells[row, part] = cells[row, count]
                cells[row, count] = 0
