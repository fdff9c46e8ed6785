"""Gibbs move: each table in turn picks a dish, old or new, with β and the levels integrated out."""

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.lane_math import IMPOSSIBLE, draw_lane, lane_rows, rows_for, unlog
from nhdp.model.kernels.lanes import if_less, load, store
from nhdp.model.kernels.normal import log_predictive
from nhdp.model.kernels.randomness import uniforms
from nhdp.model.kernels.state import ALPHA0, SIGMA2, Floats, Random, close_gaps, label_count, refuse_too_many
from nhdp.model.kernels.tables import Tables


@helper
def move_tables(tables: Tables, k0: float, parameters: Floats, rng: Random) -> None:
    dish_of_table, sums, sizes = tables.dish, tables.sums, tables.sizes
    sigma2, alpha0 = parameters[SIGMA2], parameters[ALPHA0]
    room = rows_for(len(dish_of_table) + 1)
    tables_per_dish, dish_sizes, rounded_sums, weights = (
        lane_rows(room),
        lane_rows(room),
        lane_rows(room),
        lane_rows(room),
    )
    dish_sums = np.zeros(len(weights))  # float32 would drift as tables come and go
    for table, dish in enumerate(dish_of_table):
        tables_per_dish[dish] += 1
        dish_sizes[dish] += sizes[table]
        dish_sums[dish] += sums[table]
        rounded_sums[dish] = dish_sums[dish]

    slots, random = label_count(dish_of_table), uniforms(len(dish_of_table), rng)
    for table, dish in enumerate(dish_of_table):
        tables_per_dish[dish] -= 1
        dish_sizes[dish] -= sizes[table]
        dish_sums[dish] = dish_sums[dish] - sums[table] if tables_per_dish[dish] else 0.0
        rounded_sums[dish] = dish_sums[dish]
        new = 0
        while tables_per_dish[new]:
            new += 1
        slots = max(slots, new + 1)
        refuse_too_many(new)
        tables_per_dish[new] = alpha0

        rows = rows_for(slots)
        for row in range(rows):
            fit = log_predictive(
                sums[table], sizes[table], load(rounded_sums, row), load(dish_sizes, row), k0, sigma2
            )
            store(weights, row, if_less(0, load(tables_per_dish, row), fit, IMPOSSIBLE))
        unlog(weights, rows)
        for row in range(rows):
            store(weights, row, load(weights, row) * load(tables_per_dish, row))
        chosen = draw_lane(weights, rows, random[table], int(dish))

        tables_per_dish[new] = 0
        dish_of_table[table] = chosen
        tables_per_dish[chosen] += 1
        dish_sizes[chosen] += sizes[table]
        dish_sums[chosen] += sums[table]
        rounded_sums[chosen] = dish_sums[chosen]
    close_gaps(dish_of_table, slots)
