"""The state of the paper's sampler: the partitions of the franchise, with β and the levels integrated out."""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.state import Floats, Integers, State, label_count


class Franchise(NamedTuple):
    """Labels run from 0 with none unused. A table lies in one restaurant and serves one dish."""

    table_of_unit: Integers
    dish_of_unit: Integers
    restaurant_of_group: Integers
    parameters: Floats  # σ², α0, α1, α2


class Units(NamedTuple):
    """The sufficient statistics of some items, which add up over a table or a dish."""

    sums: Floats
    sizes: Floats


@helper
def as_state(franchise: Franchise) -> State:
    """The franchise as a ``State``, for those of the fast sampler's kernels that don't read β."""
    return State(franchise.dish_of_unit, franchise.restaurant_of_group, np.zeros(0), franchise.parameters)


@helper
def dishes_of_tables(franchise: Franchise) -> Integers:
    dish_of_table = np.zeros(label_count(franchise.table_of_unit), np.int32)
    for unit, table in enumerate(franchise.table_of_unit):
        dish_of_table[table] = franchise.dish_of_unit[unit]
    return dish_of_table


@helper
def added_up(units: Units, labels: Integers, slots: int) -> Units:
    """The totals of the units under each label."""
    sums = np.zeros(slots)
    sizes = np.zeros(slots)
    for unit, label in enumerate(labels):
        sums[label] += units.sums[unit]
        sizes[label] += units.sizes[unit]
    return Units(sums, sizes)
