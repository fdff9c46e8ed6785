"""Gibbs move: a group picks a restaurant, old or new, and takes its units' dishes along.

Given β, a restaurant's dishes are Dirichlet-multinomial (the direct assignment of Teh et al. 2006). So once
group j is taken out of its restaurant, its full conditional has a closed form:

    P(restaurant r)      ∝ g_r · DM(r ∪ j) / DM(r)
    P(a new restaurant)  ∝ α2 · DM(j)

The ratio is the product, over j's units, of (n_rk + α1·β_k) / (N_r + α1), where k is the unit's dish and the
counts include j's earlier units. Each SIMD lane works it out for one restaurant.
"""

import numpy as np

from nhdp.model.kernels.jit import helper, widened
from nhdp.model.kernels.numerics.randomness import below, uniforms
from nhdp.model.kernels.numerics.simd import (
    WIDTH,
    broadcast,
    exponent,
    if_equal,
    if_less,
    lane_numbers,
    larger,
    largest,
    load,
    mantissa,
    store,
    times_power_of_two,
    total,
)
from nhdp.model.kernels.numerics.simd_math import IMPOSSIBLE, rows_for, zero_vectors
from nhdp.model.kernels.state import (
    ALPHA1,
    ALPHA2,
    Data,
    Floats,
    Random,
    State,
    close_gaps,
    label_count,
    refuse_too_many,
)

_SLIGHTEST_POWER = -60  # of two. A weight is kept as a mantissa and a power, so a group can be of any size


@helper
def move_groups(data: Data, state: State, visits: int, rng: Random) -> None:
    """Visit so many groups in turn, from a random one."""
    groups = len(state.restaurant_of_group)
    random = uniforms(visits, rng)
    group = below(groups, rng)
    done = 0
    while done < visits:
        done += _visit(data, state, (group + done) % groups, random[done:])


@helper
def _visit(data: Data, state: State, group: int, random: Floats) -> int:
    """Visit a group for each uniform, starting at ``group``. Returns how many were visited.

    It stops early when there is no lane left for a new restaurant.
    """
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    restaurant_of_group = state.restaurant_of_group
    dish_weights = state.dish_weights
    alpha1 = state.parameters[ALPHA1]
    alpha2 = state.parameters[ALPHA2]
    rows = rows_for(label_count(restaurant_of_group) + 2)
    slots = rows * WIDTH
    refuse_too_many(slots - WIDTH)
    cells = zero_vectors(len(dish_weights) * rows)  # n_rk, as (dish, restaurant)
    crowds = zero_vectors(rows)  # N_r
    members = zero_vectors(rows)  # g_r
    weights = zero_vectors(rows)
    powers = zero_vectors(rows)
    seen = np.zeros(len(dish_weights), np.float32)
    pulls = np.zeros(len(dish_weights), np.float32)
    repeats = np.zeros(starts[1], np.float32)  # for each unit, its group's earlier units on its dish
    for column in range(len(dish_weights)):
        pulls[column] = alpha1 * dish_weights[column]
    for each, restaurant in enumerate(restaurant_of_group):
        members[restaurant] += 1
        crowds[restaurant] += starts[each + 1] - starts[each]
        for unit in range(np.uint32(starts[each]), np.uint32(starts[each + 1])):
            cells[np.uint32(dish_of_unit[unit] * slots + restaurant)] += 1

    done = 0
    spare = _first_empty(members)
    while done < len(random) and spare < slots:
        start = np.uint32(starts[group])
        end = np.uint32(starts[group + 1])
        own = int(restaurant_of_group[group])
        for unit in range(start, end):
            dish = np.uint32(dish_of_unit[unit])
            repeats[unit - start] = seen[dish]
            seen[dish] += np.float32(1)

        # Weigh every restaurant, as weight × 2^power.
        new = own if members[own] == 1 else spare
        top = broadcast(IMPOSSIBLE)
        for row in range(rows):
            # The group is still counted in its own restaurant, where its units leave one by one instead.
            is_own = if_equal(lane_numbers(), own - row * WIDTH, 1, 0)
            weight = if_equal(lane_numbers(), new - row * WIDTH, alpha2, load(members, row) - is_own)
            power = if_less(0, weight, 0, IMPOSSIBLE)
            sign = 1 - 2 * is_own
            crowd = load(crowds, row) - is_own
            for unit in range(start, end):
                dish = np.uint32(dish_of_unit[unit])
                eaten = load(cells, dish * rows + row) - is_own + sign * repeats[unit - start]
                weight *= (eaten + pulls[dish]) / (crowd + alpha1)
                power = power + exponent(weight)
                weight = mantissa(weight)
                crowd = crowd + sign
            store(weights, row, weight)
            store(powers, row, power)
            top = larger(top, power)

        # Bring the weights to one scale.
        top = broadcast(largest(top))
        summed = broadcast(0)
        for row in range(rows):
            gap = load(powers, row) - top
            scaled = times_power_of_two(load(weights, row), gap)
            store(weights, row, if_less(gap, _SLIGHTEST_POWER, 0, scaled))
            summed += load(weights, row)
        for unit in range(start, end):
            seen[np.uint32(dish_of_unit[unit])] = 0

        # Draw one, trying the group's own first.
        left = random[done] * total(summed) - weights[own]
        if left > 0:  # most groups stay
            chosen = own
            for restaurant in range(slots):
                if restaurant != own and weights[restaurant] > 0:
                    chosen = restaurant
                    left = left - weights[restaurant]
                    if left < 0:
                        break
            restaurant_of_group[group] = chosen
            for restaurant, change in ((widened(own), widened(-1)), (widened(chosen), widened(1))):
                members[restaurant] += change
                crowds[restaurant] += change * (starts[group + 1] - starts[group])
                for unit in range(start, end):
                    cells[np.uint32(dish_of_unit[unit] * slots + restaurant)] += change
            if chosen == spare:
                spare = _first_empty(members)
        done = done + 1
        group = group + 1 if group + 2 < len(starts) else 0
    close_gaps(restaurant_of_group, slots)
    return done


@helper
def _first_empty(members: Floats) -> int:
    slot = 0
    while slot < len(members) and members[slot]:
        slot += 1
    return slot
