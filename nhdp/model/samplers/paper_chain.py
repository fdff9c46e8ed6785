"""One chain of the paper's sampler: a ladder of tempered franchises, of which the coldest is kept."""

from collections.abc import Sequence

import numpy as np

from nhdp.model.kernels.paper.franchise import Franchise
from nhdp.model.kernels.paper.likelihood import unit_statistics
from nhdp.model.kernels.paper.tempering import Ladder, Moves, advance
from nhdp.model.kernels.record import Draws
from nhdp.model.kernels.state import Data, Floats, State
from nhdp.model.samplers.chain import Chain
from nhdp.model.samplers.problem import Problem

USUAL_MOVES = Moves(table_tries=10, dish_tries=10, restaurant_tries=40, scans=3)
_RUNGS = 3  # temperatures


class PaperChain(Chain):
    cost = 35.0
    has_hamiltonian_move = False

    def __init__(
        self,
        problem: Problem,
        seed: int,
        number: int,
        moves: Moves = USUAL_MOVES,
        powers: Sequence[float] | None = None,
    ) -> None:
        super().__init__(problem, seed, number)
        self.moves = moves
        self.units = unit_statistics(problem.data)
        rungs = usual_powers(len(problem.data.y)) if powers is None else np.array(powers, float)
        copies = (np.tile(part, (len(rungs), 1)) for part in _seated(problem.data, self.state))
        self.ladder = Ladder(rungs, np.arange(len(rungs), dtype=np.int32), Franchise._make(copies))

    def _fill(self, draws: Draws, thin: int) -> None:
        problem = self.problem
        advance(problem.data, self.units, problem.prior, self.ladder, self.moves, thin, draws, self.rng)


def usual_powers(units: int) -> Floats:
    """The likelihood's power on each rung, in even steps down from 1.

    The steps shrink as the log-likelihood's spread grows, so that swaps succeed.
    """
    return 1 - np.arange(_RUNGS) * min(0.7 / float(np.sqrt(units)), 0.25)


def _seated(data: Data, state: State) -> Franchise:
    """The state as a franchise, with one table for each dish of each restaurant."""
    dishes = state.dish_of_unit
    restaurants = state.restaurant_of_group
    cells = np.repeat(restaurants, np.diff(data.group_starts)).astype(np.int64) * len(dishes) + dishes
    tables = np.unique(cells, return_inverse=True)[1]
    return Franchise(
        tables.astype(np.int32), dishes.astype(np.int32), restaurants.astype(np.int32), state.parameters
    )
