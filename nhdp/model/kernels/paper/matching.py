"""Which tables join when two restaurants merge (section S2.2).

For each dish, the tables of the side that has fewer are matched at random with tables of the other
side, and each pair joins with a chance of one half.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.numerics.randomness import below
from nhdp.model.kernels.state import Integers, Random

_BOTH = 2  # the column after those of the two sides


@helper
def join_tables(
    pieces: Integers, dish_of_table: Integers, dishes: int, joined: Integers, rng: Random
) -> None:
    """Move a joining table's row of ``pieces`` (table, side) to its partner, and name that in ``joined``."""
    counts = np.zeros((dishes, 2), np.int32)
    starts = np.zeros(2 * dishes + 1, np.int32)
    for table, dish in enumerate(dish_of_table):
        for side in range(2):
            starts[2 * dish + side + 1] += pieces[table, side] > 0
    for index in range(2 * dishes):
        starts[index + 1] += starts[index]
    shuffled = np.zeros(len(dish_of_table), np.int32)  # by dish and side, and within those at random
    for table, dish in enumerate(dish_of_table):
        for side in range(2):
            if pieces[table, side]:
                start = starts[2 * dish + side]
                before = counts[dish, side]
                place = start + below(before + 1, rng)
                shuffled[start + before] = shuffled[place]
                shuffled[place] = table
                counts[dish, side] += 1
    for dish in range(dishes):
        for pair in range(min(counts[dish, 0], counts[dish, 1])):
            if rng.random() < 0.5:
                host = shuffled[starts[2 * dish] + pair]
                guest = shuffled[starts[2 * dish + 1] + pair]
                pieces[host, 1] = pieces[guest, 1]
                pieces[guest, 1] = 0
                joined[guest] = host


@helper
def log_join_chance(pieces: Integers, dish_of_table: Integers, dishes: int) -> float:
    """The log-chance that a merge joins just the tables that have a piece on both sides.

    Every matching that holds those pairs counts, where the paper counts one.
    """
    counts = np.zeros((dishes, 3), np.int32)  # on side 0, on side 1, on both
    for table, dish in enumerate(dish_of_table):
        counts[dish, 0] += pieces[table, 0] > 0
        counts[dish, 1] += pieces[table, 1] > 0
        counts[dish, _BOTH] += pieces[table, 0] > 0 and pieces[table, 1] > 0
    log_chance = 0.0
    for dish in range(dishes):
        log_chance -= min(counts[dish, 0], counts[dish, 1]) * math.log(2)
        for earlier in range(counts[dish, _BOTH]):
            log_chance -= math.log(max(counts[dish, 0], counts[dish, 1]) - earlier)
    return log_chance
