"""Metropolis–Hastings move: split a restaurant's groups in two, or merge two restaurants (section S2.2).

Target: the restaurants and tables. Every unit keeps its dish, so the likelihood plays no part.

    p ∝ Π_r α2·Γ(g_r) / (α1)_N_r · Π_t α1·Γ(n_t) · Π_k Γ(m_k) / (α0)_M

Proposal: two groups are drawn. If they share a restaurant, restricted Gibbs scans share out its groups,
with the chance q (Jain and Neal 2004), and each table that has units on both sides is cut. If not, their
restaurants merge, and ``matching`` joins some tables, with the chance j. Both directions are worked out on
the merged tables.

Acceptance ratio, where C tables are cut, c_k of them on dish k, and M and m_k are counted before that:

    R = α2 · B(g_1, g_2) · (α1)_(N_1 + N_2) / ((α1)_N_1 · (α1)_N_2)
        · Π_cut α1·B(its units on side 1, on side 2) · Π_k (m_k)_c_k / (α0 + M)_C · j / q
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined, widened
from nhdp.model.kernels.moves.sequential_allocation import choose_side
from nhdp.model.kernels.numerics.randomness import two_below
from nhdp.model.kernels.paper.franchise import Franchise, dishes_of_tables
from nhdp.model.kernels.paper.matching import join_tables, log_join_chance
from nhdp.model.kernels.record import BY_GROUPS, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import (
    ALPHA0,
    ALPHA1,
    ALPHA2,
    Data,
    Floats,
    Integers,
    Random,
    close_gaps,
    label_count,
)

# The columns of ``halves``.
_GROUPS = 0
_CROWD = 1  # units

_ALL = -1  # the position of the total, in an array with a number for each dish


class _Split(NamedTuple):
    """One restaurant's groups on two sides."""

    joined: Integers  # each present table's merged table
    dish_of_table: Integers
    pieces: Integers  # units, as (merged table, side)
    halves: Floats  # groups and units, for each side
    tables_per_dish: Floats  # in the whole franchise once split, and last their total


@helper
def split_or_merge_restaurants(
    data: Data, franchise: Franchise, tries: int, scans: int, tally: Integers, rng: Random
) -> None:
    starts = data.group_starts
    table_of_unit, _, restaurant_of_group, parameters = franchise
    groups = len(restaurant_of_group)
    dishes = label_count(franchise.dish_of_unit)
    if groups < 2:
        return
    dish_of_table = dishes_of_tables(franchise)
    others = np.zeros(groups, np.int32)
    sides = np.zeros(groups, np.int32)
    for _ in range(min(tries, groups)):
        first, second = two_below(groups, rng)
        kept = restaurant_of_group[first]
        other = restaurant_of_group[second]
        splitting = kept == other
        count_try(tally, BY_GROUPS, splitting, TRIED)
        allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this

        tables = len(dish_of_table)
        members = 0
        joined = np.zeros(tables, np.int32)
        pieces = np.zeros((tables, 2), np.int32)
        halves = np.zeros((2, 2))
        tables_per_dish = np.zeros(dishes + 1)
        for group, restaurant in enumerate(restaurant_of_group):
            if restaurant in (kept, other):
                side = sides[group] = int(restaurant != kept or group == second)
                halves[side, _GROUPS] += 1
                halves[side, _CROWD] += starts[group + 1] - starts[group]
                for unit in range(starts[group], starts[group + 1]):
                    pieces[table_of_unit[unit], side] += 1
                others[members] = group
                members += group != first and group != second
        for table, dish in enumerate(dish_of_table):
            joined[table] = table
            parts = 1 + (pieces[table, 0] > 0 and pieces[table, 1] > 0)
            tables_per_dish[dish] += parts
            tables_per_dish[_ALL] += parts
        split = _Split(joined, dish_of_table, pieces, halves, tables_per_dish)
        if not splitting:
            join_tables(pieces, dish_of_table, dishes, joined, rng)
            if _log_split_odds(split, parameters) > allowance:
                continue  # the proposal's chance can only make this merge less likely

        log_proposal = _propose(starts, franchise, split, others[:members], sides, scans, splitting, rng)
        log_ratio = _log_split_odds(split, parameters) - log_proposal
        if (log_ratio if splitting else -log_ratio) > -allowance:
            count_try(tally, BY_GROUPS, splitting, TAKEN)
            for group, restaurant in enumerate(restaurant_of_group):
                if restaurant in (kept, other) and sides[group]:
                    restaurant_of_group[group] = groups if splitting else kept
                    for unit in range(starts[group], starts[group + 1]):
                        table_of_unit[unit] = joined[table_of_unit[unit]] + splitting * tables
            close_gaps(restaurant_of_group, groups + 1)
            close_gaps(table_of_unit, 2 * tables)
            dish_of_table = dishes_of_tables(franchise)


@helper
def _propose(
    starts: Integers,
    franchise: Franchise,
    split: _Split,
    others: Integers,
    sides: Integers,
    scans: int,
    splitting: bool,
    rng: Random,
) -> float:
    """As ``restricted_gibbs.propose_sides``, with groups for items. Scan 0 gives them sides at random."""
    table_of_unit = franchise.table_of_unit
    parameters = franchise.parameters
    now = np.zeros(len(others), np.int32)
    log_proposal = 0.0
    for scan in range(scans + 2):
        for index, group in enumerate(others):
            here = now[index] if scan else sides[group]
            tables = table_of_unit[starts[group] : starts[group + 1]]
            log_odds = _cross(split, tables, widened(here), parameters)
            if scan <= scans:
                moves = rng.random() * (1 + (math.exp(-log_odds) if scan else 1.0)) < 1
            else:
                chosen, log_chance = choose_side(log_odds, splitting, sides[group] != here, rng)
                moves = chosen == 1
                log_proposal = log_proposal + log_chance
                sides[group] = here ^ moves
            now[index] = here ^ moves
            if not moves:
                _cross(split, tables, 1 - here, parameters)
    return log_proposal


@inlined
def _cross(split: _Split, tables: Integers, here: int, parameters: Floats) -> float:
    """Take a group, whose units sit at ``tables``, to the other side. Returns the gain in log posterior."""
    joined, dish_of_table, pieces, halves, tables_per_dish = split
    alpha0 = parameters[ALPHA0]
    alpha1 = parameters[ALPHA1]
    there = 1 - here
    halves[here, _GROUPS] -= 1
    log_odds = 0.0
    odds = halves[there, _GROUPS] / halves[here, _GROUPS]
    halves[there, _GROUPS] += 1
    for present in tables:
        table = joined[present]
        dish = dish_of_table[table]
        halves[here, _CROWD] -= 1
        pieces[table, here] -= 1
        gained = float(pieces[table, there])
        lost = float(pieces[table, here])
        if gained == 0:
            gained = alpha1 * tables_per_dish[dish] / (alpha0 + tables_per_dish[_ALL])
            tables_per_dish[dish] += 1
            tables_per_dish[_ALL] += 1
        if lost == 0:
            tables_per_dish[dish] -= 1
            tables_per_dish[_ALL] -= 1
            lost = alpha1 * tables_per_dish[dish] / (alpha0 + tables_per_dish[_ALL])
        odds *= gained * (alpha1 + halves[here, _CROWD]) / (lost * (alpha1 + halves[there, _CROWD]))
        halves[there, _CROWD] += 1
        pieces[table, there] += 1
        if not 1e-200 < odds < 1e200:
            log_odds = log_odds + math.log(odds)
            odds = 1.0
    return log_odds + math.log(odds)


@helper
def _log_split_odds(split: _Split, parameters: Floats) -> float:
    """The log posterior of the two restaurants over that of their union, plus the merge's log-chance."""
    _, dish_of_table, pieces, halves, tables_per_dish = split
    alpha0 = parameters[ALPHA0]
    alpha1 = parameters[ALPHA1]
    dishes = len(tables_per_dish) - 1
    odds = math.log(parameters[ALPHA2]) + _log_beta(halves[0, _GROUPS], halves[1, _GROUPS])
    odds += math.lgamma(alpha1) + math.lgamma(alpha1 + halves[0, _CROWD] + halves[1, _CROWD])
    odds -= math.lgamma(alpha1 + halves[0, _CROWD]) + math.lgamma(alpha1 + halves[1, _CROWD])
    cuts = np.zeros(dishes + 1)
    for table, dish in enumerate(dish_of_table):
        if pieces[table, 0] and pieces[table, 1]:
            cuts[dish] += 1
            cuts[_ALL] += 1
            share = (tables_per_dish[dish] - cuts[dish]) / (alpha0 + tables_per_dish[_ALL] - cuts[_ALL])
            odds += math.log(alpha1 * share) + _log_beta(float(pieces[table, 0]), float(pieces[table, 1]))
    return odds + log_join_chance(pieces, dish_of_table, dishes)


@helper
def _log_beta(first: float, second: float) -> float:
    return math.lgamma(first) + math.lgamma(second) - math.lgamma(first + second)
