"""One Markov chain, with its own random stream."""

import numpy as np

from nhdp.model.kernels.glide.move import Pace
from nhdp.model.kernels.record import SPLIT_MERGE_MOVES, TRACE_NAMES, Draws
from nhdp.model.kernels.state import Integers, Random, State
from nhdp.model.kernels.sweep import Schedule, advance
from nhdp.model.samplers.problem import Problem
from nhdp.model.summaries.partitions import renumbered

_STARTING_CLUSTERS = ((3, 2), (24, 20), (6, 12), (12, 5))  # fine and coarse, for each chain in turn
_DISTRICT_UNITS = 600
# of a glide, which is then accepted half the time or more
_FEWEST_STEPS = 7
_STRIDE = 0.85
_LARGE_GROUP = 8  # units
_SIGMA2 = TRACE_NAMES.index("sigma2")


class Chain:
    cost = 1.0  # roughly the time of a sweep, relative to the fast sampler's
    glides = True

    def __init__(self, problem: Problem, seed: int, number: int, schedule: Schedule | None = None) -> None:
        self.problem = problem
        self.schedule = schedule or usual_schedule(problem)
        self.pace = usual_pace(problem) if self.glides else pace_of(problem, 0)
        self.rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(number,))))
        self.state = dispersed_start(problem, number, self.rng)

    @property
    def thin(self) -> int:
        """The sweeps between kept draws, to begin with. A sweep with a glide goes further."""
        return 5 if self.pace.steps else 10

    @property
    def warm_up(self) -> int:
        return 150 if self.pace.steps else 500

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
            self.pace,
            thin,
            draws,
            self.rng,
        )


def usual_schedule(problem: Problem) -> Schedule:
    """σ² is the slowest to mix in a district, and the coarse partition in a city."""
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
        handful_tries=0 if is_district else int(np.clip(groups // 25, 20, 50)),
        label_blocks=2 if is_district else 1,
        group_blocks=2 if is_district else 1,
    )


def usual_pace(problem: Problem) -> Pace:
    """A district needs no glide. More groups make larger restaurants, which have further to go."""
    return pace_of(
        problem, 0 if _is_district(problem) else max(round(0.87 * problem.groups**0.35), _FEWEST_STEPS)
    )


def pace_of(problem: Problem, steps: int, stride: float = _STRIDE) -> Pace:
    return Pace(problem.kinds, steps, stride, np.zeros(1, np.int64))


def dispersed_start(problem: Problem, number: int, rng: Random) -> State:
    """Chains start far apart, with too few clusters or too many, so that R-hat can tell."""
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
    cuts = np.sort(rng.choice(values, bands - 1))
    return renumbered(np.searchsorted(cuts, values))


def _narrowed(labels: Integers) -> Integers:
    return labels.astype(np.min_scalar_type(labels.max()))
