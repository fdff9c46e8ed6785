"""The fast sampler: the order in which the moves run."""

from typing import NamedTuple

from nhdp.model.kernels.concentrations import update_concentrations
from nhdp.model.kernels.dish_split_merge import split_or_merge_dishes
from nhdp.model.kernels.group_block import draw_restaurants
from nhdp.model.kernels.group_gibbs import move_groups
from nhdp.model.kernels.jit import helper, kernel
from nhdp.model.kernels.likelihood import draw_levels
from nhdp.model.kernels.mixture import draw_mixture
from nhdp.model.kernels.record import Draws, record
from nhdp.model.kernels.restaurant_split_merge import split_or_merge_restaurants
from nhdp.model.kernels.state import Data, Hyperparameters, Integers, Random, State, label_count
from nhdp.model.kernels.table_gibbs import move_tables
from nhdp.model.kernels.tables import leave_tables, seat_units
from nhdp.model.kernels.unit_block import draw_dishes
from nhdp.model.kernels.unit_split_merge import split_or_merge_units

_MOST_MIXED_CELLS = 4000  # restaurants × dishes


class Schedule(NamedTuple):
    """How much of each move a sweep holds. 0 leaves the move out."""

    table_passes: int
    dish_tries: int
    unit_try_chance: float
    group_visits: int
    restaurant_tries: int
    group_blocks: int  # each is followed by one of the unit blocks
    unit_blocks: int


@kernel
def advance(
    data: Data, prior: Hyperparameters, state: State, schedule: Schedule, thin: int, draws: Draws, rng: Random
) -> State:
    """Fill ``draws``, with ``thin`` sweeps before each."""
    for draw in range(len(draws.traces)):
        for _ in range(thin):
            state = sweep(data, prior, state, schedule, draws.tallies[draw], rng)
        record(state, draws, draw)
    return state


@helper
def sweep(
    data: Data, prior: Hyperparameters, state: State, schedule: Schedule, tally: Integers, rng: Random
) -> State:
    # Given the tables, with β integrated out.
    tables = seat_units(data, state, rng)
    for _ in range(schedule.table_passes):
        move_tables(tables, prior, state.parameters, rng)
    split_or_merge_dishes(tables, prior, state.parameters, schedule.dish_tries, tally, rng)
    update_concentrations(data, prior, state, tables.dish, rng)
    state = leave_tables(state, tables, rng)

    # Given β, with the tables summed out.
    if rng.random() < schedule.unit_try_chance:
        state = split_or_merge_units(data, prior, state, tally, rng)
    move_groups(data, state, schedule.group_visits, rng)
    split_or_merge_restaurants(data, state, schedule.restaurant_tries, tally, rng)

    # Given the levels and weights, with the dishes summed out.
    # These moves keep both numbers of clusters, so skipping them where those make them dear is exact.
    cells = label_count(state.restaurant_of_group) * len(state.dish_weights)
    blocks = schedule.unit_blocks if cells <= _MOST_MIXED_CELLS + 20 * len(data.y) else 0
    for block in range(blocks):
        mixture = draw_mixture(data, prior, state, rng)
        if block < schedule.group_blocks and cells <= _MOST_MIXED_CELLS:
            draw_restaurants(data, state, mixture, rng)
        draw_dishes(data, state, mixture, rng)
    if not blocks:
        draw_levels(data, prior, state, rng)  # for σ²
    return state
