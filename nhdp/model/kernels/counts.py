"""The count likelihood: y ~ Poisson(λ), λ ~ Gamma(size, odds p/(1 − p) as its scale), p ~ Beta(a, b).

So y is negative binomial, and p, a dish's *level*, can be integrated out. A unit's ``size`` is in proportion
to its exposure. Counts need not be whole. A level is kept as log p beside log(1 − p), which are what y and
size are multiplied by in the log-density.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.numerics.randomness import log_gamma_draw
from nhdp.model.kernels.numerics.special import log_gamma
from nhdp.model.kernels.state import Data, Floats, Random, State


@helper
def log_beta(first: float, second: float) -> float:
    return log_gamma(first) + log_gamma(second) - log_gamma(first + second)


@helper
def draw_levels(data: Data, shapes: tuple[float, float], state: State, rng: Random) -> Floats:
    """Draw each dish's p from Beta(a + its summed y, b + its summed size), as log p and log(1 − p)."""
    drawn = np.zeros((len(state.dish_weights) - 1, 2))
    for unit, dish in enumerate(state.dish_of_unit):
        drawn[dish, 0] += data.y[unit]
        drawn[dish, 1] += data.sizes[unit]
    for dish in range(len(drawn)):
        first = log_gamma_draw(shapes[0] + drawn[dish, 0], rng)
        second = log_gamma_draw(shapes[1] + drawn[dish, 1], rng)
        spill = math.log1p(math.exp(-abs(first - second)))
        drawn[dish, 0] = min(first - second, 0.0) - spill
        drawn[dish, 1] = min(second - first, 0.0) - spill
    return drawn
