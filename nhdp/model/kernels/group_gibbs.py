"""Gibbs move: a group picks a restaurant, old or new, and takes its units' dishes along.

Given β, a restaurant's dishes are Dirichlet-multinomial, so the conditional has a closed form.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.randomness import below, pick
from nhdp.model.kernels.state import ALPHA1, ALPHA2, Data, Random, State, close_gaps, label_count

_SAFE_FACTORS = 8  # so many probabilities can be multiplied without underflow


@helper
def move_groups(data: Data, state: State, visits: int, rng: Random) -> None:
    starts, dish_of_unit, restaurant_of_group = (
        data.group_starts,
        state.dish_of_unit,
        state.restaurant_of_group,
    )
    dish_weights, alpha1, alpha2 = state.dish_weights, state.parameters[ALPHA1], state.parameters[ALPHA2]
    groups, dishes = len(restaurant_of_group), len(dish_weights) - 1
    slots = label_count(restaurant_of_group)
    cells, seen = np.zeros((dishes, 0), np.int32), np.zeros(dishes)
    crowds, groups_per_restaurant = np.zeros(groups + 1), np.zeros(groups + 1)
    weights, log_weights = np.zeros(groups + 1), np.zeros(groups + 1)
    for group, restaurant in enumerate(restaurant_of_group):
        crowds[restaurant] += starts[group + 1] - starts[group]
        groups_per_restaurant[restaurant] += 1

    offset = below(groups, rng)
    for visit in range(visits):
        if slots >= cells.shape[1]:
            cells = np.zeros((dishes, 2 * slots + 8), np.int32)
            for group, restaurant in enumerate(restaurant_of_group):
                for unit in range(starts[group], starts[group + 1]):
                    cells[dish_of_unit[unit], restaurant] += 1
        group = (offset + visit) % groups
        start, size, restaurant = starts[group], starts[group + 1] - starts[group], restaurant_of_group[group]
        for unit in range(start, start + size):
            cells[dish_of_unit[unit], restaurant] -= 1
        crowds[restaurant] -= size
        groups_per_restaurant[restaurant] -= 1
        new = 0
        while groups_per_restaurant[new]:
            new += 1
        slots = max(slots, new + 1)

        for slot in range(slots):
            weights[slot], log_weights[slot] = groups_per_restaurant[slot], 0.0
        weights[new] = alpha2
        for earlier in range(size):
            dish = dish_of_unit[start + earlier]
            pull = seen[dish] + alpha1 * dish_weights[dish]
            seen[dish] += 1
            for slot in range(slots):
                weights[slot] *= (cells[dish, slot] + pull) / (crowds[slot] + (earlier + alpha1))
            if size > _SAFE_FACTORS and (size - 1 - earlier) % _SAFE_FACTORS == 0:
                for slot in range(slots):
                    weights[slot], log_weights[slot] = 1.0, log_weights[slot] + math.log(weights[slot])
        if size > _SAFE_FACTORS:
            peak = -math.inf
            for slot in range(slots):
                peak = max(peak, log_weights[slot])
            for slot in range(slots):
                weights[slot] = math.exp(log_weights[slot] - peak)
        summed = 0.0
        for slot in range(slots):
            summed += weights[slot]
        chosen = pick(weights, slots, summed, rng)

        restaurant_of_group[group] = chosen
        for unit in range(start, start + size):
            cells[dish_of_unit[unit], chosen] += 1
            seen[dish_of_unit[unit]] = 0
        crowds[chosen] += size
        groups_per_restaurant[chosen] += 1
    close_gaps(restaurant_of_group, slots)
