"""Chains of the models that the nHDP is compared with: the HDP, the plain DP and the nested DP."""

from dataclasses import replace

import numpy as np

from nhdp.model.kernels.nested_dp.sweep import NestedSchedule, advance_nested
from nhdp.model.kernels.record import Draws
from nhdp.model.kernels.state import Concentration, Integers
from nhdp.model.samplers.chain import Chain, usual_schedule
from nhdp.model.samplers.problem import Problem

# As α1 grows, a restaurant's weights become the city's. At this value, a unit shares a table with a
# chance of about n in 10¹², which is below the rounding of the kernels.
_ENDLESS = Concentration(1e12, 0.0)


class _FixedRestaurants(Chain):
    """The nHDP's sampler, with the restaurants held fixed."""

    has_hamiltonian_move = False

    def __init__(self, problem: Problem, seed: int, number: int, restaurant_of_group: Integers) -> None:
        schedule = usual_schedule(problem)._replace(
            group_visits=0, restaurant_tries=0, subset_tries=0, group_blocks=0
        )
        super().__init__(problem, seed, number, schedule)
        self.state.restaurant_of_group[:] = restaurant_of_group


class HierarchicalChain(_FixedRestaurants):
    """Every coarse unit has a restaurant of its own."""

    cost = 2.0

    def __init__(self, problem: Problem, seed: int, number: int) -> None:
        super().__init__(problem, seed, number, np.arange(problem.groups))


class PlainChain(_FixedRestaurants):
    """One restaurant, with a table for every unit, so that the dishes are a DP(α0) partition of the units."""

    cost = 2.0

    def __init__(self, problem: Problem, seed: int, number: int) -> None:
        problem = replace(problem, prior=problem.prior._replace(alpha1=_ENDLESS))
        super().__init__(problem, seed, number, np.zeros(problem.groups, np.int32))


class NestedChain(Chain):
    """The nested DP of Rodríguez, Dunson and Gelfand (2008), which has moves of its own."""

    cost = 8.0
    has_hamiltonian_move = False

    def __init__(self, problem: Problem, seed: int, number: int, moves: NestedSchedule | None = None) -> None:
        super().__init__(problem, seed, number)
        self.moves = moves or NestedSchedule(
            unit_passes=1, dish_tries=1, group_visits=self.problem.groups, restaurant_tries=2
        )

    def _fill(self, draws: Draws, thin: int) -> None:
        problem = self.problem
        advance_nested(problem.data, problem.prior, self.state, self.moves, thin, draws, self.rng)
