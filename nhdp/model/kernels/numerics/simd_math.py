"""``exp``, ``log`` and categorical draws on SIMD vectors, good to float32's precision."""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.numerics.simd import (
    WIDTH,
    Vector,
    broadcast,
    first_positive,
    if_less,
    larger,
    largest,
    load,
    nearest_power_of_two,
    rounded,
    running_total,
    store,
    times_power_of_two,
    total,
)
from nhdp.model.kernels.state import Floats

IMPOSSIBLE = -1e30  # a log-probability of zero that still allows arithmetic
_LN2 = math.log(2)
FLUSH_BELOW = -41.0  # e⁻⁴¹ is 10⁻¹⁸, so a product of two results is never a slow denormal


@inlined
def rows_for(count: int) -> int:
    """How many vectors it takes to hold ``count`` values."""
    return (count + WIDTH - 1) // WIDTH


@helper
def zero_vectors(rows: int) -> Floats:
    """Zeroed room for so many SIMD vectors, each in one cache line."""
    room = np.zeros((rows + 1) * WIDTH, np.float32)
    start = -int(room.ctypes.data // 4 % WIDTH) % WIDTH
    return room[start : start + rows * WIDTH]


@inlined
def exp(x: Vector) -> Vector:
    """eˣ, for x below 88. Results under 10⁻¹⁸ are zero."""
    power = rounded(x * (1 / _LN2))
    rest = x - power * _LN2
    series = 1 + rest * (
        1 + rest * (1 / 2 + rest * (1 / 6 + rest * (1 / 24 + rest * (1 / 120 + rest * (1 / 720)))))
    )
    return if_less(x, FLUSH_BELOW, 0, times_power_of_two(series, power))


@inlined
def log(x: Vector) -> Vector:
    """The natural log of x, which must be positive and not denormal."""
    power = nearest_power_of_two(x)
    near_one = times_power_of_two(x, 0 - power)
    ratio = (near_one - 1) / (near_one + 1)
    square = ratio * ratio
    return power * _LN2 + ratio * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@inlined
def unlog(log_weights: Floats, rows: int) -> None:
    """Replace the logs in all lanes of so many rows by their weights, relative to the largest."""
    peak = load(log_weights, 0)
    for row in range(1, rows):
        peak = larger(peak, load(log_weights, row))
    best = largest(peak)
    for row in range(rows):
        store(log_weights, row, exp(load(log_weights, row) - best))


@inlined
def draw_lane(weights: Floats, rows: int, uniform: float, otherwise: int) -> int:
    """Draw one of all the lanes of so many rows by its weight, or ``otherwise`` if rounding leaves none."""
    summed = load(weights, 0)
    for row in range(1, rows):
        summed += load(weights, row)
    left = broadcast(total(summed)) * uniform
    drawn = rows * WIDTH
    for row in range(rows):
        weight = load(weights, row)
        lane = first_positive(if_less(left, running_total(weight), weight, 0))
        drawn = min(drawn, row * WIDTH + lane + lane // WIDTH * rows * WIDTH)
        left -= total(weight)
    return drawn if drawn < rows * WIDTH else otherwise
