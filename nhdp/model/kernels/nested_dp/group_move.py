"""Gibbs move: a group picks a restaurant, old or new, together with new dishes for its units.

Every other restaurant offers it seats, and its own keeps the seats that it has. With W_r the importance
weight that ``offer_seats`` gives, and the group itself left out of g_r,

    P(restaurant r) ∝ g_r · W_r        P(a new restaurant) ∝ α2 · W_new

This is a Gibbs step in the space that includes the offers (conditional importance sampling; Andrieu, Doucet
and Holenstein 2010). Restaurants are born and die by it.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.nested_dp.menus import Draft, Menus, count_in, empty_menus, offer_seats
from nhdp.model.kernels.numerics.randomness import below
from nhdp.model.kernels.state import ALPHA2, Data, Random, State, close_gaps, label_count


@helper
def reseat_groups(data: Data, state: State, visits: int, draft: Draft, rng: Random) -> None:
    """Visit so many groups in turn, from a random one."""
    y = data.y
    starts = data.group_starts
    dishes = state.dish_of_unit
    restaurant_of_group = state.restaurant_of_group
    groups = len(restaurant_of_group)
    slots = label_count(restaurant_of_group)
    menus = _menus_with_room(data, state)
    offered = np.zeros(len(y), np.int32)
    kept = np.zeros(len(y), np.int32)
    offset = below(groups, rng)
    for visit in range(visits):
        group = (offset + visit) % groups
        start = starts[group]
        stop = starts[group + 1]
        home = restaurant_of_group[group]
        count_in(menus, home, y, dishes, start, stop, -1.0)
        new = home if menus.groups[home] == 0 else 0
        while menus.groups[new]:
            new += 1
        slots = max(slots, new + 1)

        chosen = home
        best = -math.inf
        for restaurant in range(slots):
            mixture_weight = state.parameters[ALPHA2] if restaurant == new else menus.groups[restaurant]
            if mixture_weight == 0:
                continue
            for unit in range(start, stop):
                offered[unit] = dishes[unit]
            score = offer_seats(
                menus, restaurant, y[start:stop], offered[start:stop], restaurant != home, draft, rng
            )
            score += math.log(mixture_weight / rng.standard_exponential())  # the largest is a weighted pick
            if score > best:
                chosen = restaurant
                best = score
                for unit in range(start, stop):
                    kept[unit] = offered[unit]

        restaurant_of_group[group] = chosen
        for unit in range(start, stop):
            dishes[unit] = kept[unit]
        if chosen + 1 >= len(menus.groups) or label_count(dishes[start:stop]) > menus.sums.shape[1]:
            menus = _menus_with_room(data, state)
            slots = label_count(restaurant_of_group)
        else:
            count_in(menus, chosen, y, dishes, start, stop, 1.0)
    close_gaps(restaurant_of_group, label_count(restaurant_of_group))


@helper
def _menus_with_room(data: Data, state: State) -> Menus:
    starts = data.group_starts
    dishes = state.dish_of_unit
    menus = empty_menus(2 * label_count(state.restaurant_of_group) + 2, 2 * label_count(dishes))
    for group, restaurant in enumerate(state.restaurant_of_group):
        count_in(menus, restaurant, data.y, dishes, starts[group], starts[group + 1], 1.0)
    return menus
