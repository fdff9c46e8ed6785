"""Metropolis–Hastings move: split a dish's tables in two, or merge two dishes (section S2.1).

Target: the tables' dishes, p ∝ Π_k α0 · Γ(m_k) · E(A_k)^b.

Proposal: two tables are drawn. If they share a dish, ``restricted_gibbs`` shares out its tables, with the
chance q (Jain and Neal 2004). If not, their dishes merge.

Acceptance ratio:

    R = α0 · B(m_1, m_2) · (E(A_1) · E(A_2) / E(A_1 ∪ A_2))^b / q
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.numerics.randomness import two_below
from nhdp.model.kernels.paper.franchise import Franchise, Units, added_up, dishes_of_tables
from nhdp.model.kernels.paper.likelihood import Likelihood
from nhdp.model.kernels.paper.restricted_gibbs import log_split_odds, propose_sides, shift
from nhdp.model.kernels.record import BY_TABLES, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import ALPHA0, Integers, Random, close_gaps, label_count


@helper
def split_or_merge_dishes(
    units: Units,
    franchise: Franchise,
    likelihood: Likelihood,
    tries: int,
    scans: int,
    tally: Integers,
    rng: Random,
) -> None:
    dish_of_table = dishes_of_tables(franchise)
    count = len(dish_of_table)
    slots = label_count(dish_of_table)
    if count < 2:
        return
    tables = added_up(units, franchise.table_of_unit, count)
    log_alpha0 = math.log(franchise.parameters[ALPHA0])
    others = np.zeros(count, np.int32)
    sides = np.zeros(count, np.int32)
    halves = np.zeros((2, 3))
    rest = np.zeros((2, 3))
    for _ in range(min(tries, count)):
        first, second = two_below(count, rng)
        kept = dish_of_table[first]
        other = dish_of_table[second]
        splitting = kept == other
        apart = first != second  # always so, but a literal True would compile the callees twice
        count_try(tally, BY_TABLES, splitting, TRIED)
        allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this

        members = 0
        halves.fill(0.0)
        for table, dish in enumerate(dish_of_table):
            if dish in (kept, other):
                side = int(dish != kept or table == second)
                shift(halves, side, 1.0, tables.sums[table], tables.sizes[table])
                others[members] = table
                sides[members] = side
                members += table != first and table != second
        if not splitting and log_alpha0 + log_split_odds(halves, rest, apart, likelihood) > allowance:
            continue  # the proposal's chance can only make this merge less likely

        log_proposal = propose_sides(
            tables, others[:members], sides, halves, rest, apart, likelihood, scans, splitting, rng
        )
        log_ratio = log_alpha0 + log_split_odds(halves, rest, apart, likelihood) - log_proposal
        if (log_ratio if splitting else -log_ratio) > -allowance:
            count_try(tally, BY_TABLES, splitting, TAKEN)
            dish_of_table[second] = slots if splitting else kept
            slots += splitting
            for index in range(members):
                if sides[index]:
                    dish_of_table[others[index]] = dish_of_table[second]
    close_gaps(dish_of_table, slots)
    for unit, table in enumerate(franchise.table_of_unit):
        franchise.dish_of_unit[unit] = dish_of_table[table]
