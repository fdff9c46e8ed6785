"""Metropolis–Hastings move: split a dish's tables in two, or merge two dishes.

Two tables are drawn. If they share a dish, each founds a side and the other tables join a side one by
one (sequential allocation, Dahl 2003). If not, their dishes merge, and the same walk gives the chance
of the split that would undo it.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.likelihood import Likelihood, likelihood_of, log_evidence
from nhdp.model.kernels.randomness import shuffle, two_below
from nhdp.model.kernels.record import BY_TABLES, TAKEN, TRIED, count_try
from nhdp.model.kernels.sides import choose_side
from nhdp.model.kernels.state import (
    ALPHA0,
    Floats,
    Hyperparameters,
    Integers,
    Random,
    close_gaps,
    label_count,
)
from nhdp.model.kernels.tables import Tables


@helper
def split_or_merge_dishes(
    tables: Tables, prior: Hyperparameters, parameters: Floats, tries: int, tally: Integers, rng: Random
) -> None:
    dish_of_table = tables.dish
    sums = tables.sums
    sizes = tables.sizes
    count = len(dish_of_table)
    likelihood = likelihood_of(prior, parameters)
    if count < 2:
        return
    slots = label_count(dish_of_table)
    others = np.zeros(count, np.int32)
    sides = np.zeros(count, np.int32)
    halves = np.zeros((2, 3))  # each side's tables, summed y and size
    for _ in range(tries):
        first, second = two_below(count, rng)
        kept = dish_of_table[first]
        other = dish_of_table[second]
        splitting = kept == other
        count_try(tally, BY_TABLES, splitting, TRIED)
        allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this

        members = 0
        halves[0, 0] = 1.0
        halves[0, 1] = sums[first]
        halves[0, 2] = sizes[first]
        halves[1, 0] = 1.0
        halves[1, 1] = sums[second]
        halves[1, 2] = sizes[second]
        for table in range(count):
            dish = dish_of_table[table]
            if dish in (kept, other) and table not in (first, second):
                others[members] = table
                members += 1
                _join(halves, int(dish != kept), sums[table], sizes[table])
        if not splitting and _log_split_odds(halves, likelihood, parameters) > allowance:
            continue  # the proposal's chance can only make this merge less likely

        shuffle(others, members, rng)
        halves[0, 0] = 1.0
        halves[0, 1] = sums[first]
        halves[0, 2] = sizes[first]
        halves[1, 0] = 1.0
        halves[1, 1] = sums[second]
        halves[1, 2] = sizes[second]
        log_proposal = 0.0
        for table in others[:members]:
            log_odds = math.log(halves[1, 0] / halves[0, 0])
            for side in range(2):
                joined = log_evidence(
                    halves[side, 1] + sums[table], halves[side, 2] + sizes[table], likelihood
                )
                log_odds += (2 * side - 1) * (
                    joined - log_evidence(halves[side, 1], halves[side, 2], likelihood)
                )
            sides[table], log_chance = choose_side(log_odds, splitting, dish_of_table[table] != kept, rng)
            log_proposal += log_chance
            _join(halves, int(sides[table]), sums[table], sizes[table])

        log_ratio = _log_split_odds(halves, likelihood, parameters) - log_proposal
        if (log_ratio if splitting else -log_ratio) > -allowance:
            count_try(tally, BY_TABLES, splitting, TAKEN)
            dish_of_table[second] = slots if splitting else kept
            slots += splitting
            for table in others[:members]:
                if sides[table]:
                    dish_of_table[table] = dish_of_table[second]
    close_gaps(dish_of_table, slots)


@helper
def _join(halves: Floats, side: int, summed: float, size: float) -> None:
    halves[side, 0] += 1
    halves[side, 1] += summed
    halves[side, 2] += size


@helper
def _log_split_odds(halves: Floats, likelihood: Likelihood, parameters: Floats) -> float:
    """The log posterior of two dishes over that of their union."""
    odds = math.log(parameters[ALPHA0]) - math.lgamma(halves[0, 0] + halves[1, 0])
    odds -= log_evidence(halves[0, 1] + halves[1, 1], halves[0, 2] + halves[1, 2], likelihood)
    for side in range(2):
        odds += math.lgamma(halves[side, 0]) + log_evidence(halves[side, 1], halves[side, 2], likelihood)
    return odds
