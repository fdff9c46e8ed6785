"""The paper's likelihood: y ~ Normal(θ, σ²), θ ~ Normal(0, σ²/k0), σ² ~ Inverse-Gamma(shape, scale).

θ is a dish's *level*, which is kept beside the precision 1/σ².
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.numerics.randomness import gamma
from nhdp.model.kernels.numerics.simd import Vector, broadcast
from nhdp.model.kernels.numerics.simd_math import log
from nhdp.model.kernels.state import SIGMA2, Data, Floats, Hyperparameters, Random, State


@inlined
def log_evidence(summed: float, size: float, k0: float, sigma2: float) -> float:
    """The log-likelihood of a dish with its level integrated out, less terms that no partition changes."""
    return 0.5 * (math.log(k0 / (k0 + size)) + summed * summed / (sigma2 * (k0 + size)))


@inlined
def log_predictive(
    summed: float, size: float, dish_sums: Vector, dish_sizes: Vector, k0: float, sigma2: float
) -> Vector:
    """How well each dish predicts a table, up to a constant."""
    level_variance = 1 / (dish_sizes + k0)
    gap = summed / size - dish_sums * level_variance
    variance = level_variance + 1 / size
    return -0.5 * (log(variance) + gap * gap / (variance * sigma2))


@inlined
def log_density(y: Vector, level: float, precision: float) -> Vector:
    """The log-density of units at a level, less terms that are the same for all levels."""
    gap = y - level
    return gap * gap * (broadcast(precision) * -0.5)


@helper
def draw_levels(data: Data, prior: Hyperparameters, state: State, rng: Random) -> Floats:
    """Draw σ², which goes into the state, and then each dish's level.

    For n units, of which n_k eat dish k and have the shrunk mean μ_k = Σ y / (n_k + k0):

        σ²  ~ Inverse-Gamma(shape + n/2, scale + (Σ_i (y_i − μ_k(i))² + k0·Σ_k μ_k²) / 2)
        θ_k ~ Normal(μ_k, σ² / (n_k + k0))
    """
    y = data.y
    dish_of_unit = state.dish_of_unit
    dishes = len(state.dish_weights) - 1
    levels = np.zeros(dishes)
    precisions = np.zeros(dishes)
    for unit in range(len(y)):
        levels[dish_of_unit[unit]] += y[unit]
        precisions[dish_of_unit[unit]] += 1
    squares = 0.0
    for dish in range(dishes):
        precisions[dish] += prior.k0
        levels[dish] /= precisions[dish]
        squares += prior.k0 * levels[dish] * levels[dish]
    for unit in range(len(y)):
        gap = y[unit] - levels[dish_of_unit[unit]]
        squares += gap * gap
    sigma2 = (prior.sigma2_scale + squares / 2) / gamma(prior.sigma2_shape + len(y) / 2, rng)
    state.parameters[SIGMA2] = sigma2
    drawn = np.zeros((dishes, 2))
    for dish in range(dishes):
        drawn[dish, 0] = levels[dish] + rng.standard_normal() * math.sqrt(sigma2 / precisions[dish])
        drawn[dish, 1] = 1 / sigma2
    return drawn
