"""All that the paper's sampler knows of the likelihood, which tempering raises to a ``power``."""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.normal import log_evidence
from nhdp.model.kernels.numerics.randomness import gamma
from nhdp.model.kernels.paper.franchise import Units
from nhdp.model.kernels.state import SIGMA2, Data, Floats, Hyperparameters, Random


class Likelihood(NamedTuple):
    k0: float
    sigma2: float
    power: float


def unit_statistics(data: Data) -> Units:
    return Units(data.y.astype(float), np.ones(len(data.y)))


@inlined
def tempered(prior: Hyperparameters, parameters: Floats, power: float) -> Likelihood:
    return Likelihood(prior.k0, parameters[SIGMA2], power)


@inlined
def evidence(summed: float, size: float, likelihood: Likelihood) -> float:
    """A dish's term in the tempered log-likelihood. It is 0 for an empty dish."""
    return likelihood.power * log_evidence(summed, size, likelihood.k0, likelihood.sigma2)


@helper
def update_likelihood(
    units: Units, dishes: Units, prior: Hyperparameters, parameters: Floats, power: float, rng: Random
) -> float:
    """Gibbs move for σ². Returns the whole log-likelihood after it, untempered, which swaps compare.

    For n units, σ² ~ Inverse-Gamma(shape + b·n/2, scale + b·S/2), where
    S = Σ y² − Σ_k (Σ_A_k y)² / (k0 + n_k).
    """
    count = len(units.sums)
    squares = 0.0
    explained = 0.0
    for y in units.sums:
        squares += y * y
    for dish, summed in enumerate(dishes.sums):
        explained += summed * summed / (prior.k0 + dishes.sizes[dish])
    scale = prior.sigma2_scale + power * max(squares - explained, 0.0) / 2
    sigma2 = parameters[SIGMA2] = scale / gamma(prior.sigma2_shape + power * count / 2, rng)

    log_likelihood = -(count * math.log(sigma2) + squares / sigma2) / 2
    for dish, summed in enumerate(dishes.sums):
        log_likelihood += log_evidence(summed, dishes.sizes[dish], prior.k0, sigma2)
    return log_likelihood
