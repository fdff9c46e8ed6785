"""Subset split–merge: some of a restaurant's groups leave to found another, or a small one is absorbed.

``restaurant_split_merge`` picks groups, so it seldom meets a small restaurant, and it walks through all the
members. This Metropolis–Hastings move picks restaurants, and draws the groups that leave blindly, so a try
costs about as much as those few groups. The smaller side is the *part*, with s groups, and the larger is the
*host*, with l. K is the number of restaurants when the two are one, and M = ⌊(s + l) / 2⌋.

Target: the groups' restaurants, given β. Units keep their dishes.

    p ∝ Π_r α2 · Γ(g_r) · DM(r)

Proposal: a split or a merge, with equal chances.

- A split draws one of the K restaurants evenly. It draws s from 1 to M evenly in logs, which is with the
  chance log(1 + 1/s) / log(M + 1). Then it draws any s of the groups evenly.
- A merge draws the part evenly from the K + 1 restaurants. Among the others with s groups or more, it draws
  host r in proportion to (0.01 + Σ_k n_part,k · n_rk) / N_r, which favours those that serve the part's
  dishes. h is the chance of the host that is drawn.

Acceptance ratio (Hastings 1970), where 1/s + 1/l is B(s, l) times the number of subsets of size s:

    R = α2 · (1/s + 1/l) · DM(part) · DM(host) / DM(part ∪ host)
        · h · K / (K + 1) · log(M + 1) / log(1 + 1/s)
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined, widened
from nhdp.model.kernels.numerics.randomness import below, pick
from nhdp.model.kernels.numerics.special import log_apart
from nhdp.model.kernels.record import BY_SUBSETS, TAKEN, TRIED, count_try
from nhdp.model.kernels.state import ALPHA1, ALPHA2, Data, Floats, Integers, Random, State, label_count

# The totals have a column for each restaurant. Its rows are the units on each dish, and then these two.
_UNITS = -2  # all its units
_GROUPS = -1  # its groups

_LEAST_OVERLAP = 0.01  # lets a restaurant host a part with which it shares no dish


class _Members(NamedTuple):
    """The groups, listed so that each restaurant's lie together."""

    groups: Integers
    ends: Integers  # where each restaurant's stretch of the list ends


@helper
def split_or_merge_subsets(data: Data, state: State, tries: int, tally: Integers, rng: Random) -> None:
    """Make so many tries, each a split or a merge with equal chances."""
    restaurant_of_group = state.restaurant_of_group
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    beta = state.dish_weights
    alpha1 = state.parameters[ALPHA1]
    alpha2 = state.parameters[ALPHA2]
    restaurants = label_count(restaurant_of_group)
    room = restaurants + tries + 1  # a try founds one restaurant at most
    totals = np.zeros((len(beta) + 1, room))
    for group, restaurant in enumerate(restaurant_of_group):
        _count_group(totals, starts, dish_of_unit, group, widened(restaurant))
    host_weights = np.zeros(room)
    members = _Members(np.zeros(len(restaurant_of_group), np.int32), np.zeros(room, np.int32))
    is_listed = False  # the members are listed when a split first needs them, and again after a merge

    for _ in range(tries):
        splitting = rng.random() < 0.5
        count_try(tally, BY_SUBSETS, splitting, TRIED)
        if splitting:
            host = below(restaurants, rng)
            if totals[_GROUPS, host] < 2:
                continue
            if not is_listed:
                _list_members(members, restaurant_of_group, totals, restaurants)
                is_listed = True
            part = restaurants
            _draw_part(totals, members, starts, dish_of_unit, host, part, rng)
            summed = _weigh_hosts(host_weights, totals, part, restaurants)
            chance = host_weights[host] / summed
            log_ratio = _log_split_ratio(totals, alpha1, alpha2, beta, host, part, chance, restaurants)
            if log_ratio > -rng.standard_exponential():
                count_try(tally, BY_SUBSETS, splitting, TAKEN)
                _relabel_split(restaurant_of_group, members, host, part, int(totals[_GROUPS, part]))
                restaurants += 1
            else:  # the part goes back
                _pool_totals(totals, host, part, restaurants)
        else:
            part = below(restaurants, rng)
            summed = _weigh_hosts(host_weights, totals, part, restaurants)
            if not summed:  # no other restaurant is as large
                continue
            host = pick(host_weights, restaurants, summed, rng)
            fewer = restaurants - 1
            chance = host_weights[host] / summed
            log_ratio = -_log_split_ratio(totals, alpha1, alpha2, beta, host, part, chance, fewer)
            if log_ratio > -rng.standard_exponential():
                count_try(tally, BY_SUBSETS, splitting, TAKEN)
                _relabel_merge(restaurant_of_group, host, part, fewer)
                _pool_totals(totals, host, part, fewer)
                restaurants = fewer
                is_listed = False


@inlined
def _count_group(
    totals: Floats, starts: Integers, dish_of_unit: Integers, group: int, restaurant: int
) -> None:
    totals[_GROUPS, restaurant] += 1
    totals[_UNITS, restaurant] += starts[group + 1] - starts[group]
    for unit in range(np.uint32(starts[group]), np.uint32(starts[group + 1])):
        totals[np.uint32(dish_of_unit[unit]), np.uint32(restaurant)] += 1


@inlined
def _list_members(members: _Members, restaurant_of_group: Integers, totals: Floats, restaurants: int) -> None:
    groups, ends = members
    listed = 0
    for restaurant in range(restaurants):
        ends[restaurant] = listed
        listed += int(totals[_GROUPS, restaurant])
    for group, restaurant in enumerate(restaurant_of_group):
        groups[ends[restaurant]] = group
        ends[restaurant] += 1


@inlined
def _draw_part(
    totals: Floats,
    members: _Members,
    starts: Integers,
    dish_of_unit: Integers,
    host: int,
    part: int,
    rng: Random,
) -> None:
    """Draw the groups that leave, put them last among the host's members, and count them under ``part``."""
    groups, ends = members
    whole = int(totals[_GROUPS, host])
    most = whole // 2
    size = min(int(math.exp(math.log(most + 1) * rng.random())), most)
    for gone in range(size):
        last = ends[host] - 1 - gone
        drawn = last - below(whole - gone, rng)
        groups[drawn], groups[last] = groups[last], groups[drawn]
        _count_group(totals, starts, dish_of_unit, widened(groups[last]), part)
    for row in range(len(totals)):
        totals[row, host] -= totals[row, part]


@inlined
def _weigh_hosts(weights: Floats, totals: Floats, part: int, restaurants: int) -> float:
    """Fill in each restaurant's weight as the host of ``part`` in a merge, and return their sum."""
    for other in range(restaurants):
        weights[other] = _LEAST_OVERLAP
    for dish in range(len(totals) - 2):
        if totals[dish, part]:
            for other in range(restaurants):
                weights[other] += totals[dish, part] * totals[dish, other]
    part_groups = totals[_GROUPS, part]
    summed = 0.0
    for other in range(restaurants):
        can_host = other != part and totals[_GROUPS, other] >= part_groups
        weights[other] *= 1 / totals[_UNITS, other] if can_host else 0.0
        summed += weights[other]
    return summed


@helper
def _log_split_ratio(
    totals: Floats,
    alpha1: float,
    alpha2: float,
    dish_weights: Floats,
    host: int,
    part: int,
    host_chance: float,
    fewer: int,
) -> float:
    """The log of R, where h is ``host_chance`` and K is ``fewer``."""
    small = totals[_GROUPS, part]
    large = totals[_GROUPS, host]
    ratio = alpha2 * (1 / small + 1 / large) * host_chance * fewer / (fewer + 1)
    ratio *= math.log((small + large) // 2 + 1) / math.log(1 + 1 / small)
    log_ratio = math.log(ratio) - log_apart(alpha1, totals[_UNITS, part], totals[_UNITS, host])
    for dish in range(len(dish_weights) - 1):
        if totals[dish, part] and totals[dish, host]:
            log_ratio += log_apart(alpha1 * dish_weights[dish], totals[dish, part], totals[dish, host])
    return log_ratio


@inlined
def _relabel_split(restaurant_of_group: Integers, members: _Members, host: int, part: int, size: int) -> None:
    """Give the host's last ``size`` members to the new restaurant."""
    groups, ends = members
    ends[part] = ends[host]
    ends[host] -= size
    for position in range(ends[host], ends[part]):
        restaurant_of_group[groups[position]] = part


@inlined
def _relabel_merge(restaurant_of_group: Integers, host: int, part: int, last: int) -> None:
    """Give the part's groups to the host. The last restaurant takes the number that is then free."""
    for group in range(len(restaurant_of_group)):
        restaurant = host if restaurant_of_group[group] == part else restaurant_of_group[group]
        restaurant_of_group[group] = part if restaurant == last else restaurant


@inlined
def _pool_totals(totals: Floats, host: int, part: int, last: int) -> None:
    """Add the part's column to the host's. The last column, which may be the part's own, fills the gap."""
    for row in range(len(totals)):
        totals[row, host] += totals[row, part]
        totals[row, part] = totals[row, last]
        totals[row, last] = 0
