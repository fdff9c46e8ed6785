"""Draws that NumPy's generator lacks, or makes too slowly for an inner loop."""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.numerics.simd import (
    WIDTH,
    broadcast,
    first_positive,
    if_less,
    larger,
    load,
    mantissa,
    store,
)
from nhdp.model.kernels.numerics.simd_math import exp, log, rows_for, zero_vectors
from nhdp.model.kernels.state import Floats, Integers, Random

_LARGEST_SIMD_SHAPE = 50.0  # float32 would blur the rejection test of a larger one


@inlined
def below(count: int, rng: Random) -> int:
    """A uniform index from 0 to ``count - 1``."""
    return int(rng.random() * count)


@inlined
def two_below(count: int, rng: Random) -> tuple[int, int]:
    """Two different indices."""
    first = below(count, rng)
    return first, (first + 1 + below(count - 1, rng)) % count


@inlined
def pick(weights: Floats, count: int, summed: float, rng: Random) -> int:
    """An index below ``count``, in proportion to weights that add up to ``summed``."""
    left = rng.random() * summed
    for index in range(count):
        left -= weights[index]
        if left < 0:
            return index
    while weights[count - 1] == 0:  # rounding left a crumb
        count -= 1
    return count - 1


@helper
def shuffle(items: Integers, count: int, rng: Random) -> None:
    """Shuffle the first ``count`` items in place."""
    for index in range(1, count):
        other = below(index + 1, rng)
        items[index], items[other] = items[other], items[index]


@helper
def gamma(shape: float, rng: Random) -> float:
    return rng.standard_gamma(shape)


@helper
def log_gamma_draw(shape: float, rng: Random) -> float:
    """The log of a Gamma(shape, 1) draw, which stays finite where a small shape's draw underflows."""
    if shape > 1:
        return math.log(gamma(shape, rng))
    return math.log(gamma(shape + 1, rng)) - rng.standard_exponential() / max(shape, 1e-20)


@inlined
def _split_mix(seed: np.uint64, index: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood 2014), which gives many numbers at once from one draw."""
    bits = seed + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def uniforms(count: int, rng: Random) -> Floats:
    """So many uniforms on [0, 1), from one draw of the generator."""
    drawn = np.empty(count)
    seed = np.uint64(rng.random() * 2.0**64)
    for index in range(count):
        drawn[index] = np.int64(_split_mix(seed, index) >> np.uint64(11)) * 2.0**-53
    return drawn


@helper
def uniform_rows(rows: int, rng: Random) -> Floats:
    """Rows of uniforms that are neither 0 nor 1 in float32."""
    drawn = zero_vectors(rows)
    seed = np.uint64(rng.random() * 2.0**64)
    pairs = drawn.view(np.uint64)
    for index in range(len(pairs)):
        pairs[index] = _split_mix(seed, index)
    for row in range(rows):
        store(drawn, row, mantissa(load(drawn, row)) - (1 - 2.0**-24))
    return drawn


@helper
def log_gamma_draws(shapes: Floats, rng: Random) -> Floats:
    """``log_gamma_draw`` for each, by Cheng's (1977) rejection from a log-logistic, on SIMD vectors."""
    rows = rows_for(len(shapes))
    drawn = zero_vectors(rows)
    random = uniform_rows(8 * rows, rng)
    used = 0
    for index, shape in enumerate(shapes):
        drawn[index] = min(shape, _LARGEST_SIMD_SHAPE)
    for row in range(rows):
        wanted = larger(load(drawn, row), 1e-20)
        shape = if_less(wanted, 1, wanted + 1, wanted)
        slope = exp(0.5 * log(2 * shape - 1))
        result = broadcast(0)
        waiting = broadcast(1)
        while first_positive(waiting) < WIDTH:
            if used + 3 > 8 * rows:
                random = uniform_rows(8 * rows, rng)
                used = 0
            first = load(random, used)
            second = load(random, used + 1)
            used += 2
            step = log(first / (1 - first)) / slope
            bound = shape * (1 + step - exp(step)) + slope * step - math.log(4)
            result = if_less(0, waiting, step, result)
            waiting = if_less(log(first * first * second), bound, 0, waiting)
        store(drawn, row, log(shape) + result + if_less(wanted, 1, log(load(random, used)) / wanted, 0))
        used += 1
    logs = np.zeros(len(shapes))
    for index, shape in enumerate(shapes):
        logs[index] = drawn[index] if shape < _LARGEST_SIMD_SHAPE else log_gamma_draw(shape, rng)
    return logs
