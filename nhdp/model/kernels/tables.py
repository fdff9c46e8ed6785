"""Seating the units at tables, and going back from tables to dish weights.

Given β, the units that eat dish k in one restaurant are seated by a Chinese restaurant process with
concentration α1·β_k (Teh et al. 2006). Given the tables, β can be forgotten and later drawn afresh.
"""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.randomness import gamma, uniforms
from nhdp.model.kernels.state import (
    ALPHA0,
    ALPHA1,
    Data,
    Floats,
    Integers,
    Random,
    State,
    count_cells,
    label_count,
)


class Tables(NamedTuple):
    table_of_unit: Integers
    dish: Integers
    sums: Floats
    sizes: Floats


@helper
def seat_units(data: Data, state: State, rng: Random) -> Tables:
    y, starts, dish_of_unit, dish_weights = data.y, data.group_starts, state.dish_of_unit, state.dish_weights
    alpha1 = state.parameters[ALPHA1]
    cell_starts = count_cells(data, state, label_count(state.restaurant_of_group))
    position = 0
    for restaurant in range(len(cell_starts)):
        for dish in range(cell_starts.shape[1]):
            position += cell_starts[restaurant, dish]
            cell_starts[restaurant, dish] = position - cell_starts[restaurant, dish]

    seated = np.zeros(cell_starts.shape, np.int32)
    table_at_seat, table_of_unit = np.zeros(len(y), np.int32), np.zeros(len(y), np.int32)
    dish_of_table, sums, sizes = np.zeros(len(y), np.int32), np.zeros(len(y)), np.zeros(len(y))
    count, random = 0, uniforms(len(y), rng)
    for group, restaurant in enumerate(state.restaurant_of_group):
        for unit in range(starts[group], starts[group + 1]):
            dish = dish_of_unit[unit]
            first, before = cell_starts[restaurant, dish], seated[restaurant, dish]
            # Joining a table in proportion to its size is sitting down beside a random earlier unit.
            table_at_seat[first + before] = count
            beside = min(int(random[unit] * (before + alpha1 * dish_weights[dish])), before)
            table = table_at_seat[first + beside]
            count += beside == before
            table_at_seat[first + before] = table_of_unit[unit] = table
            seated[restaurant, dish] += 1
            dish_of_table[table] = dish
            sums[table] += y[unit]
            sizes[table] += data.sizes[unit]
    return Tables(table_of_unit, dish_of_table[:count], sums[:count], sizes[:count])


@helper
def leave_tables(state: State, tables: Tables, rng: Random) -> State:
    """Give each unit its table's dish, and draw β ~ Dirichlet(tables per dish, α0)."""
    dish_of_unit, dish_of_table = state.dish_of_unit, tables.dish
    for unit, table in enumerate(tables.table_of_unit):
        dish_of_unit[unit] = dish_of_table[table]
    weights = np.zeros(label_count(dish_of_table) + 1)
    for dish in dish_of_table:
        weights[dish] += 1
    weights[-1] = state.parameters[ALPHA0]
    summed = 0.0
    for dish in range(len(weights)):
        weights[dish] = gamma(weights[dish], rng)
        summed += weights[dish]
    for dish in range(len(weights)):
        weights[dish] /= summed
    return State(dish_of_unit, state.restaurant_of_group, weights, state.parameters)
