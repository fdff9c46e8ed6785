"""Draws that NumPy's generator lacks, or makes too slowly for an inner loop."""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.state import Floats, Integers, Random


@inlined
def below(count: int, rng: Random) -> int:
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


@helper
def uniforms(count: int, rng: Random) -> Floats:
    """float32 uniforms, two from each 53-bit draw."""
    drawn = np.empty(count + 1, np.float32)
    for index in range(0, count, 2):
        bits = int(rng.random() * 2.0**48)
        drawn[index] = (bits >> 24) * 2.0**-24
        drawn[index + 1] = (bits & 0xFFFFFF) * 2.0**-24
    return drawn
