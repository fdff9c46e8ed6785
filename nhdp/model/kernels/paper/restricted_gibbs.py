"""Jain and Neal's (2004) proposal of a split, for the units of a table or the tables of a dish.

Two founders hold a side each. The other items take sides at random, and some Gibbs scans between the
two sides lead to the *launch state*. One more scan is the proposal.

``halves`` has a row for each side, and ``rest`` one for whatever else eats that side's dish. Unless the
sides' dishes are ``apart``, the choice of sides leaves the likelihood as it is.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined, widened
from nhdp.model.kernels.moves.sequential_allocation import choose_side
from nhdp.model.kernels.paper.franchise import Units
from nhdp.model.kernels.paper.likelihood import Likelihood, evidence
from nhdp.model.kernels.state import Floats, Integers, Random

# The columns of ``halves`` and ``rest``.
COUNT = 0  # items
SUM = 1  # their summed y
SIZE = 2  # their units


@inlined
def shift(halves: Floats, side: int, sign: float, summed: float, size: float) -> None:
    """Add an item to a side, or with a sign of -1 take it away."""
    halves[side, COUNT] += sign
    halves[side, SUM] += sign * summed
    halves[side, SIZE] += sign * size


@inlined
def _fit(halves: Floats, rest: Floats, summed: float, size: float, likelihood: Likelihood) -> float:
    """The log-likelihood of both dishes, if so much went from side 0 to side 1."""
    fit = evidence(rest[0, SUM] + halves[0, SUM] - summed, rest[0, SIZE] + halves[0, SIZE] - size, likelihood)
    return fit + evidence(
        rest[1, SUM] + halves[1, SUM] + summed, rest[1, SIZE] + halves[1, SIZE] + size, likelihood
    )


@helper
def log_split_odds(halves: Floats, rest: Floats, apart: bool, likelihood: Likelihood) -> float:
    """The log posterior of two sides over that of all on side 0, but for the terms with a concentration."""
    first = halves[0, COUNT]
    second = halves[1, COUNT]
    odds = math.lgamma(first) + math.lgamma(second) - math.lgamma(first + second)
    if apart:
        odds += _fit(halves, rest, 0.0, 0.0, likelihood)
        odds -= _fit(halves, rest, -halves[1, SUM], -halves[1, SIZE], likelihood)
    return odds


@helper
def propose_sides(
    items: Units,
    others: Integers,
    sides: Integers,
    halves: Floats,
    rest: Floats,
    apart: bool,
    likelihood: Likelihood,
    scans: int,
    splitting: bool,
    rng: Random,
) -> float:
    """The log-chance that the last scan gives ``sides``, which a split draws and a merge leaves alone.

    ``sides`` has an entry for each of ``others``, and ``halves`` is kept in step with it.
    """
    if len(others) == 0:
        return 0.0
    sums, sizes = items
    now = np.zeros(len(others), np.int32)
    for index, item in enumerate(others):
        now[index] = rng.random() < 0.5
        shift(halves, widened(sides[index]), -1.0, sums[item], sizes[item])
        shift(halves, widened(now[index]), 1.0, sums[item], sizes[item])

    fit = _fit(halves, rest, 0.0, 0.0, likelihood)
    log_proposal = 0.0
    for scan in range(scans + 1):
        for index, item in enumerate(others):
            here = widened(now[index])
            there = 1 - now[index]
            summed = sums[item]
            size = sizes[item]
            sign = there - here
            moved_fit = _fit(halves, rest, sign * summed, sign * size, likelihood) if apart else fit
            stayers = halves[here, COUNT] - 1
            hosts = halves[there, COUNT]
            if scan < scans:
                moves = rng.random() * (hosts + stayers * math.exp(fit - moved_fit)) < hosts
            else:
                log_odds = moved_fit - fit + math.log(hosts / stayers)
                chosen, log_chance = choose_side(log_odds, splitting, sides[index] != here, rng)
                moves = chosen == 1
                log_proposal = log_proposal + log_chance
                sides[index] = there if moves else here
            if moves:
                shift(halves, here, -1.0, summed, size)
                shift(halves, there, 1.0, summed, size)
                now[index] = there
                fit = moved_fit
    return log_proposal
