"""Gibbs move: a group picks a restaurant, old or new, and takes its units' dishes along.

Given β, a restaurant's dishes are Dirichlet-multinomial, so the conditional has a closed form.
"""

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.lane_math import IMPOSSIBLE, draw_lane, lane_rows, log, rows_for, unlog
from nhdp.model.kernels.lanes import WIDTH, Lanes, if_less, lane_numbers, larger, largest, load, spread, store
from nhdp.model.kernels.randomness import below, uniforms
from nhdp.model.kernels.state import (
    ALPHA1,
    ALPHA2,
    Data,
    Floats,
    Random,
    State,
    close_gaps,
    label_count,
    refuse_too_many,
)

_SMALLEST_PRODUCT = 1e-30  # of probabilities, before it has to be kept as a log


@helper
def move_groups(data: Data, state: State, visits: int, rng: Random) -> None:
    """Visit so many groups in turn, from a random one."""
    groups = len(state.restaurant_of_group)
    random, group, done = uniforms(visits, rng), below(groups, rng), 0
    while done < visits:
        done += _visit(data, state, (group + done) % groups, random[done:])


@helper
def _visit(data: Data, state: State, group: int, random: Floats) -> int:
    """Make a visit for each uniform, or stop when there is no lane left for a new restaurant."""
    starts, dish_of_unit, restaurant_of_group = (
        data.group_starts,
        state.dish_of_unit,
        state.restaurant_of_group,
    )
    dish_weights, alpha1, alpha2 = state.dish_weights, state.parameters[ALPHA1], state.parameters[ALPHA2]
    rows = rows_for(label_count(restaurant_of_group) + 2)
    slots = rows * WIDTH
    refuse_too_many(slots - WIDTH)
    cells, crowds, members = lane_rows(len(dish_weights) * rows), lane_rows(rows), lane_rows(rows)
    weights, logs, seen = lane_rows(rows), lane_rows(rows), np.zeros(len(dish_weights))
    for each, restaurant in enumerate(restaurant_of_group):
        members[restaurant] += 1
        crowds[restaurant] += starts[each + 1] - starts[each]
        for unit in range(starts[each], starts[each + 1]):
            cells[dish_of_unit[unit] * slots + restaurant] += 1

    done, spare, shrink = 0, _first_empty(members), 1 / (len(dish_of_unit) + alpha1)
    while done < len(random) and spare < slots:
        start, end, own = starts[group], starts[group + 1], restaurant_of_group[group]
        new = own if members[own] == 1 else spare
        for row in range(rows):
            others = load(members, row) - _only(row, own, 1, 0)
            store(weights, row, _only(row, new, alpha2, others))
        least, logged = min(alpha2, 1.0), False
        for unit in range(start, end):
            dish, earlier = dish_of_unit[unit], unit - start
            repeats, pull = seen[dish], alpha1 * dish_weights[dish]
            seen[dish] += 1
            if least * pull * shrink < _SMALLEST_PRODUCT:
                _move_to_logs(weights, logs, rows, logged)
                least, logged = 1.0, True
            least *= pull * shrink
            for row in range(rows):
                # The group is still counted in its own restaurant, where its units leave one by one instead.
                eaten = load(cells, dish * rows + row) + _only(row, own, -1 - repeats, repeats) + pull
                crowd = load(crowds, row) + _only(row, own, -1 - earlier, earlier) + alpha1
                store(weights, row, load(weights, row) * (eaten / crowd))
        if logged:
            _move_to_logs(weights, logs, rows, logged)
            unlog(logs, rows)
            for row in range(rows):
                store(weights, row, load(logs, row))
        chosen = draw_lane(weights, rows, random[done], own)

        restaurant_of_group[group] = chosen
        for unit in range(start, end):
            dish = dish_of_unit[unit]
            seen[dish] = 0
            _shift(cells, dish * rows, own, chosen, 1)
        _shift(crowds, 0, own, chosen, end - start)
        _shift(members, 0, own, chosen, 1)
        if chosen == spare:
            spare = _first_empty(members)
        done, group = done + 1, group + 1 if group + 2 < len(starts) else 0
    close_gaps(restaurant_of_group, slots)
    return done


@inlined
def _only(row: int, slot: int, there: Lanes, elsewhere: Lanes) -> Lanes:
    away = lane_numbers() - (slot - row * WIDTH)
    return if_less(0, away * away, elsewhere, there)


@inlined
def _shift(counts: Floats, first_row: int, source: int, target: int, amount: int) -> None:
    """By whole rows, since a row can't be loaded quickly just after one of its lanes was stored."""
    row = first_row + source // WIDTH
    store(counts, row, load(counts, row) - _only(source // WIDTH, source, amount, 0))
    row = first_row + target // WIDTH
    store(counts, row, load(counts, row) + _only(target // WIDTH, target, amount, 0))


@helper
def _first_empty(members: Floats) -> int:
    slot = 0
    while slot < len(members) and members[slot]:
        slot += 1
    return slot


@helper
def _move_to_logs(weights: Floats, logs: Floats, rows: int, add: bool) -> None:
    """The logs stay near zero, where float32 is precise, however large the group."""
    peak = spread(IMPOSSIBLE)
    for row in range(rows):
        weight = load(weights, row)
        summed = if_less(0, weight, log(weight), IMPOSSIBLE) + (load(logs, row) if add else spread(0))
        peak = larger(peak, summed)
        store(logs, row, summed)
        store(weights, row, spread(1))
    for row in range(rows):
        store(logs, row, load(logs, row) - largest(peak))
