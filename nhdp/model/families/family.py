"""What a model family must say of itself: its data, prior, settings, wording and answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.methods import METHODS
from nhdp.model.observations import Observations
from nhdp.model.prior import LARGEST, SMALLEST, Prior

TAILS = np.array([0.05, 0.95])  # the quantiles at the ends of a span


class Terms(NamedTuple):
    """How a family's likelihood enters the kernels."""

    weights: Floats  # of each unit
    magnitude: float = 1.0  # that the values are divided by, since the kernels use float32
    count_shapes: tuple[float, float] = (0.0, 0.0)
    fixed_sigma2: float | None = None
    # Normal values to cluster in place of the data, with the weights as precisions.
    measured: Floats | None = None
    measured_pull: float = 0.0  # their k0


class Spans(NamedTuple):
    """The ends of stretches that hold nine tenths of what a prior expects, in the input's units."""

    within: Floats  # of the values in a cluster at the overall level
    levels: Floats  # of the clusters' levels


class Knob(NamedTuple):
    """One of a family's hyperparameters, as forms offer it."""

    title: str
    meaning: str
    least: float = SMALLEST
    most: float = LARGEST
    step: float = 0.1
    factors: tuple[float, ...] = (0.2, 1, 3, 10)  # of its value, which a grid of settings starts with


class Dial(NamedTuple):
    """A slider in the data's own terms. ``words`` labels a position, and ``meaning`` can hold ``{unit}``."""

    label: str
    usual: tuple[float, ...]
    present: float
    words: Callable[[float], str]
    meaning: str


class Posterior(Protocol):
    """The posterior of the densities, given one draw's labels and σ²."""

    def moments(self, labels: Integers, sigma2: float) -> tuple[Floats, Floats]:
        """Each unit's mean and variance."""

    def draw(self, labels: Integers, sigma2: float, rng: Random) -> Floats:
        """One draw of each unit's true density."""

    def draw_observed(self, labels: Integers, sigma2: float, exposure: Floats, rng: Random) -> Floats:
        """The densities that would be seen in another period, with this exposure."""


class Family(ABC):
    """One model of the data: what it reads, how it enters the kernels, and how it is worded."""

    name: str  # the value of the setting ``model``
    title: str
    badge: str  # that marks its runs and maps
    relation: str  # to the paper's model, in "The model ... the nested hierarchical Dirichlet process"
    question: str  # that it answers
    advice: str  # on when to choose it

    needs_counts: bool
    needs_periods = False
    # Whether a unit has a density of its own, which ``estimate`` gives. Otherwise it has its cluster's level.
    estimates_areas: bool
    fixed_traces: tuple[str, ...] = ()  # that no move changes, and so are not checked

    methods: tuple[str, ...] = tuple(METHODS)
    options: tuple[str, ...] = ()  # those of preset, standardize, transform, sampler and every that it offers
    knobs: Mapping[str, Knob]
    spread_knob: str  # the one that ``with_spread`` sets
    usual_grid: tuple[str, ...]  # the settings that the Sweep page starts with
    # The kinds of number and the axes of any further arrays that it stores.
    stored_axes: Mapping[str, tuple[str, str]] = {}
    later_axes: Mapping[str, tuple[str, str]] = {}  # the same, of arrays that an older fit can lack

    @abstractmethod
    def observe(self, table: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        """Make observations from the columns that the family reads, and refuse bad data."""

    def prepare(self, observations: Observations, report: Callable[[float], None]) -> Observations:
        """Any long work that comes before the sampling. ``report`` gets the share that is done."""
        return observations

    def stored(self, observations: Observations) -> dict[str, Any]:
        """The arrays that a fit's file keeps of the observations."""
        arrays = {"y": observations.y, "group": observations.group, "exposure": observations.exposure}
        return {name: array for name, array in arrays.items() if array is not None}

    @abstractmethod
    def restore(self, arrays: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        """Make the observations again from what was ``stored``."""

    @abstractmethod
    def terms(self, observations: Observations, prior: Prior) -> Terms:
        """How the likelihood enters the kernels."""

    @abstractmethod
    def posterior(self, observations: Observations, prior: Prior) -> Posterior:
        """The posterior of the densities, given a clustering."""

    @abstractmethod
    def spans(self, observations: Observations, prior: Prior) -> Spans:
        """What the prior expects of the values and the levels."""

    @abstractmethod
    def dials(self, observations: Observations, prior: Prior) -> dict[str, Dial]:
        """The sliders that tune the prior, by name."""

    @abstractmethod
    def spread(self, observations: Observations, prior: Prior) -> tuple[float, str]:
        """The spread within a cluster, in the data's own terms, and the sign that follows the number."""

    @abstractmethod
    def with_spread(self, observations: Observations, prior: Prior, spread: float) -> Prior:
        """The prior, changed so that it has this ``spread``."""

    def turned(self, prior: Prior, positions: Mapping[str, float]) -> Prior:
        """The prior, with its ``dials`` at these positions."""
        return replace(prior, **positions)

    def cluster_values(self, observations: Observations, estimate: Floats) -> Floats:
        """What clusters are ranked and coloured by. Raw densities of few incidents overshoot."""
        return estimate if self.estimates_areas else observations.y


def posterior_means(
    posterior: Posterior, y: Floats, draws: Integers, sigma2: Floats
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each unit's density, over all draws."""
    shifts = np.zeros(len(y))
    squares = np.zeros(len(y))
    for draw, variance in zip(draws.reshape(-1, len(y)), sigma2.ravel(), strict=True):
        means, variances = posterior.moments(draw.astype(np.intp), float(variance))
        shift = means - y  # small, so that its square keeps its precision
        shifts += shift
        squares += shift * shift + variances
    shifts /= sigma2.size
    return y + shifts, np.sqrt(np.maximum(squares / sigma2.size - shifts**2, 0))
