"""One Markov chain, with its own random stream."""

import numpy as np

from nhdp.model.kernels.moves.hamiltonian.move import HamiltonianSettings
from nhdp.model.kernels.record import SPLIT_MERGE_MOVES, TRACE_NAMES, Draws
from nhdp.model.kernels.state import Integers, Random, State
from nhdp.model.kernels.sweep import Schedule, advance
from nhdp.model.samplers.problem import Problem
from nhdp.model.summaries.partitions import renumbered

_STARTING_CLUSTERS = ((3, 2), (24, 20), (6, 12), (12, 5))  # fine and coarse, for each chain in turn
_DISTRICT_UNITS = 600  # a map with fewer fine units is a district, and any other is a city
_FEWEST_STEPS = 7  # leapfrog steps in a Hamiltonian move
_STEP_SIZE = 0.85  # at which that move is accepted half the time or more
_LARGE_GROUP = 8  # units
_SIGMA2 = TRACE_NAMES.index("sigma2")


class Chain:
    """A chain of the nHDP's fast sampler. ``number`` picks its random stream and its start."""

    cost = 1.0  # roughly the time of a sweep, relative to the fast sampler's
    has_hamiltonian_move = True

    def __init__(self, problem: Problem, seed: int, number: int, schedule: Schedule | None = None) -> None:
        self.problem = problem
        self.schedule = schedule or usual_schedule(problem)
        self.hamiltonian = (
            usual_hamiltonian(problem) if self.has_hamiltonian_move else hamiltonian_settings(problem, 0)
        )
        self.rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(number,))))
        self.state = dispersed_start(problem, number, self.rng)

    @property
    def thin(self) -> int:
        """The sweeps between kept draws, to begin with. A sweep with a Hamiltonian move goes further."""
        return 5 if self.hamiltonian.steps else 10

    @property
    def warm_up(self) -> int:
        """The sweeps that are thrown away at the start."""
        return 150 if self.hamiltonian.steps else 500

    def draw(self, count: int, thin: int) -> Draws:
        """The next draws, in the input's order of units and on the scale that the model sees."""
        data = self.problem.data
        draws = Draws(
            np.empty((count, len(data.y)), np.int32),
            np.empty((count, self.problem.groups), np.int32),
            np.empty((count, len(TRACE_NAMES))),
            np.zeros((count, len(SPLIT_MERGE_MOVES), 2, 2), np.int32),
        )
        self._fill(draws, thin)
        draws.traces[:, _SIGMA2] *= self.problem.magnitude**2
        return Draws(
            _narrowed(draws.fine)[:, self.problem.position_of_unit],
            _narrowed(draws.coarse)[:, self.problem.position_of_group],
            draws.traces,
            draws.tallies,
        )

    def _fill(self, draws: Draws, thin: int) -> None:
        problem = self.problem
        self.state = advance(
            problem.data,
            problem.layout,
            problem.prior,
            self.state,
            self.schedule,
            self.hamiltonian,
            thin,
            draws,
            self.rng,
        )


def usual_schedule(problem: Problem) -> Schedule:
    """How much of each move a sweep holds, for a map of this size.

    σ² is the slowest to mix in a district, and the coarse partition in a city.
    """
    is_district = _is_district(problem)
    groups = problem.groups
    # Large groups make many small restaurants, whose number only the groups' own visits change quickly.
    passes = 2 if not is_district and len(problem.data.y) >= _LARGE_GROUP * groups else 1
    return Schedule(
        table_passes=1,
        dish_tries=1,
        unit_try_chance=0.2,
        group_visits=passes * min(groups, groups // 2 + 1000),
        restaurant_tries=2,
        subset_tries=0 if is_district else int(np.clip(groups // 25, 20, 50)),
        label_blocks=2 if is_district else 1,
        group_blocks=2 if is_district else 1,
    )


def usual_hamiltonian(problem: Problem) -> HamiltonianSettings:
    """The Hamiltonian move's settings for a map of this size. A district needs no such move."""
    if _is_district(problem):
        return hamiltonian_settings(problem, 0)
    # More groups make larger restaurants, which have further to go.
    steps = max(round(0.87 * problem.groups**0.35), _FEWEST_STEPS)
    return hamiltonian_settings(problem, steps)


def hamiltonian_settings(problem: Problem, steps: int, step_size: float = _STEP_SIZE) -> HamiltonianSettings:
    return HamiltonianSettings(problem.kinds, steps, step_size, np.zeros(1, np.int64))


def dispersed_start(problem: Problem, number: int, rng: Random) -> State:
    """A starting state. Chains start far apart, with too few clusters or too many, so R-hat can tell."""
    data = problem.data
    prior = problem.prior
    dishes, restaurants = _STARTING_CLUSTERS[number % len(_STARTING_CLUSTERS)]
    group_sums, group_sizes = (np.add.reduceat(each, data.group_starts[:-1]) for each in (data.y, data.sizes))
    group_means = group_sums / group_sizes
    dish_of_unit = _random_bands(data.y / data.sizes, dishes, rng)
    sizes = np.bincount(dish_of_unit)
    levels = np.bincount(dish_of_unit, data.y) / (sizes + prior.k0)
    squares = np.sum((data.y - levels[dish_of_unit]) ** 2) + prior.k0 * np.sum(levels**2)
    sigma2 = (prior.sigma2_scale + squares / 2) / (prior.sigma2_shape + len(data.y) / 2)
    sigma2 = problem.fixed_sigma2 or sigma2
    alphas = [abs(rng.normal(alpha.mean, alpha.sd)) for alpha in (prior.alpha0, prior.alpha1, prior.alpha2)]
    dish_weights = rng.dirichlet(np.ones(len(sizes) + 1))
    return State(
        dish_of_unit, _random_bands(group_means, restaurants, rng), dish_weights, np.array([sigma2, *alphas])
    )


def _is_district(problem: Problem) -> bool:
    return len(problem.data.y) < _DISTRICT_UNITS


def _random_bands(values: np.ndarray, bands: int, rng: Random) -> Integers:
    """Labels that cut the values into at most so many ranges, at random ones of them."""
    cuts = np.sort(rng.choice(values, bands - 1))
    return renumbered(np.searchsorted(cuts, values))


def _narrowed(labels: Integers) -> Integers:
    return labels.astype(np.min_scalar_type(labels.max()))
