"""The gradient of a surrogate likelihood, in which the units of one kind count as equal.

A mixture's gradient follows from its expected counts, as in the E step of EM. Each kind's likelihood in each
restaurant is found once, whatever its units, and a group then multiplies one SIMD vector for each unit. The
lanes are the open restaurants. Nothing here has to be exact, so long as it depends on the position alone.
"""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.layout import Kinds
from nhdp.model.kernels.likelihood import FIRST, SECOND, SIZE_SLOPE, Y_SLOPE, log_density
from nhdp.model.kernels.moves.mixture import Mixture
from nhdp.model.kernels.numerics.simd import (
    WIDTH,
    broadcast,
    exponent,
    first_positive,
    if_equal,
    if_less,
    lane_numbers,
    larger,
    largest,
    load,
    mantissa,
    store,
    times_power_of_two,
    total,
)
from nhdp.model.kernels.numerics.simd_math import IMPOSSIBLE, exp, zero_vectors
from nhdp.model.kernels.state import Data, Floats, Integers, State

_SLIGHT_FIT = -11.0  # a dish that fits a row of kinds worse than this, in logs, is left out
_LEAST_LIKELIHOOD = 1e-7  # of a kind in a restaurant, as a share of that in all
_UNITS_AT_ONCE = 5  # whose product is still a normal float32
_SLIGHT_POWER = -40  # of two: a restaurant so much less likely than the best gets no share
_BATCH = 32  # groups


class Surrogate(NamedTuple):
    """The surrogate's working arrays. Each dish's anchor has a kind of its own, after the others."""

    kind_of_unit: Integers
    free: Integers  # the groups that are not held
    only: Integers  # for a group that is an anchor, 1 + its restaurant
    mixed: Floats  # a row for each kind: its likelihood in each restaurant, up to a factor
    inverse: Floats  # of the likelihood
    seated: Floats  # its expected units in each restaurant
    fits: Floats  # for each row of kinds, a row for each live dish
    live: Integers  # (row of kinds, dish): the dishes that fit it, and last their number


@helper
def new_surrogate(kinds: Kinds, state: State, mixture: Mixture) -> Surrogate:
    """Make the working arrays for one trajectory."""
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
    return Surrogate(
        kind_of_unit,
        free[:count],
        only,
        zero_vectors(size),
        zero_vectors(size),
        zero_vectors(size),
        zero_vectors((rows + 1) * dishes),
        live,
    )


@helper
def expected_counts(
    data: Data, kinds: Kinds, mixture: Mixture, surrogate: Surrogate, shares: Floats
) -> Floats:
    """What the surrogate expects in each open restaurant, with a lane for each.

    The rows are each dish's expected units, then the gradient of each level, and last the expected groups.
    """
    _mix_kinds(kinds, mixture, surrogate, shares)
    levels = mixture.levels
    seated = surrogate.seated
    fits = surrogate.fits
    live = surrogate.live
    dishes = len(levels)
    expected = zero_vectors(2 * len(levels) + 1)
    _seat_groups(data, mixture, surrogate, expected[2 * dishes * WIDTH :])
    for kind in range(len(seated) // WIDTH):
        store(seated, kind, load(seated, kind) * load(surrogate.inverse, kind))
    for dish in range(dishes):
        unit = mixture.dishes.item[dish]
        units = load(seated, len(kinds.y) + dish)
        store(expected, dish, units)
        store(
            expected,
            dishes + dish,
            units * (data.y[unit] * levels[dish, Y_SLOPE] + data.sizes[unit] * levels[dish, SIZE_SLOPE]),
        )
    slopes_start = len(live) * dishes
    for row in range(len(live)):
        for position in range(live[row, dishes]):
            dish = live[row, position]
            slope = (
                load(kinds.y, row) * levels[dish, Y_SLOPE] + load(kinds.sizes, row) * levels[dish, SIZE_SLOPE]
            )
            store(fits, slopes_start + position, load(fits, row * dishes + position) * slope)
        for position in range(live[row, dishes]):
            dish = live[row, position]
            units = broadcast(0)
            gradient = broadcast(0)
            for lane in range(WIDTH):
                weight = load(seated, row * WIDTH + lane)
                units += weight * fits[np.uint64((row * dishes + position) * WIDTH + lane)]
                gradient += weight * fits[np.uint64((slopes_start + position) * WIDTH + lane)]
            store(expected, dish, load(expected, dish) + units)
            store(expected, dishes + dish, load(expected, dishes + dish) + gradient)
    for dish in range(dishes):
        store(expected, dish, load(expected, dish) * load(shares, dish))
        store(expected, dishes + dish, load(expected, dishes + dish) * load(shares, dish))
    return expected


@helper
def _mix_kinds(kinds: Kinds, mixture: Mixture, surrogate: Surrogate, shares: Floats) -> None:
    """Fill in each kind's likelihood in each restaurant, with its dish summed out."""
    levels = mixture.levels
    mixed = surrogate.mixed
    fits = surrogate.fits
    live = surrogate.live
    dishes = len(mixture.levels)
    for row in range(len(live)):
        peak = broadcast(IMPOSSIBLE)
        first = row * dishes
        count = 0
        for dish in range(dishes):
            fit = log_density(
                kinds.y, kinds.sizes, row, levels[dish, FIRST], levels[dish, SECOND], mixture.sized
            )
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
            one = broadcast(0)
            two = broadcast(0)
            three = broadcast(0)
            four = broadcast(0)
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
        likelihood = larger(load(mixed, kind) * is_open, broadcast(summed) * _LEAST_LIKELIHOOD)
        store(surrogate.inverse, kind, 1 / likelihood)
        store(mixed, kind, likelihood * (np.float32(1) / summed))
        store(surrogate.seated, kind, broadcast(0))


@helper
def _seat_groups(data: Data, mixture: Mixture, surrogate: Surrogate, groups: Floats) -> None:
    """Share each free group among the restaurants by its chances, adding to ``seated`` and ``groups``."""
    starts = data.group_starts
    kind_of_unit = surrogate.kind_of_unit
    mixed = surrogate.mixed
    seated = surrogate.seated
    only = surrogate.only
    mixture_weights = if_less(
        lane_numbers(),
        mixture.open,
        load(mixture.mixture_weights, 0) * load(mixture.restaurants.scales, 0),
        0,
    )
    free = surrogate.free
    summed = broadcast(0)
    # In batches, so that the processor can work on many groups while each waits for its sum.
    batch = zero_vectors(_BATCH)
    for first in range(0, len(free), _BATCH):
        count = min(_BATCH, len(free) - first)
        for position in range(count):
            group = free[np.uint32(first + position)]
            start = np.uint32(starts[group])
            end = np.uint32(starts[group + np.uint32(1)])
            chances = mixture_weights
            if only[group]:
                chances = if_equal(lane_numbers(), only[group] - 1, mixture_weights, 0)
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
