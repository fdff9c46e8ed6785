"""Gibbs moves: seating the units at tables, and going back from tables to dish weights.

Given β, the units that eat dish k in one restaurant are seated by a Chinese restaurant process with
concentration α1·β_k. Given the tables, β can be forgotten and later drawn afresh (Teh et al. 2006):

    P(a cell's tables | β)  ∝ Π_tables α1·β_k · Γ(the table's units)
    β | tables              ~ Dirichlet(m_1, ..., m_K, α0)
"""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.numerics.randomness import below, gamma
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
    """A seating. ``dish``, ``sums`` (of y) and ``sizes`` have an entry for each table."""

    table_of_unit: Integers
    dish: Integers
    sums: Floats
    sizes: Floats


@helper
def seat_units(data: Data, state: State, rng: Random) -> Tables:
    """Draw the tables, given the dishes and β.

    In each cell, the tables' sizes are drawn first (Feller's coupling), and then who sits at them.
    """
    y = data.y
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    dish_weights = state.dish_weights

    # Sort the units by cell. ``ends`` holds counts, then where each cell starts, and last where it ends.
    ends = count_cells(data, state, label_count(state.restaurant_of_group))
    seat = 0
    for restaurant in range(len(ends)):
        for dish in range(ends.shape[1]):
            ends[restaurant, dish], seat = seat, seat + ends[restaurant, dish]
    seated = np.empty(len(y), np.uint32)
    for group, restaurant in enumerate(state.restaurant_of_group):
        for unit in range(np.uint32(starts[group]), np.uint32(starts[group + 1])):
            cell = np.uint32(restaurant), np.uint32(dish_of_unit[unit])
            seated[np.uint32(ends[cell])] = unit
            ends[cell] += 1

    table_of_unit = np.empty(len(y), np.int32)
    dish_of_table = np.empty(len(y), np.int32)
    heads = np.empty(len(y), np.int32)  # the units at each table
    sums = np.empty(len(y))
    sizes = np.empty(len(y))
    count = 0
    end = 0
    for restaurant in range(len(ends)):
        for dish in range(ends.shape[1]):
            start = end
            end = ends[restaurant, dish]
            pull = state.parameters[ALPHA1] * dish_weights[dish]
            first = count
            seat = start
            while seat < end:
                heads[count] = _table_size(seat - start, end - start, pull, rng)
                count = count + 1
                seat += heads[count - 1]
            for table in range(first, count - 1):  # the largest is seated last, which takes no draws
                if heads[table] > heads[table + 1]:
                    heads[table], heads[table + 1] = heads[table + 1], heads[table]
            for table in range(first, count):
                summed = 0.0
                size = 0.0
                for place in range(np.uint32(start), np.uint32(start + heads[table])):
                    if table < count - 1:
                        other = np.uint32(place + below(end - place, rng))
                        seated[place], seated[other] = seated[other], seated[place]
                    table_of_unit[seated[place]] = table
                    summed = summed + y[seated[place]]
                    size = size + data.sizes[seated[place]]
                dish_of_table[table] = dish
                sums[table] = summed
                sizes[table] = size
                start += heads[table]
    return Tables(table_of_unit, dish_of_table[:count], sums[:count], sizes[:count])


@inlined
def _table_size(before: int, units: int, pull: float, rng: Random) -> int:
    """Draw the size of a cell's next table, once ``before`` of its ``units`` are seated.

    Unit i, from 0, ends the table with the chance pull / (pull + i).
    """
    unit = before + 1
    kept = 1.0
    whole = rng.random()
    while unit < units:
        kept = kept * unit
        whole = whole * (pull + unit)
        if kept <= whole:
            break
        if kept > 1e200:
            kept = kept * 1e-200
            whole = whole * 1e-200
        unit += 1
    return unit - before


@helper
def leave_tables(state: State, tables: Tables, rng: Random) -> State:
    """Give each unit its table's dish, and draw β ~ Dirichlet(tables per dish, α0)."""
    dish_of_unit = state.dish_of_unit
    dish_of_table = tables.dish
    for unit, table in enumerate(tables.table_of_unit):
        dish_of_unit[unit] = dish_of_table[np.uint32(table)]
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
