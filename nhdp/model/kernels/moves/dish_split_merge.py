"""Metropolis–Hastings move: split a dish's tables in two, or merge two dishes.

Target: the tables' dishes, with β and the levels integrated out. With A_k the units of dish k,

    p ∝ Π_k α0 · Γ(m_k) · E(A_k)

Proposal: sequential allocation (Dahl 2003). Two tables are drawn. If they share a dish, each founds a side.
The dish's other tables come in a random order, and table t joins side s in proportion to
m_s · E(A_s ∪ t) / E(A_s), counting the tables so far. q is the product of those chances. If the two don't
share a dish, their dishes merge, and the same walk gives the q of the split that would undo it.

Acceptance ratio:

    R = α0 · B(m_1, m_2) · E(A_1) · E(A_2) / E(A_1 ∪ A_2) / q
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.likelihood import Likelihood, likelihood_of, log_evidence
from nhdp.model.kernels.moves.sequential_allocation import choose_side
from nhdp.model.kernels.moves.tables import Tables
from nhdp.model.kernels.numerics.randomness import shuffle, two_below
from nhdp.model.kernels.record import BY_TABLES, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import (
    ALPHA0,
    Floats,
    Hyperparameters,
    Integers,
    Random,
    close_gaps,
    label_count,
)

# The columns of ``halves``, which has a row for each side.
_TABLES = 0
_SUMMED = 1
_SIZE = 2


@helper
def split_or_merge_dishes(
    tables: Tables, prior: Hyperparameters, parameters: Floats, tries: int, tally: Integers, rng: Random
) -> None:
    """Make so many tries, changing ``tables.dish`` in place."""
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
    halves = np.zeros((2, 3))
    for _ in range(tries):
        first, second = two_below(count, rng)
        kept = dish_of_table[first]
        other = dish_of_table[second]
        splitting = kept == other
        count_try(tally, BY_TABLES, splitting, TRIED)
        allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this

        members = 0
        _found_sides(halves, sums, sizes, first, second)
        for table in range(count):
            dish = dish_of_table[table]
            if dish in (kept, other) and table not in (first, second):
                others[members] = table
                members += 1
                _join(halves, int(dish != kept), sums[table], sizes[table])
        if not splitting and _log_split_odds(halves, likelihood, parameters) > allowance:
            continue  # the proposal's chance can only make this merge less likely

        shuffle(others, members, rng)
        _found_sides(halves, sums, sizes, first, second)
        log_proposal = 0.0
        for table in others[:members]:
            log_odds = math.log(halves[1, _TABLES] / halves[0, _TABLES])
            for side in range(2):
                summed = halves[side, _SUMMED]
                size = halves[side, _SIZE]
                joined = log_evidence(summed + sums[table], size + sizes[table], likelihood)
                gain = joined - log_evidence(summed, size, likelihood)
                log_odds += gain if side else -gain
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


@inlined
def _found_sides(halves: Floats, sums: Floats, sizes: Floats, first: int, second: int) -> None:
    """Start each side afresh, with one table."""
    for side in range(2):
        table = second if side else first
        halves[side, _TABLES] = 1.0
        halves[side, _SUMMED] = sums[table]
        halves[side, _SIZE] = sizes[table]


@helper
def _join(halves: Floats, side: int, summed: float, size: float) -> None:
    halves[side, _TABLES] += 1
    halves[side, _SUMMED] += summed
    halves[side, _SIZE] += size


@helper
def _log_split_odds(halves: Floats, likelihood: Likelihood, parameters: Floats) -> float:
    """The log posterior of two dishes over that of their union."""
    odds = math.log(parameters[ALPHA0]) - math.lgamma(halves[0, _TABLES] + halves[1, _TABLES])
    odds -= log_evidence(
        halves[0, _SUMMED] + halves[1, _SUMMED], halves[0, _SIZE] + halves[1, _SIZE], likelihood
    )
    for side in range(2):
        odds += math.lgamma(halves[side, _TABLES]) + log_evidence(
            halves[side, _SUMMED], halves[side, _SIZE], likelihood
        )
    return odds
