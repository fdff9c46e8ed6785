"""A chain of the nested Dirichlet process (Rodríguez, Dunson and Gelfand 2008)."""

from nhdp.model.chain import Chain
from nhdp.model.kernels.nested.sweep import NestedSchedule, advance_nested
from nhdp.model.kernels.record import Draws
from nhdp.model.observations import Problem


class NestedChain(Chain):
    cost = 8.0

    def __init__(self, problem: Problem, seed: int, number: int, moves: NestedSchedule | None = None) -> None:
        super().__init__(problem, seed, number)
        self.moves = moves or NestedSchedule(
            unit_passes=1, dish_tries=1, group_visits=self.problem.groups, restaurant_tries=2
        )

    def _fill(self, draws: Draws, thin: int) -> None:
        problem = self.problem
        advance_nested(problem.data, problem.prior, self.state, self.moves, thin, draws, self.rng)
