"""The gradient of a rough likelihood, in which the units of one kind count as equal.

Each kind is mixed once, whatever its units, and a group then multiplies one row of lanes for each unit. The
lanes are the open restaurants. Nothing here has to be exact, so long as it depends on the position alone.
"""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.lane_math import IMPOSSIBLE, exp, lane_rows
from nhdp.model.kernels.lanes import (
    WIDTH,
    exponent,
    first_positive,
    if_equal,
    if_less,
    lane_numbers,
    larger,
    largest,
    load,
    mantissa,
    spread,
    store,
    times_power_of_two,
    total,
)
from nhdp.model.kernels.layout import Kinds
from nhdp.model.kernels.likelihood import log_density
from nhdp.model.kernels.mixture import Mixture
from nhdp.model.kernels.state import Data, Floats, Integers, State

_SLIGHT_FIT = -11.0  # a dish that fits a row of kinds worse than this, in logs, is left out
_LEAST_LIKELIHOOD = 1e-7  # of a kind in a restaurant, as a share of that in all
_UNITS_AT_ONCE = 5  # whose product is still a normal float32
_SLIGHT_POWER = -40  # of two
_BATCH = 32


class Rough(NamedTuple):
    """Each dish's anchor has a kind of its own, after the others."""

    kind_of_unit: Integers
    free: Integers  # the groups that are not held
    only: Integers  # for a group that is an anchor, 1 + its restaurant
    mixed: Floats  # a row for each kind: its likelihood in each restaurant, up to a factor
    inverse: Floats  # of the likelihood
    seated: Floats  # its expected units in each restaurant
    fits: Floats  # for each row of kinds, a row for each live dish
    live: Integers  # (row of kinds, dish): the dishes that fit it, and last their number


@helper
def prepare(kinds: Kinds, state: State, mixture: Mixture) -> Rough:
    dishes = len(mixture.levels)
    rows = len(kinds.y) // WIDTH
    groups = len(state.restaurant_of_group)
    kind_of_unit = np.empty(len(kinds.of_unit), np.uint32)
    for unit in range(len(kind_of_unit)):
        kind_of_unit[unit] = kinds.of_unit[unit]
    for dish in range(dishes):
        kind_of_unit[mixture.dishes.item[dish]] = len(kinds.y) + dish
    free = np.empty(groups, np.uint32)
    only = np.zeros(groups, np.int32)
    count = 0
    for restaurant in range(mixture.open):
        only[mixture.restaurants.item[restaurant]] = 1 + restaurant
    for group in range(groups):
        free[count] = group
        count += state.restaurant_of_group[group] < mixture.open
    size = len(kinds.y) + dishes
    live = np.zeros((rows, dishes + 1), np.uint32)
    return Rough(
        kind_of_unit,
        free[:count],
        only,
        lane_rows(size),
        lane_rows(size),
        lane_rows(size),
        lane_rows((rows + 1) * dishes),
        live,
    )


@helper
def expect(data: Data, kinds: Kinds, mixture: Mixture, rough: Rough, shares: Floats) -> Floats:
    """Rows of lanes: each dish's expected units, then the gradient of each level, then the expected groups.

    Each row of ``mixture.levels`` ends with the slopes of the log-density in y and in size.
    """
    _mix_kinds(kinds, mixture, rough, shares)
    levels = mixture.levels
    seated = rough.seated
    fits = rough.fits
    live = rough.live
    dishes = len(levels)
    expected = lane_rows(2 * len(levels) + 1)
    _seat_groups(data, mixture, rough, expected[2 * dishes * WIDTH :])
    for kind in range(len(seated) // WIDTH):
        store(seated, kind, load(seated, kind) * load(rough.inverse, kind))
    for dish in range(dishes):
        unit = mixture.dishes.item[dish]
        units = load(seated, len(kinds.y) + dish)
        store(expected, dish, units)
        store(
            expected,
            dishes + dish,
            units * (data.y[unit] * levels[dish, 2] + data.sizes[unit] * levels[dish, 3]),
        )
    pulls = len(live) * dishes
    for row in range(len(live)):
        for position in range(live[row, dishes]):
            dish = live[row, position]
            slope = load(kinds.y, row) * levels[dish, 2] + load(kinds.sizes, row) * levels[dish, 3]
            store(fits, pulls + position, load(fits, row * dishes + position) * slope)
        for position in range(live[row, dishes]):
            dish = live[row, position]
            units = spread(0)
            pull = spread(0)
            for lane in range(WIDTH):
                weight = load(seated, row * WIDTH + lane)
                units += weight * fits[np.uint64((row * dishes + position) * WIDTH + lane)]
                pull += weight * fits[np.uint64((pulls + position) * WIDTH + lane)]
            store(expected, dish, load(expected, dish) + units)
            store(expected, dishes + dish, load(expected, dishes + dish) + pull)
    for dish in range(dishes):
        store(expected, dish, load(expected, dish) * load(shares, dish))
        store(expected, dishes + dish, load(expected, dishes + dish) * load(shares, dish))
    return expected


@helper
def _mix_kinds(kinds: Kinds, mixture: Mixture, rough: Rough, shares: Floats) -> None:
    levels = mixture.levels
    mixed = rough.mixed
    fits = rough.fits
    live = rough.live
    dishes = len(mixture.levels)
    for row in range(len(live)):
        peak = spread(IMPOSSIBLE)
        first = row * dishes
        count = 0
        for dish in range(dishes):
            fit = log_density(kinds.y, kinds.sizes, row, levels[dish, 0], levels[dish, 1], mixture.sized)
            store(fits, first + dish, fit)
            peak = larger(peak, fit)
        for dish in range(dishes):
            gap = load(fits, first + dish) - peak
            store(fits, first + count, gap)
            live[row, count] = dish
            count += first_positive(gap - _SLIGHT_FIT) < WIDTH
        live[row, dishes] = count
        for position in range(count):
            store(fits, first + position, exp(load(fits, first + position)))
        for lane in range(0, WIDTH, 4):
            one = spread(0)
            two = spread(0)
            three = spread(0)
            four = spread(0)
            for position in range(count):
                share = load(shares, live[row, np.uint32(position)])
                at = np.uint64((first + position) * WIDTH + lane)
                one += share * fits[at]
                two += share * fits[at + np.uint64(1)]
                three += share * fits[at + np.uint64(2)]
                four += share * fits[at + np.uint64(3)]
            store(mixed, row * WIDTH + lane, one)
            store(mixed, row * WIDTH + lane + 1, two)
            store(mixed, row * WIDTH + lane + 2, three)
            store(mixed, row * WIDTH + lane + 3, four)
    for dish in range(dishes):
        store(mixed, len(kinds.y) + dish, load(shares, dish))
    is_open = if_less(lane_numbers(), mixture.open, 1, 0)
    for kind in range(len(mixed) // WIDTH):
        summed = total(load(mixed, kind) * is_open)
        likelihood = larger(load(mixed, kind) * is_open, spread(summed) * _LEAST_LIKELIHOOD)
        store(rough.inverse, kind, 1 / likelihood)
        store(mixed, kind, likelihood * (np.float32(1) / summed))
        store(rough.seated, kind, spread(0))


@helper
def _seat_groups(data: Data, mixture: Mixture, rough: Rough, groups: Floats) -> None:
    starts = data.group_starts
    kind_of_unit = rough.kind_of_unit
    mixed = rough.mixed
    seated = rough.seated
    only = rough.only
    popularity = if_less(
        lane_numbers(), mixture.open, load(mixture.popularity, 0) * load(mixture.restaurants.scales, 0), 0
    )
    free = rough.free
    summed = spread(0)
    # In batches, so that the processor can work on many groups while each waits for its sum.
    batch = lane_rows(_BATCH)
    for first in range(0, len(free), _BATCH):
        count = min(_BATCH, len(free) - first)
        for position in range(count):
            group = free[np.uint32(first + position)]
            start = np.uint32(starts[group])
            end = np.uint32(starts[group + np.uint32(1)])
            chances = popularity
            if only[group]:
                chances = if_equal(lane_numbers(), only[group] - 1, popularity, 0)
            if end - start <= _UNITS_AT_ONCE:
                for unit in range(start, end):
                    chances *= load(mixed, kind_of_unit[unit])
            else:
                powers = if_less(0, chances, 0, IMPOSSIBLE)
                due = _UNITS_AT_ONCE
                for unit in range(start, end):
                    if not due:
                        powers = powers + exponent(chances)
                        chances = mantissa(chances)
                        due = _UNITS_AT_ONCE
                    chances = chances * load(mixed, kind_of_unit[unit])
                    due = due - 1
                powers += exponent(chances)
                gap = powers - largest(powers)
                chances = if_less(gap, _SLIGHT_POWER, 0, times_power_of_two(mantissa(chances), gap))
            store(batch, position, chances)
        for position in range(count):
            store(batch, position, load(batch, position) * (np.float32(1) / total(load(batch, position))))
        for position in range(count):
            group = free[np.uint32(first + position)]
            chances = load(batch, position)
            summed += chances
            for unit in range(np.uint32(starts[group]), np.uint32(starts[group + np.uint32(1)])):
                store(seated, kind_of_unit[unit], load(seated, kind_of_unit[unit]) + chances)
    store(groups, 0, summed)
