"""The paper's sampler: the order in which its moves run, and the swaps between temperatures."""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, kernel
from nhdp.model.kernels.moves.concentrations import update_concentrations
from nhdp.model.kernels.paper.dish_move import split_or_merge_dishes
from nhdp.model.kernels.paper.franchise import Franchise, Units, added_up, as_state, dishes_of_tables
from nhdp.model.kernels.paper.likelihood import tempered, update_likelihood
from nhdp.model.kernels.paper.restaurant_move import split_or_merge_restaurants
from nhdp.model.kernels.paper.table_move import split_or_merge_tables
from nhdp.model.kernels.record import Draws, record
from nhdp.model.kernels.state import Data, Floats, Hyperparameters, Integers, Random, label_count


class Moves(NamedTuple):
    """How much of each move an iteration holds. 0 tries leave the move out, and few items get fewer."""

    table_tries: int  # in each restaurant
    dish_tries: int
    restaurant_tries: int
    scans: int  # of restricted Gibbs sampling, to reach a launch state


class Ladder(NamedTuple):
    """The tempered copies of a chain. A swap changes only which row each rung has."""

    powers: Floats  # of the likelihood, on each rung; the first is 1
    row_of_rung: Integers
    franchises: Franchise  # with a row for each rung in every array


@kernel
def advance(
    data: Data,
    units: Units,
    prior: Hyperparameters,
    ladder: Ladder,
    moves: Moves,
    thin: int,
    draws: Draws,
    rng: Random,
) -> None:
    """Fill ``draws`` from the first rung, with ``thin`` sweeps before each."""
    log_likelihoods = np.zeros(len(ladder.powers))
    unreported = np.zeros_like(draws.tallies[0])
    for draw in range(len(draws.traces)):
        for _ in range(thin):
            for rung, row in enumerate(ladder.row_of_rung):
                franchise = _row(ladder.franchises, row)
                power = ladder.powers[rung]
                tally = unreported if rung else draws.tallies[draw]
                log_likelihoods[row] = _iterate(data, units, prior, franchise, power, moves, tally, rng)
            _swap(ladder, log_likelihoods, rng)
        record(as_state(_row(ladder.franchises, ladder.row_of_rung[0])), draws, draw)


@helper
def _row(franchises: Franchise, row: int) -> Franchise:
    tables, dishes, restaurants, parameters = franchises
    return Franchise(tables[row], dishes[row], restaurants[row], parameters[row])


@helper
def _iterate(
    data: Data,
    units: Units,
    prior: Hyperparameters,
    franchise: Franchise,
    power: float,
    moves: Moves,
    tally: Integers,
    rng: Random,
) -> float:
    """Make each move once on one rung. Returns the log-likelihood at the end."""
    likelihood = tempered(prior, franchise.parameters, power)
    split_or_merge_tables(data, units, franchise, likelihood, moves.table_tries, moves.scans, tally, rng)
    split_or_merge_dishes(units, franchise, likelihood, moves.dish_tries, moves.scans, tally, rng)
    split_or_merge_restaurants(data, franchise, moves.restaurant_tries, moves.scans, tally, rng)
    update_concentrations(data, prior, as_state(franchise), dishes_of_tables(franchise), rng)
    dishes = added_up(units, franchise.dish_of_unit, label_count(franchise.dish_of_unit))
    return update_likelihood(units, dishes, prior, franchise.parameters, power, rng)


@helper
def _swap(ladder: Ladder, log_likelihoods: Floats, rng: Random) -> None:
    """Metropolis move: each pair of neighbouring rungs may trade states, the hottest pair first.

    The ratio is (the hot state's likelihood / the cold one's)^(b_cold − b_hot) (Geyer 1991).
    """
    powers, rows, _ = ladder
    for hot in range(len(powers) - 1, 0, -1):
        cold = hot - 1
        log_ratio = (powers[cold] - powers[hot]) * (log_likelihoods[rows[hot]] - log_likelihoods[rows[cold]])
        if log_ratio > -rng.standard_exponential():
            rows[cold], rows[hot] = rows[hot], rows[cold]
