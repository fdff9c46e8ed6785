"""Each restaurant's dishes, and offering a group a seat among them."""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.normal import log_predictive
from nhdp.model.kernels.numerics.randomness import pick
from nhdp.model.kernels.numerics.simd import broadcast, if_less, larger, largest, load, store, total
from nhdp.model.kernels.numerics.simd_math import IMPOSSIBLE, exp, rows_for, zero_vectors
from nhdp.model.kernels.state import ALPHA0, SIGMA2, Floats, Integers, Random


class Menus(NamedTuple):
    """The totals of each restaurant's dishes, and its number of groups."""

    sums: Floats  # (restaurant, dish)
    sizes: Floats  # 0 where a position is free
    lengths: Integers  # no dish lies at or beyond this position
    groups: Floats


class Draft(NamedTuple):
    """Room to try a group on a copy of one menu, and what the trial needs to know."""

    sums: Floats
    sizes: Floats
    weights: Floats
    k0: float
    sigma2: float
    alpha0: float


@helper
def empty_menus(restaurants: int, width: int) -> Menus:
    shape = (restaurants, width)
    return Menus(np.zeros(shape), np.zeros(shape), np.zeros(restaurants, np.int32), np.zeros(restaurants))


@helper
def empty_draft(units: int, k0: float, parameters: Floats) -> Draft:
    rows = rows_for(units + 1)
    return Draft(
        zero_vectors(rows), zero_vectors(rows), zero_vectors(rows), k0, parameters[SIGMA2], parameters[ALPHA0]
    )


@inlined
def count_in(
    menus: Menus, restaurant: int, y: Floats, dishes: Integers, start: int, stop: int, sign: float
) -> None:
    """Add a group's units to a menu, or with a ``sign`` of -1 take them off."""
    menus.groups[restaurant] += sign
    for unit in range(start, stop):
        dish = dishes[unit]
        menus.sizes[restaurant, dish] += sign
        menus.sums[restaurant, dish] += sign * y[unit]
        if menus.sizes[restaurant, dish] == 0:
            menus.sums[restaurant, dish] = 0
        menus.lengths[restaurant] = max(menus.lengths[restaurant], dish + 1)


@helper
def offer_seats(
    menus: Menus, restaurant: int, y: Floats, dishes: Integers, drawing: bool, draft: Draft, rng: Random
) -> float:
    """Let a group's units pick dishes one by one, old or new, or follow the ``dishes`` that they have.

    Returns the log importance weight: the joint density of units and dishes over the chance of the picks.
    """
    sums, sizes, weights, k0, sigma2, alpha0 = draft
    length = menus.lengths[restaurant]
    crowd = 0.0
    log_weight = 0.0
    for dish in range(length):
        sums[dish] = menus.sums[restaurant, dish]
        sizes[dish] = menus.sizes[restaurant, dish]
        crowd += sizes[dish]
    for unit in range(len(y)):
        new = 0
        while sizes[new]:
            new += 1
        length = max(length, new + 1)
        peak = broadcast(IMPOSSIBLE)
        summed = broadcast(0)
        for row in range(rows_for(length)):
            fit = log_predictive(y[unit], 1.0, load(sums, row), load(sizes, row), k0, sigma2)
            store(weights, row, fit)
        sizes[new] = alpha0
        for row in range(rows_for(length)):
            store(weights, row, if_less(0, load(sizes, row), load(weights, row), IMPOSSIBLE))
            peak = larger(peak, load(weights, row))
        best = largest(peak)
        for row in range(rows_for(length)):
            weight = load(sizes, row) * exp(load(weights, row) - best)
            store(weights, row, weight)
            summed += weight
        sizes[new] = 0
        log_weight += best + math.log(total(summed) / (crowd + unit + alpha0))
        if drawing:
            dishes[unit] = pick(weights, length, total(summed), rng)
        sums[dishes[unit]] += y[unit]
        sizes[dishes[unit]] += 1
        length = max(length, dishes[unit] + 1)
    for row in range(rows_for(length)):
        store(sums, row, broadcast(0))
        store(sizes, row, broadcast(0))
    return log_weight
