"""Leapfrog steps, in which a *drift* moves the position and a *kick* changes the momenta.

The position is each open restaurant's mixture weight and dish weights, and each dish's level. A restaurant's
total weight, which nothing else depends on, is held near 1. Each coordinate moves in steps of about the
spread that it would have if the labels were known. That spread depends on the other coordinates, so they
drift in turn, there and back, which keeps a step reversible.
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.likelihood import Likelihood, describe_level
from nhdp.model.kernels.moves.mixture import Mixture
from nhdp.model.kernels.numerics.simd import (
    WIDTH,
    Vector,
    broadcast,
    if_less,
    lane_numbers,
    load,
    sqrt,
    store,
    total,
)
from nhdp.model.kernels.numerics.simd_math import log
from nhdp.model.kernels.state import Floats

_FEW = 0.5  # a count below this slows down
_LEAST_PRECISION = 4.0  # of the log of a restaurant's total weight
_PRECISION_PER_UNIT = 1 / 8  # what each of its units adds to that

MOVING_DISH = np.dtype(
    [
        ("level", float),  # θ as one unbounded number
        ("momentum", float),  # of the level
        ("held_y", float),  # the summed y of its units in held groups
        ("held_size", float),  # and their summed size
        ("pull", float),  # α1·β, its Dirichlet parameter in every restaurant
        ("slope", float),  # in the level, of its log prior and the held units' log-likelihood
        ("least_precision", float),  # of the level, were there no units in open restaurants
        ("unit_precision", float),  # what each such unit adds to that
    ],
    align=True,
)


class Particle(NamedTuple):
    """What moves, beside the mixture. Only the first dishes do, which tend to be the largest."""

    likelihood: Likelihood
    alpha1: float
    dishes: np.ndarray  # a MOVING_DISH for each that moves
    momenta: Floats  # a SIMD vector for each one's weights, and last one for the mixture weights
    units_each: Floats  # about how many units a group has, in each restaurant


@inlined
def total_precision(mixture_weights: Vector, units_each: Vector, alpha1: float) -> Vector:
    """λ, the precision of the log of a restaurant's total weight."""
    return _LEAST_PRECISION + _PRECISION_PER_UNIT * _crowd(mixture_weights, units_each, alpha1)


@helper
def drift(mixture: Mixture, particle: Particle, step_size: float) -> float:
    """Move the position along the momenta for one step. Returns the log of the change in volume.

    Its five turns read the same backwards: half a step of the mixture weights, half of the levels, a whole
    step of the dish weights, half of the levels, and half of the mixture weights.
    """
    mixture_weights = mixture.mixture_weights
    weights = mixture.weights
    dishes = particle.dishes
    momenta = particle.momenta
    is_open = if_less(lane_numbers(), mixture.open, 1, 0)
    log_volume = broadcast(0)
    for turn in range(5):
        units = load(mixture_weights, 0) * load(particle.units_each, 0) * is_open
        crowd = _crowd(load(mixture_weights, 0), load(particle.units_each, 0), particle.alpha1)
        if turn in (1, 3):
            for dish in range(len(dishes)):
                step = _level_step(dishes, dish, units, weights)
                dishes[dish].level += step_size / 2 * dishes[dish].momentum * step
        elif turn == 2:
            for dish in range(len(dishes)):
                log_volume += _drift_count(weights, dish, crowd, load(momenta, dish) * step_size)
        else:
            distance = load(momenta, len(dishes)) * (step_size / 2)
            log_volume += _drift_count(mixture_weights, 0, broadcast(1), distance)
    return float(total(log_volume * is_open))


@helper
def update_levels(mixture: Mixture, particle: Particle) -> float:
    """Bring the mixture's levels up to date. Returns their log prior, with the held units' likelihood."""
    log_density = 0.0
    dishes = particle.dishes
    for dish in range(len(dishes)):
        level = dishes[dish].level
        summed = dishes[dish].held_y
        size = dishes[dish].held_size
        density, dishes[dish].slope = describe_level(
            level, summed, size, particle.likelihood, mixture.sized, mixture.levels[dish]
        )
        log_density += density
    return log_density


@helper
def kick(mixture: Mixture, particle: Particle, expected: Floats, time: float) -> None:
    """Change the momenta by the force over ``time``, given the surrogate's ``expected_counts``."""
    weights = mixture.weights
    dishes = particle.dishes
    momenta = particle.momenta
    count = len(mixture.levels)
    mixture_weights = load(mixture.mixture_weights, 0)
    units_each = load(particle.units_each, 0)
    alpha1 = particle.alpha1
    is_open = if_less(lane_numbers(), mixture.open, 1, 0)
    summed = load(weights, count)
    seated = broadcast(alpha1)
    for dish in range(count):
        summed = summed + load(weights, dish)
        seated = seated + load(expected, dish)
    log_total = log(summed)
    precision = total_precision(mixture_weights, units_each, alpha1)
    seated = (seated + precision * log_total) / summed
    crowd = _crowd(mixture_weights, units_each, alpha1)

    # Each slope is that of log p, in the log of a weight or in a level.
    for dish in range(len(dishes)):
        slope = load(expected, dish) + dishes[dish].pull - seated * load(weights, dish)
        force = _force(slope, crowd * load(weights, dish))
        store(momenta, dish, load(momenta, dish) + force * is_open * time)
        step = _level_step(dishes, dish, mixture_weights * units_each * is_open, weights)
        dishes[dish].momentum += time * step * (dishes[dish].slope + total(load(expected, count + dish)))
    slope = load(expected, 2 * count) - mixture_weights
    by_precision = 1 / precision - log_total * log_total  # a mixture weight also acts through λ
    slope += by_precision * mixture_weights * units_each * (_PRECISION_PER_UNIT / 2)
    store(momenta, len(dishes), load(momenta, len(dishes)) + _force(slope, mixture_weights) * is_open * time)


@helper
def log_prior_less_kinetic(mixture: Mixture, particle: Particle) -> float:
    """The log prior of the logs of the mixture weights and dish weights, less the kinetic energy."""
    weights = mixture.weights
    dishes = particle.dishes
    momenta = particle.momenta
    log_density = 0.0
    for restaurant in range(mixture.open):
        summed = 0.0
        mixture_weight = float(mixture.mixture_weights[restaurant])
        for dish in range(len(mixture.levels) + 1):
            summed += weights[dish * WIDTH + restaurant]
        for dish in range(len(dishes)):
            log_density += dishes[dish].pull * math.log(np.float64(weights[dish * WIDTH + restaurant]))
        log_total = math.log(summed)
        precision = total_precision(mixture_weight, particle.units_each[restaurant], particle.alpha1)
        log_normal = (math.log(precision) - precision * log_total * log_total) / 2
        log_density += log_normal - particle.alpha1 * log_total - mixture_weight
    for row in range(len(dishes) + 1):
        log_density -= total(load(momenta, row) * load(momenta, row)) / 2
    for dish in range(len(dishes)):
        log_density -= dishes[dish].momentum * dishes[dish].momentum / 2
    return log_density


@inlined
def _crowd(mixture_weights: Vector, units_each: Vector, alpha1: float) -> Vector:
    """About how many units a restaurant's shares rest on."""
    return (mixture_weights + 1) * units_each + alpha1


@inlined
def _level_step(dishes: np.ndarray, dish: int, units: Vector, weights: Floats) -> float:
    """About the sd of a dish's level, if the labels were known."""
    eaters = total(units * load(weights, dish))
    return 1 / math.sqrt(dishes[dish].least_precision + dishes[dish].unit_precision * eaters)


@inlined
def _drift_count(weights: Floats, row: int, crowd: Vector, distance: Vector) -> Vector:
    """Move a row of weights as the counts n = crowd × weight. Returns the log of the change in volume.

    A count moves evenly in 2√n − 2·few/√n, so never to zero.
    """
    before = sqrt(crowd * load(weights, row))
    inverse = 2 * _FEW / before
    moved = 2 * before - inverse + distance
    slope = sqrt(moved * moved + 16 * _FEW)
    after = if_less(0, moved, (moved + slope) * 0.25, 4 * _FEW / (slope - moved))
    store(weights, row, after * after * (1 / crowd))
    return log((2 * before + inverse) / slope)


@inlined
def _force(slope: Vector, count: Vector) -> Vector:
    """The force on such a count, from the slope of the log posterior in its log."""
    inverse = 1 / (count + _FEW)
    return (slope + 0.5 * (_FEW - count) * inverse) * sqrt(count) * inverse
