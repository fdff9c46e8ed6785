"""The fast sampler: the order in which the moves run."""

from typing import NamedTuple

from nhdp.model.kernels.jit import kernel
from nhdp.model.kernels.layout import Layout
from nhdp.model.kernels.likelihood import draw_levels
from nhdp.model.kernels.moves.concentrations import update_alpha2, update_concentrations
from nhdp.model.kernels.moves.dish_split_merge import split_or_merge_dishes
from nhdp.model.kernels.moves.group_gibbs import move_groups
from nhdp.model.kernels.moves.hamiltonian.move import HamiltonianSettings, hamiltonian_move
from nhdp.model.kernels.moves.label_block import adopt, draw_labels
from nhdp.model.kernels.moves.mixture import draw_mixture
from nhdp.model.kernels.moves.restaurant_split_merge import split_or_merge_restaurants
from nhdp.model.kernels.moves.subset_split_merge import split_or_merge_subsets
from nhdp.model.kernels.moves.table_gibbs import move_tables
from nhdp.model.kernels.moves.tables import leave_tables, seat_units
from nhdp.model.kernels.moves.unit_split_merge import split_or_merge_units
from nhdp.model.kernels.record import Draws, record
from nhdp.model.kernels.state import Data, Hyperparameters, Random, State, label_count

_MOST_MIXED_CELLS = 4000  # restaurants × dishes, above which the blocked moves are skipped
_MORE_CELLS_PER_UNIT = 20  # what each fine unit adds to that limit


class Schedule(NamedTuple):
    """How much of each move a sweep holds. 0 leaves the move out."""

    table_passes: int  # Gibbs scans over all tables
    dish_tries: int  # of the split–merge of a dish's tables
    unit_try_chance: float  # of one try of the split–merge of a dish's units
    group_visits: int  # Gibbs steps, each of one group
    restaurant_tries: int  # of the split–merge of restaurants
    subset_tries: int  # of the subset split–merge
    label_blocks: int  # blocked Gibbs draws of all labels
    group_blocks: int  # how many of those move the groups too


@kernel
def advance(
    data: Data,
    layout: Layout,
    prior: Hyperparameters,
    state: State,
    schedule: Schedule,
    hamiltonian: HamiltonianSettings,
    thin: int,
    draws: Draws,
    rng: Random,
) -> State:
    """Run the chain and fill ``draws``, with ``thin`` sweeps before each. Returns the last state."""
    for sweep in range(len(draws.traces) * thin):
        tally = draws.tallies[sweep // thin]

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
        update_alpha2(prior, state, rng)
        split_or_merge_restaurants(data, state, schedule.restaurant_tries, tally, rng)
        if schedule.subset_tries:
            split_or_merge_subsets(data, state, schedule.subset_tries, tally, rng)

        # Given the levels and weights, with the labels summed out.
        # These moves keep both numbers of clusters, so skipping them where those make them dear is exact.
        cells = label_count(state.restaurant_of_group) * len(state.dish_weights)
        most_cells = _MOST_MIXED_CELLS + _MORE_CELLS_PER_UNIT * len(data.y)
        blocks = schedule.label_blocks if cells <= most_cells else 0
        for block in range(blocks):
            mixture = draw_mixture(data, layout, prior, state, block < schedule.group_blocks, rng)
            labels = draw_labels(layout, state, mixture, 1.0, rng)
            if hamiltonian.steps and mixture.open and not labels.is_stuck:
                labels = hamiltonian_move(data, layout, prior, state, mixture, labels, hamiltonian, rng)
            adopt(labels, layout, mixture, state)
        if not blocks:
            draw_levels(data, prior, state, rng)  # for σ²
        if sweep % thin == thin - 1:
            record(state, draws, sweep // thin)
    return state
