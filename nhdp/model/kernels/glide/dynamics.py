"""How a position moves: each open restaurant's popularity and weights, and each dish's level.

A restaurant's total weight, which nothing else depends on, is tethered near 1. Each coordinate moves in steps
of about the spread that it would have if the labels were known. That spread depends on the other
coordinates, so they drift in turn, there and back, which keeps a step reversible.
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.lane_math import log
from nhdp.model.kernels.lanes import WIDTH, Lanes, if_less, lane_numbers, load, root, spread, store, total
from nhdp.model.kernels.likelihood import Likelihood, describe_level
from nhdp.model.kernels.mixture import Mixture
from nhdp.model.kernels.state import Floats

_FEW = 0.5  # a count below this slows down
# the precision of a log total, and what each unit adds to it
_TETHER = 4.0
_TETHER_EACH = 1 / 8
# The columns of ``Particle.dishes``. The last two give a level's precision: a floor, and so much a unit.
LEVEL, MOMENTUM, HELD_Y, HELD_SIZE, PULL, SLOPE, LEAST, EACH = range(8)


class Particle(NamedTuple):
    """What moves, beside the mixture. Only the first dishes do, which tend to be the largest."""

    likelihood: Likelihood
    alpha1: float
    dishes: Floats  # a row for each that moves
    momenta: Floats  # a row of lanes for each one's weights, and last one for the popularity
    units_each: Floats  # about how many units a group has, in each restaurant


@inlined
def tether(popularity: Lanes, units_each: Lanes, alpha1: float) -> Lanes:
    return _TETHER + _TETHER_EACH * _crowd(popularity, units_each, alpha1)


@helper
def drift(mixture: Mixture, particle: Particle, stride: float) -> float:
    """Returns the log of the change in volume."""
    popularity = mixture.popularity
    weights = mixture.weights
    dishes = particle.dishes
    momenta = particle.momenta
    is_open = if_less(lane_numbers(), mixture.open, 1, 0)
    log_volume = spread(0)
    for turn in range(5):
        units = load(popularity, 0) * load(particle.units_each, 0) * is_open
        crowd = _crowd(load(popularity, 0), load(particle.units_each, 0), particle.alpha1)
        if turn % 2:
            for dish in range(len(dishes)):
                dishes[dish, LEVEL] += (
                    stride / 2 * dishes[dish, MOMENTUM] * _level_step(dishes, dish, units, weights)
                )
        elif turn == 2:
            for dish in range(len(dishes)):
                log_volume += _drift_count(weights, dish, crowd, load(momenta, dish) * stride)
        else:
            log_volume += _drift_count(popularity, 0, spread(1), load(momenta, len(dishes)) * (stride / 2))
    return float(total(log_volume * is_open))


@helper
def settle_levels(mixture: Mixture, particle: Particle) -> float:
    """Bring the mixture's levels up to date. Returns their log prior, with the held units' likelihood."""
    log_density = 0.0
    dishes = particle.dishes
    for dish in range(len(dishes)):
        level = dishes[dish, LEVEL]
        summed = dishes[dish, HELD_Y]
        size = dishes[dish, HELD_SIZE]
        density, dishes[dish, SLOPE] = describe_level(
            level, summed, size, particle.likelihood, mixture.sized, mixture.levels[dish]
        )
        log_density += density
    return log_density


@helper
def kick(mixture: Mixture, particle: Particle, expected: Floats, time: float) -> None:
    weights = mixture.weights
    dishes = particle.dishes
    momenta = particle.momenta
    count = len(mixture.levels)
    popularity = load(mixture.popularity, 0)
    units_each = load(particle.units_each, 0)
    alpha1 = particle.alpha1
    is_open = if_less(lane_numbers(), mixture.open, 1, 0)
    summed = load(weights, count)
    seated = spread(alpha1)
    for dish in range(count):
        summed = summed + load(weights, dish)
        seated = seated + load(expected, dish)
    log_total = log(summed)
    tightness = tether(popularity, units_each, alpha1)
    seated = (seated + tightness * log_total) / summed
    crowd = _crowd(popularity, units_each, alpha1)
    for dish in range(len(dishes)):
        slope = load(expected, dish) + dishes[dish, PULL] - seated * load(weights, dish)
        store(
            momenta, dish, load(momenta, dish) + _force(slope, crowd * load(weights, dish)) * is_open * time
        )
        step = _level_step(dishes, dish, popularity * units_each * is_open, weights)
        dishes[dish, MOMENTUM] += time * step * (dishes[dish, SLOPE] + total(load(expected, count + dish)))
    slope = load(expected, 2 * count) - popularity
    slope += (1 / tightness - log_total * log_total) * popularity * units_each * (_TETHER_EACH / 2)
    store(momenta, len(dishes), load(momenta, len(dishes)) + _force(slope, popularity) * is_open * time)


@helper
def log_balance(mixture: Mixture, particle: Particle) -> float:
    """The log prior of the logs of the popularity and the weights, less the kinetic energy."""
    weights = mixture.weights
    dishes = particle.dishes
    momenta = particle.momenta
    balance = 0.0
    for restaurant in range(mixture.open):
        summed = 0.0
        popularity = float(mixture.popularity[restaurant])
        for dish in range(len(mixture.levels) + 1):
            summed += weights[dish * WIDTH + restaurant]
        for dish in range(len(dishes)):
            balance += dishes[dish, PULL] * math.log(np.float64(weights[dish * WIDTH + restaurant]))
        log_total = math.log(summed)
        tightness = tether(popularity, particle.units_each[restaurant], particle.alpha1)
        balance += (
            (math.log(tightness) - tightness * log_total * log_total) / 2
            - particle.alpha1 * log_total
            - popularity
        )
    for row in range(len(dishes) + 1):
        balance -= total(load(momenta, row) * load(momenta, row)) / 2
    for dish in range(len(dishes)):
        balance -= dishes[dish, MOMENTUM] * dishes[dish, MOMENTUM] / 2
    return balance


@inlined
def _crowd(popularity: Lanes, units_each: Lanes, alpha1: float) -> Lanes:
    """About how many units a restaurant's shares rest on."""
    return (popularity + 1) * units_each + alpha1


@inlined
def _level_step(dishes: Floats, dish: int, units: Lanes, weights: Floats) -> float:
    return 1 / math.sqrt(dishes[dish, LEAST] + dishes[dish, EACH] * total(units * load(weights, dish)))


@inlined
def _drift_count(weights: Floats, row: int, crowd: Lanes, distance: Lanes) -> Lanes:
    """A count n moves evenly in 2√n − 2·few/√n, so never to zero. Returns the log of the change in volume."""
    before = root(crowd * load(weights, row))
    inverse = 2 * _FEW / before
    moved = 2 * before - inverse + distance
    slope = root(moved * moved + 16 * _FEW)
    after = if_less(0, moved, (moved + slope) * 0.25, 4 * _FEW / (slope - moved))
    store(weights, row, after * after * (1 / crowd))
    return log((2 * before + inverse) / slope)


@inlined
def _force(slope: Lanes, count: Lanes) -> Lanes:
    """On such a count, from the slope of the log posterior in its log."""
    inverse = 1 / (count + _FEW)
    return (slope + 0.5 * (_FEW - count) * inverse) * root(count) * inverse
