"""Metropolis–Hastings move: split a table in two, or merge two tables of one restaurant (section S2.1).

Target: the tables and their dishes, p ∝ Π_t α1·Γ(n_t) · Π_k α0·Γ(m_k)·E(A_k)^b / (α0)_M.

Proposal: two of a restaurant's units are drawn. If they share a table, the second founds a new one, whose
dish d is drawn evenly from the K that are served and a new one. Then ``restricted_gibbs`` shares out the
units, with the chance q (Jain and Neal 2004). If not, the second's table joins the first's, and its dish.

Acceptance ratio, with K, M and m_d counted in the merged state, and α0 for m_d if d is new:

    R = α1 · B(n_1, n_2) · m_d / (α0 + M) · (K + 1) · (Π_k E(A_k) after the split, over before)^b / q
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper, inlined, widened
from nhdp.model.kernels.numerics.randomness import below, two_below
from nhdp.model.kernels.paper.franchise import Franchise, Units, added_up, dishes_of_tables
from nhdp.model.kernels.paper.likelihood import Likelihood
from nhdp.model.kernels.paper.restricted_gibbs import SIZE, SUM, log_split_odds, propose_sides, shift
from nhdp.model.kernels.record import BY_SEATS, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import ALPHA0, ALPHA1, Data, Integers, Random, close_gaps, label_count


@helper
def split_or_merge_tables(
    data: Data,
    units: Units,
    franchise: Franchise,
    likelihood: Likelihood,
    tries: int,
    scans: int,
    tally: Integers,
    rng: Random,
) -> None:
    """Make ``tries`` in each restaurant, or one for each unit but the first if that is fewer."""
    table_of_unit, dish_of_unit, _, parameters = franchise
    sums, sizes = units
    dish_of_table = dishes_of_tables(franchise)
    tables = table_slots = len(dish_of_table)
    dishes = dish_slots = label_count(dish_of_unit)
    room = dishes + len(sums)  # a try opens one dish at most
    dish_sums, dish_sizes = added_up(units, dish_of_unit, room)
    tables_per_dish = np.zeros(room, np.int32)
    for dish in dish_of_table:
        tables_per_dish[dish] += 1
    others = np.zeros(len(sums), np.int32)
    sides = np.zeros(len(sums), np.int32)
    halves = np.zeros((2, 3))  # each side's totals
    rest = np.zeros((2, 3))  # those of the other tables on its dish

    guests, starts = _units_by_restaurant(data, franchise.restaurant_of_group)
    for restaurant in range(len(starts) - 1):
        crowd = guests[starts[restaurant] : starts[restaurant + 1]]
        for _ in range(min(tries, len(crowd) - 1)):
            first, second = two_below(len(crowd), rng)
            first = crowd[first]
            second = crowd[second]
            kept = table_of_unit[first]
            other = table_of_unit[second]
            splitting = kept == other
            merging = int(kept != other)
            count_try(tally, BY_SEATS, splitting, TRIED)
            allowance = rng.standard_exponential()  # accept if the log-ratio is above minus this
            home = widened(dish_of_unit[first])
            away = widened(dish_of_unit[second])
            if splitting:
                away = _draw_dish(tables_per_dish, dishes, dish_slots, rng)

            members = 0
            halves.fill(0.0)
            for unit in crowd:
                if table_of_unit[unit] in (kept, other):
                    side = int(table_of_unit[unit] != kept or unit == second)
                    shift(halves, side, 1.0, sums[unit], sizes[unit])
                    others[members] = unit
                    sides[members] = side
                    members += unit != first and unit != second
            rest[0, SUM] = dish_sums[home] - halves[0, SUM] - splitting * halves[1, SUM]
            rest[0, SIZE] = dish_sizes[home] - halves[0, SIZE] - splitting * halves[1, SIZE]
            rest[1, SUM] = dish_sums[away] - merging * halves[1, SUM]
            rest[1, SIZE] = dish_sizes[away] - merging * halves[1, SIZE]

            # The second table's prior weight over the chance of drawing its dish, from the merged state.
            sharers = tables_per_dish[away] - merging
            choices = dishes + 1 - merging * (sharers == 0)
            weight = parameters[ALPHA1] * (sharers if sharers else parameters[ALPHA0])
            log_weight = math.log(weight * choices / (tables - merging + parameters[ALPHA0]))
            apart = home != away
            if merging and log_weight + log_split_odds(halves, rest, apart, likelihood) > allowance:
                continue  # the proposal's chance can only make this merge less likely

            log_proposal = propose_sides(
                units, others[:members], sides, halves, rest, apart, likelihood, scans, splitting, rng
            )
            log_ratio = log_weight + log_split_odds(halves, rest, apart, likelihood) - log_proposal
            if (log_ratio if splitting else -log_ratio) > -allowance:
                count_try(tally, BY_SEATS, splitting, TAKEN)
                sign = 1 - 2 * merging
                for dish, gain in ((home, -sign), (away, sign)):
                    dish_sums[dish] += gain * halves[1, SUM]
                    dish_sizes[dish] += gain * halves[1, SIZE]
                tables_per_dish[away] += sign
                tables = tables + sign
                dishes = dishes + sign * (sharers == 0)
                table, dish = (table_slots, away) if splitting else (widened(kept), home)
                table_slots = table_slots + splitting
                dish_slots = max(dish_slots, away + 1)
                table_of_unit[second] = table
                dish_of_unit[second] = dish
                for index in range(members):
                    if sides[index]:
                        table_of_unit[others[index]] = table
                        dish_of_unit[others[index]] = dish
    close_gaps(table_of_unit, table_slots)
    close_gaps(dish_of_unit, dish_slots)


@inlined
def _draw_dish(tables_per_dish: Integers, dishes: int, slots: int, rng: Random) -> int:
    """Any of the dishes served, or a new one, with equal chances."""
    left = below(dishes + 1, rng)
    for dish in range(slots):
        left -= tables_per_dish[dish] > 0
        if left < 0:
            return dish
    return slots


@helper
def _units_by_restaurant(data: Data, restaurant_of_group: Integers) -> tuple[Integers, Integers]:
    """The units in order of restaurant, and where each restaurant's start."""
    group_starts = data.group_starts
    starts = np.zeros(label_count(restaurant_of_group) + 2, np.int32)
    for group, restaurant in enumerate(restaurant_of_group):
        starts[restaurant + 2] += group_starts[group + 1] - group_starts[group]
    for index in range(1, len(starts)):
        starts[index] += starts[index - 1]
    guests = np.zeros(group_starts[-1], np.int32)
    for group, restaurant in enumerate(restaurant_of_group):
        for unit in range(group_starts[group], group_starts[group + 1]):
            guests[starts[restaurant + 1]] = unit
            starts[restaurant + 1] += 1
    return guests, starts[:-1]
