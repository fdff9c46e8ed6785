"""Blocked Gibbs move: given the mixture, all groups pick a restaurant at once, with their units' dishes
summed out, and then all units pick a dish."""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.lane_math import FLUSH_BELOW, IMPOSSIBLE, exp, lane_rows, log, rows_for
from nhdp.model.kernels.lanes import (
    WIDTH,
    Lanes,
    exponent,
    first_positive,
    if_equal,
    if_less,
    lane_numbers,
    larger,
    load,
    mantissa,
    spread,
    store,
    total,
)
from nhdp.model.kernels.layout import Layout
from nhdp.model.kernels.likelihood import log_density
from nhdp.model.kernels.mixture import Mixture, cell_at, tilted_shares
from nhdp.model.kernels.randomness import uniform_rows
from nhdp.model.kernels.state import Floats, Integers, Random, State

# Below this, terms flushed to zero could matter. A group neither enters nor leaves a restaurant that fits one
# of its units so badly, and that unit keeps its dish. This keeps the move exact.
_SMALLEST_LIKELIHOOD = 1e-11
_ROWS_AT_ONCE = 3  # whose product is still a normal float32
_MOST_SLOTS = 256  # a longer block's fits are worked out twice
_STAYS = -1
_LN2 = math.log(2)


class Labels(NamedTuple):
    restaurants: Floats  # by lane
    dishes: Floats
    log_likelihood: float  # of the groups that are not held, with their labels summed out
    is_stuck: bool  # whether one of them has a restaurant that it can't leave


@helper
def draw_labels(layout: Layout, state: State, mixture: Mixture, may_stick: float, rng: Random) -> Labels:
    """``may_stick`` is 1 for a mixture that was drawn from the state, and 0 for one that is proposed."""
    row_starts = layout.row_starts
    restaurant_of_group = state.restaurant_of_group
    y = layout.y
    sizes = layout.sizes
    anchors = mixture.restaurants
    dishes = len(mixture.levels)
    opened = mixture.open
    blocks = len(row_starts) - 1
    firsts = lane_rows(rows_for(dishes))
    seconds = lane_rows(rows_for(dishes))
    for dish in range(dishes):
        firsts[dish] = mixture.levels[dish, 0]
        seconds[dish] = mixture.levels[dish, 1]
    shares = tilted_shares(mixture.weights, mixture.dishes.scales, dishes)
    slots = min(row_starts[1], _MOST_SLOTS)
    restaurants = uniform_rows(blocks, rng)
    drawn = uniform_rows(int(row_starts[-1]), rng)
    fits = lane_rows((slots + 1) * dishes)
    live = np.zeros((slots, dishes + 1), np.uint32)
    products = lane_rows(WIDTH)
    powers = lane_rows(WIDTH)
    own = lane_rows(1)
    menus = lane_rows(dishes)
    log_likelihood = 0.0
    stuck = spread(0)

    for block in range(blocks):
        first = int(row_starts[block])
        rows = int(row_starts[block + 1] - row_starts[block])
        for lane in range(WIDTH):
            own[lane] = restaurant_of_group[min(block * WIDTH + lane, len(restaurant_of_group) - 1)]
        is_free = if_less(load(own, 0), opened, load(layout.present, first), 0)
        is_anchor = spread(0)
        for restaurant in range(opened):
            is_anchor = if_equal(lane_numbers(), anchors.item[restaurant] - block * WIDTH, 1, is_anchor)
        for restaurant in range(opened):
            store(products, restaurant, spread(mixture.popularity[restaurant] * anchors.scales[restaurant]))
            store(powers, restaurant, if_equal(load(own, 0), restaurant, 0, is_anchor * IMPOSSIBLE))

        for turn in range(int(opened == 0), 2):  # over the rows for the restaurants, and again for the dishes
            if turn:
                chosen, log_total, is_stuck = _choose(
                    products, powers, opened, load(own, 0), load(restaurants, block)
                )
                log_likelihood += total(if_less(0, is_free, log_total, 0))
                stuck += is_stuck * is_free
                store(restaurants, block, if_less(is_stuck * may_stick, is_free, chosen, load(own, 0)))
                for lane in range(WIDTH):
                    cell = cell_at(int(restaurants[block * WIDTH + lane]), 0, dishes + 1)
                    for dish in range(dishes):
                        menus[dish * WIDTH + lane] = shares[np.uint32(cell + dish * WIDTH)]
            for member in range(rows):
                row = first + member
                slot = member % _MOST_SLOTS
                present = load(layout.present, row)
                start = slot * dishes
                if not turn or not opened or rows > _MOST_SLOTS:
                    peak = if_less(0, present, IMPOSSIBLE, -IMPOSSIBLE)
                    count = 0
                    for dish in range(dishes):
                        fit = log_density(y, sizes, row, firsts[dish], seconds[dish], mixture.sized)
                        store(fits, start + dish, fit)
                        peak = larger(peak, fit)
                    for dish in range(dishes):  # those that fit some unit of the row are moved to the front
                        gap = load(fits, start + dish) - peak
                        store(fits, start + count, gap)
                        live[slot, count] = dish
                        count += first_positive(gap - FLUSH_BELOW) < WIDTH
                    for position in range(start, start + count):
                        store(fits, position, exp(load(fits, position)))
                    live[slot, dishes] = count
                    log_likelihood += 0.0 if turn else total(peak * (present * is_free))
                if turn:
                    store(drawn, row, _choose_dish(fits, start, live, slot, menus, load(drawn, row)))
                    continue
                kept = load(mixture.kept, row)
                if first_positive(kept) < WIDTH:
                    for position in range(live[slot, dishes]):
                        fit = load(fits, start + position)
                        fit = if_less(0, kept, if_equal(kept, live[slot, position] + 1, fit, 0), fit)
                        store(fits, slots * dishes + position, fit)
                    start = slots * dishes
                _mix_in(products, opened, fits, start, live, slot, shares, present)
                if member % _ROWS_AT_ONCE == _ROWS_AT_ONCE - 1 or member == rows - 1:
                    for restaurant in range(opened):
                        product = load(products, restaurant)
                        power = load(powers, restaurant)
                        store(powers, restaurant, if_less(0, product, power + exponent(product), IMPOSSIBLE))
                        store(products, restaurant, mantissa(product))
    return Labels(restaurants, drawn, log_likelihood, total(stuck) > 0)


@helper
def adopt(labels: Labels, layout: Layout, mixture: Mixture, state: State) -> None:
    dish_of_unit = state.dish_of_unit
    restaurant_of_group = state.restaurant_of_group
    lane_of_unit = layout.lane_of_unit
    for group in range(len(restaurant_of_group)):
        restaurant_of_group[group] = labels.restaurants[group]
    for unit in mixture.dishes.item:
        labels.dishes[lane_of_unit[unit]] = _STAYS
    for unit in range(len(dish_of_unit)):
        if labels.dishes[lane_of_unit[unit]] != _STAYS:
            dish_of_unit[unit] = labels.dishes[lane_of_unit[unit]]


@inlined
def _mix_in(
    products: Floats,
    opened: int,
    fits: Floats,
    start: int,
    live: Integers,
    slot: int,
    shares: Floats,
    present: Lanes,
) -> None:
    """Multiply in each restaurant's weighted sum of the dishes' fits, four at a time to share the loads."""
    for restaurant in range(0, opened, 4):
        first = spread(0)
        second = spread(0)
        third = spread(0)
        fourth = spread(0)
        for position in range(live[slot, -1]):
            fit = load(fits, start + position)
            cell = np.uint32(live[slot, position] * WIDTH + restaurant)
            first += fit * shares[cell]
            second += fit * shares[cell + np.uint32(1)]
            third += fit * shares[cell + np.uint32(2)]
            fourth += fit * shares[cell + np.uint32(3)]
        store(products, restaurant, load(products, restaurant) * _factor(first, present))
        store(products, restaurant + 1, load(products, restaurant + 1) * _factor(second, present))
        store(products, restaurant + 2, load(products, restaurant + 2) * _factor(third, present))
        store(products, restaurant + 3, load(products, restaurant + 3) * _factor(fourth, present))


@inlined
def _factor(likelihood: Lanes, present: Lanes) -> Lanes:
    return if_less(likelihood, _SMALLEST_LIKELIHOOD, 1 - present, likelihood)


@inlined
def _choose(
    products: Floats, powers: Floats, opened: int, own: Lanes, uniforms: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """A restaurant in each lane, the log of their summed weights, and 1 where the present one has none."""
    own_power = spread(0)
    top = spread(IMPOSSIBLE)
    for restaurant in range(opened):
        own_power = if_less(own, restaurant, own_power, load(powers, restaurant))
        top = larger(top, load(powers, restaurant))
    summed = spread(0)
    for restaurant in range(opened):
        store(products, restaurant, load(products, restaurant) * exp((load(powers, restaurant) - top) * _LN2))
        summed += load(products, restaurant)
    chosen = spread(0)
    left = summed * uniforms
    for restaurant in range(opened):
        weight = load(products, restaurant)
        chosen = if_less(left, 0, chosen, if_less(0, weight, restaurant, chosen))
        left = left - weight
    return chosen, top * _LN2 + log(summed), if_less(own_power, IMPOSSIBLE / 2, 1, 0)


@inlined
def _choose_dish(
    fits: Floats, start: int, live: Integers, slot: int, menus: Floats, uniforms: Lanes
) -> Lanes:
    """``menus`` has a row for each dish: its share in each lane's restaurant."""
    summed = spread(0)
    for position in range(live[slot, -1]):
        summed += load(fits, start + position) * load(menus, live[slot, position])
    chosen = spread(0)
    left = summed * uniforms
    for position in range(live[slot, -1]):
        weight = load(fits, start + position) * load(menus, live[slot, position])
        # Rounding can never land on a dish of weight zero.
        chosen = if_less(left, 0, chosen, if_less(0, weight, live[slot, position], chosen))
        left = left - weight
    return if_less(summed, _SMALLEST_LIKELIHOOD / 2, _STAYS, chosen)
