"""The HDP and the plain DP: the nHDP's sampler, with the restaurants held fixed."""

from dataclasses import replace

import numpy as np

from nhdp.model.chain import Chain, usual_schedule
from nhdp.model.kernels.state import Concentration, Integers
from nhdp.model.observations import Problem

# As α1 grows, a restaurant's weights become the city's. At this value, a unit shares a table with a
# chance of about n in 10¹², which is below the rounding of the kernels.
_ENDLESS = Concentration(1e12, 0.0)


class _FixedRestaurants(Chain):
    def __init__(self, problem: Problem, seed: int, number: int, restaurant_of_group: Integers) -> None:
        schedule = usual_schedule(problem)._replace(group_visits=0, restaurant_tries=0, group_blocks=0)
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
