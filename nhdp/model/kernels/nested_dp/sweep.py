"""The nested DP's sampler: the order in which the moves run."""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, kernel
from nhdp.model.kernels.likelihood import draw_levels
from nhdp.model.kernels.moves.concentrations import update_concentration
from nhdp.model.kernels.moves.dish_split_merge import split_or_merge_dishes
from nhdp.model.kernels.moves.table_gibbs import move_tables
from nhdp.model.kernels.moves.tables import Tables
from nhdp.model.kernels.nested_dp.group_move import reseat_groups
from nhdp.model.kernels.nested_dp.menus import empty_draft
from nhdp.model.kernels.nested_dp.split_merge import split_or_merge_menus
from nhdp.model.kernels.record import Draws, record
from nhdp.model.kernels.state import (
    ALPHA0,
    ALPHA2,
    Data,
    Hyperparameters,
    Integers,
    Random,
    State,
    close_gaps,
    label_count,
)


class NestedSchedule(NamedTuple):
    """How much of each move a sweep holds. 0 leaves the move out."""

    unit_passes: int
    dish_tries: int  # in each restaurant
    group_visits: int
    restaurant_tries: int


@kernel
def advance_nested(
    data: Data,
    prior: Hyperparameters,
    state: State,
    moves: NestedSchedule,
    thin: int,
    draws: Draws,
    rng: Random,
) -> None:
    """Fill ``draws``, with ``thin`` sweeps before each."""
    for draw in range(len(draws.traces)):
        for sweep in range(thin):
            draft = empty_draft(len(data.y), prior.k0, state.parameters)
            reseat_groups(data, state, moves.group_visits, draft, rng)
            for _ in range(moves.restaurant_tries):
                split_or_merge_menus(data, state, draft, draws.tallies[draw], rng)
            citywide = _update_restaurants(data, prior, state, moves, draws.tallies[draw], rng)
            draw_levels(data, prior, citywide, rng)  # for σ²
            if sweep == thin - 1:
                record(citywide, draws, draw)


@helper
def _update_restaurants(
    data: Data, prior: Hyperparameters, state: State, moves: NestedSchedule, tally: Integers, rng: Random
) -> State:
    """Each restaurant is a plain DP mixture, with a table for every unit. Then α0 and α2 move.

    Returns the state with its dishes numbered across the city.
    """
    starts = data.group_starts
    parameters = state.parameters
    restaurant_of_group = state.restaurant_of_group
    count = len(data.y)
    dishes = 0
    units = np.zeros(count, np.int32)
    local = np.zeros(count, np.int32)
    citywide = np.zeros(count, np.int32)
    sums = np.zeros(count)
    sizes = np.zeros(count)
    crowds = np.zeros(label_count(restaurant_of_group))
    for restaurant in range(len(crowds)):
        crowd = 0
        for group in range(len(restaurant_of_group)):
            if restaurant_of_group[group] == restaurant:
                for unit in range(starts[group], starts[group + 1]):
                    units[crowd] = unit
                    local[crowd] = state.dish_of_unit[unit]
                    sums[crowd] = data.y[unit]
                    sizes[crowd] = 1.0
                    crowd += 1
        tables = Tables(units[:crowd], local[:crowd], sums[:crowd], sizes[:crowd])
        close_gaps(tables.dish, label_count(tables.dish))
        for _ in range(moves.unit_passes):
            move_tables(tables, prior, parameters, rng)
        split_or_merge_dishes(tables, prior, parameters, moves.dish_tries, tally, rng)
        for seat in range(crowd):
            state.dish_of_unit[units[seat]] = local[seat]
            citywide[units[seat]] = dishes + local[seat]
        crowds[restaurant] = crowd
        dishes += label_count(tables.dish)
    parameters[ALPHA0] = update_concentration(parameters[ALPHA0], prior.alpha0, dishes, crowds, rng)
    crowds[0] = len(restaurant_of_group)
    parameters[ALPHA2] = update_concentration(parameters[ALPHA2], prior.alpha2, len(crowds), crowds[:1], rng)
    return State(citywide, restaurant_of_group, np.zeros(dishes + 1), parameters)
