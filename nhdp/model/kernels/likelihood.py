"""All that the moves know of the likelihood, which is ``normal``, ``counts`` or ``measured``.

A set of units enters a move only through its ``size`` and the ``summed`` y.
"""

import math
from typing import NamedTuple

from nhdp.model.kernels import counts, measured, normal
from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.numerics.simd import Vector, load, store
from nhdp.model.kernels.numerics.simd_math import rows_for
from nhdp.model.kernels.state import SIGMA2, Data, Floats, Hyperparameters, Random, State

# The columns of an array of levels. Only the Hamiltonian move has the last two.
FIRST = 0  # the two numbers that ``log_density`` takes, as each likelihood's module defines them
SECOND = 1
Y_SLOPE = 2  # the log-density's derivative in the level is y × this + size × the next
SIZE_SLOPE = 3


class Likelihood(NamedTuple):
    """The hyperparameters that a dish's evidence depends on."""

    of_counts: bool
    k0: float
    sigma2: float
    shapes: tuple[float, float]
    log_constant: float  # of the beta prior


class DishTotals(NamedTuple):
    """Each dish's totals, with float32 copies for SIMD. float32 alone would drift as tables come and go."""

    sums: Floats
    sizes: Floats
    vector_sums: Floats
    vector_sizes: Floats
    log_evidence: Floats  # for counts


@inlined
def likelihood_of(prior: Hyperparameters, parameters: Floats) -> Likelihood:
    shapes = prior.count_shapes
    log_constant = counts.log_beta(shapes[0], shapes[1]) if shapes[0] > 0 else 0.0
    return Likelihood(shapes[0] > 0, prior.k0, parameters[SIGMA2], shapes, log_constant)


@inlined
def log_evidence(summed: float, size: float, likelihood: Likelihood) -> float:
    """The log-likelihood of a dish with its level integrated out, less terms that no partition changes."""
    if likelihood.of_counts:
        first, second = likelihood.shapes
        return counts.log_beta(first + summed, second + size) - likelihood.log_constant
    return normal.log_evidence(summed, size, likelihood.k0, likelihood.sigma2)


@inlined
def score_dishes(
    summed: float, size: float, dishes: DishTotals, count: int, likelihood: Likelihood, scores: Floats
) -> None:
    """How well each dish predicts a table, in logs and up to a constant."""
    if likelihood.of_counts:
        alone = log_evidence(summed, size, likelihood)  # keeps the scores near zero, where float32 is precise
        for dish in range(count):
            scores[dish] = 0.0
            if dishes.sizes[dish] > 0:
                joined = log_evidence(dishes.sums[dish] + summed, dishes.sizes[dish] + size, likelihood)
                scores[dish] = joined - dishes.log_evidence[dish] - alone
        return
    for row in range(rows_for(count)):
        sums = load(dishes.vector_sums, row)
        sizes = load(dishes.vector_sizes, row)
        store(scores, row, normal.log_predictive(summed, size, sums, sizes, likelihood.k0, likelihood.sigma2))


@inlined
def has_sizes(prior: Hyperparameters) -> bool:
    """Whether units differ in size."""
    return prior.count_shapes[0] > 0 or prior.is_measured


@inlined
def log_density(y: Floats, sizes: Floats, row: int, first: float, second: float, sized: bool) -> Vector:
    """The log-density of a row of units at a level, less terms that all levels share."""
    if sized:
        return load(y, row) * first + load(sizes, row) * second
    return normal.log_density(load(y, row), first, second)


@helper
def draw_levels(data: Data, prior: Hyperparameters, state: State, rng: Random) -> Floats:
    """Draw each dish's level, as two numbers. The normal model also draws σ², into the state."""
    if prior.count_shapes[0] > 0:
        return counts.draw_levels(data, prior.count_shapes, state, rng)
    if prior.is_measured:
        return measured.draw_levels(data, prior.k0, state, rng)
    return normal.draw_levels(data, prior, state, rng)


@inlined
def level_from(numbers: Floats, likelihood: Likelihood) -> float:
    """A level as one unbounded number, which for counts is a log-odds."""
    return float(numbers[FIRST] - numbers[SECOND] if likelihood.of_counts else numbers[FIRST])


@inlined
def unit_information(typical: float, likelihood: Likelihood) -> float:
    """What one unit adds to the precision of such a level, from what it would add if σ² were 1."""
    return typical if likelihood.of_counts else typical / likelihood.sigma2


@inlined
def prior_information(summed: float, size: float, likelihood: Likelihood) -> float:
    """The precision of such a level, given units with these totals."""
    if likelihood.of_counts:
        return 1 + 1 / (1 / (summed + likelihood.shapes[0]) + 1 / (size + likelihood.shapes[1]))
    return (size + likelihood.k0) / likelihood.sigma2


@helper
def describe_level(
    level: float, summed: float, size: float, likelihood: Likelihood, sized: bool, numbers: Floats
) -> tuple[float, float]:
    """The log posterior of a level given these totals, and its slope.

    ``numbers`` gets the level's two numbers, and the slopes of the log-density in y and in size.
    """
    if likelihood.of_counts:
        spill = math.log1p(math.exp(-abs(level)))
        by_y = min(level, 0.0) - spill
        by_size = min(-level, 0.0) - spill
        slopes = math.exp(by_size), -math.exp(by_y)
        summed = summed + likelihood.shapes[0]
        size = size + likelihood.shapes[1]
    else:
        precision = 1 / likelihood.sigma2
        by_y = level * precision
        by_size = -level * level * precision / 2
        slopes = precision, -by_y
        size += likelihood.k0
    numbers[FIRST], numbers[SECOND] = (by_y, by_size) if sized else (level, slopes[0])
    numbers[Y_SLOPE], numbers[SIZE_SLOPE] = slopes
    return summed * by_y + size * by_size, summed * slopes[0] + size * slopes[1]
