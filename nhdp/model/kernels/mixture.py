"""The model as a finite mixture, in which the units' dishes can be summed out.

Put the units in a random order, and call the first unit of each dish its *anchor*. Given the anchors,
the levels and each restaurant's weights, the other units are independent: each may eat any dish whose
anchor comes before it. No dish can be born or die, so nothing is truncated. (This is the ordered
allocation of De Blasi and Gil-Leyva, 2023.)
"""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.lane_math import IMPOSSIBLE, lane_rows, rows_for
from nhdp.model.kernels.lanes import WIDTH, Lanes, if_less, load
from nhdp.model.kernels.likelihood import draw_levels, has_sizes, log_density
from nhdp.model.kernels.randomness import below, log_gamma_draws
from nhdp.model.kernels.state import (
    ALPHA1,
    Data,
    Floats,
    Hyperparameters,
    Integers,
    Random,
    State,
    count_cells,
    label_count,
)

_LARGE_PRIME = 2_654_435_761  # steps of it visit every index once, in a scattered order


class Mixture(NamedTuple):
    sized: bool
    levels: Floats  # (dish, 2)
    log_weights: Floats  # (restaurant, dish), not normalized; the last column is all unused dishes
    lowest: Floats  # each unit may eat the dishes from lowest to highest
    highest: Floats


class UnitLanes(NamedTuple):
    """Units copied into rows of lanes. A lane with no unit has ``present`` 0."""

    y: Floats
    sizes: Floats
    lowest: Floats
    highest: Floats
    present: Floats


@helper
def anchor(labels: Integers, count: int, rng: Random) -> tuple[Floats, Floats, Integers]:
    """Renumber labels by first appearance in a random order.

    Returns the lowest and highest label that each item may take, and each new label's old one.
    """
    items = len(labels)
    lowest, highest = np.zeros(items, np.float32), np.zeros(items, np.float32)
    renumbered, old_label = np.zeros(count, np.int32), np.zeros(count, np.int32)
    item, stride, found = below(items, rng), _LARGE_PRIME % items, 0
    for _ in range(items):
        if renumbered[labels[item]] == 0:
            lowest[item], old_label[found] = found, labels[item]
            found += 1
            renumbered[labels[item]] = found
        labels[item], highest[item] = renumbered[labels[item]] - 1, found - 1
        item += stride - items if item + stride >= items else stride
    return lowest, highest, old_label


@helper
def draw_mixture(data: Data, prior: Hyperparameters, state: State, rng: Random) -> Mixture:
    """Anchor the dishes, and draw σ², the levels and the weights given the labels."""
    dish_weights = state.dish_weights
    dishes = len(dish_weights) - 1
    lowest, highest, old_dish = anchor(state.dish_of_unit, dishes, rng)
    reordered = np.zeros(dishes)
    for dish in range(dishes):
        reordered[dish] = dish_weights[old_dish[dish]]
    for dish in range(dishes):
        dish_weights[dish] = reordered[dish]

    cells = count_cells(data, state, label_count(state.restaurant_of_group))
    shapes = np.zeros(len(cells) * (dishes + 1))
    for restaurant in range(len(cells)):
        for dish in range(dishes + 1):
            eaten = cells[restaurant, dish] if dish < dishes else 0
            shapes[restaurant * (dishes + 1) + dish] = eaten + state.parameters[ALPHA1] * dish_weights[dish]
    log_weights = log_gamma_draws(shapes, rng).reshape(len(cells), dishes + 1)
    return Mixture(has_sizes(prior), draw_levels(data, prior, state, rng), log_weights, lowest, highest)


@helper
def copy_to_lanes(data: Data, mixture: Mixture, lane_of_unit: Integers, rows: int) -> UnitLanes:
    y, lowest, highest, present = lane_rows(rows), lane_rows(rows), lane_rows(rows), lane_rows(rows)
    for unit, lane in enumerate(lane_of_unit):
        y[lane], present[lane] = data.y[unit], 1
        lowest[lane], highest[lane] = mixture.lowest[unit], mixture.highest[unit]
    sizes = present  # in the normal model
    if mixture.sized:
        sizes = lane_rows(rows)
        for unit, lane in enumerate(lane_of_unit):
            sizes[lane] = data.sizes[unit]
    return UnitLanes(y, sizes, lowest, highest, present)


@helper
def lanes_by_restaurant(data: Data, state: State, restaurants: int) -> tuple[Integers, Integers]:
    """Give each restaurant whole rows. Returns each unit's lane, and where each restaurant's rows start."""
    starts = data.group_starts
    next_lane, row_starts = np.zeros(restaurants, np.int32), np.zeros(restaurants + 1, np.int32)
    for group, restaurant in enumerate(state.restaurant_of_group):
        next_lane[restaurant] += starts[group + 1] - starts[group]
    for restaurant in range(restaurants):
        row_starts[restaurant + 1] = row_starts[restaurant] + rows_for(int(next_lane[restaurant]))
        next_lane[restaurant] = row_starts[restaurant] * WIDTH
    lane_of_unit = np.zeros(len(data.y), np.int32)
    for group, restaurant in enumerate(state.restaurant_of_group):
        for unit in range(starts[group], starts[group + 1]):
            lane_of_unit[unit] = next_lane[restaurant]
            next_lane[restaurant] += 1
    return lane_of_unit, row_starts


@inlined
def where_allowed(label: int, lowest: Lanes, highest: Lanes, log_weight: Lanes) -> Lanes:
    return if_less(label, lowest, IMPOSSIBLE, if_less(highest, label, IMPOSSIBLE, log_weight))


@inlined
def log_fit(units: UnitLanes, row: int, dish: int, levels: Floats, sized: bool) -> Lanes:
    """How well a dish fits a row of units, where their anchors allow it."""
    density = log_density(units.y, units.sizes, row, levels[dish, 0], levels[dish, 1], sized)
    return where_allowed(dish, load(units.lowest, row), load(units.highest, row), density)
