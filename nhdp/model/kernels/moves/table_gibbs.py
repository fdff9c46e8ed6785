"""Gibbs move: each table in turn picks a dish, old or new, with β and the levels integrated out.

Take table t out of its dish. With A_k the units that still eat dish k, its full conditional is

    P(dish k)      ∝ m_k · E(A_k ∪ t) / E(A_k)
    P(a new dish)  ∝ α0 · E(t)

This is the step for a table's dish in the Chinese restaurant franchise (Teh et al. 2006).
"""

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.likelihood import DishTotals, Likelihood, likelihood_of, log_evidence, score_dishes
from nhdp.model.kernels.moves.tables import Tables
from nhdp.model.kernels.numerics.randomness import shuffle, uniforms
from nhdp.model.kernels.numerics.simd import if_less, load, store
from nhdp.model.kernels.numerics.simd_math import IMPOSSIBLE, draw_lane, rows_for, unlog, zero_vectors
from nhdp.model.kernels.state import (
    ALPHA0,
    Floats,
    Hyperparameters,
    Random,
    close_gaps,
    label_count,
    refuse_too_many,
)


@helper
def move_tables(tables: Tables, prior: Hyperparameters, parameters: Floats, rng: Random) -> None:
    """Draw the dish of every table once, in a random order."""
    dish_of_table = tables.dish
    sums = tables.sums
    sizes = tables.sizes
    likelihood = likelihood_of(prior, parameters)
    alpha0 = parameters[ALPHA0]
    room = rows_for(len(dish_of_table) + 1)
    tables_per_dish = zero_vectors(room)
    weights = zero_vectors(room)
    dishes = DishTotals(
        np.zeros(len(weights)),
        np.zeros(len(weights)),
        zero_vectors(room),
        zero_vectors(room),
        np.zeros(len(weights)),
    )
    # The tables come sorted by dish, and a scan is exact only in an order that the dishes don't decide.
    order = np.zeros(len(dish_of_table), np.int32)
    for table, dish in enumerate(dish_of_table):
        order[table] = table
        tables_per_dish[dish] += 1
        _add(dishes, dish, sums[table], sizes[table], likelihood)

    slots = label_count(dish_of_table)
    random = uniforms(len(dish_of_table), rng)
    shuffle(order, len(order), rng)
    for turn in range(len(order)):
        table = int(order[turn])
        dish = dish_of_table[table]
        tables_per_dish[dish] -= 1
        if tables_per_dish[dish]:
            _add(dishes, dish, -sums[table], -sizes[table], likelihood)
        else:
            _add(dishes, dish, -dishes.sums[dish], -dishes.sizes[dish], likelihood)  # to exactly zero

        # The first empty slot stands for a new dish.
        new = 0
        while tables_per_dish[new]:
            new += 1
        slots = max(slots, new + 1)
        refuse_too_many(new)
        tables_per_dish[new] = alpha0

        rows = rows_for(slots)
        score_dishes(sums[table], sizes[table], dishes, slots, likelihood, weights)
        for row in range(rows):
            store(weights, row, if_less(0, load(tables_per_dish, row), load(weights, row), IMPOSSIBLE))
        unlog(weights, rows)
        for row in range(rows):
            store(weights, row, load(weights, row) * load(tables_per_dish, row))
        chosen = draw_lane(weights, rows, random[table], int(dish))

        tables_per_dish[new] = 0
        dish_of_table[table] = chosen
        tables_per_dish[chosen] += 1
        _add(dishes, chosen, sums[table], sizes[table], likelihood)
    close_gaps(dish_of_table, slots)


@inlined
def _add(dishes: DishTotals, dish: int, summed: float, size: float, likelihood: Likelihood) -> None:
    """Add a table's totals to a dish's. Negative totals take it away."""
    dishes.sums[dish] += summed
    dishes.sizes[dish] += size
    dishes.vector_sums[dish] = dishes.sums[dish]
    dishes.vector_sizes[dish] = dishes.sizes[dish]
    if likelihood.of_counts:
        dishes.log_evidence[dish] = log_evidence(dishes.sums[dish], dishes.sizes[dish], likelihood)
