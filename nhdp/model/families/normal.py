"""The paper's model: a density is normal around its cluster's level, with one variance for all."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nhdp.errors import InputError
from nhdp.model.families.family import TAILS, Dial, Family, Knob, Posterior, Spans, Terms
from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.observations import Observations, checked_groups, checked_numbers
from nhdp.model.prior import Prior
from nhdp.model.transforms import Transform
from nhdp.wording import rounded

_FACTORS = (
    0.2,
    0.3,
    0.5,
    0.7,
    1,
    1.4,
    2,
    3,
)  # the slider's positions for the spread, as multiples of the present one
_SHAPES = (2.625, 8.25, 25, 100, 500, 2500, 25_000)  # those for sigma2_shape
_K0S = (10, 1, 0.3, 0.1, 0.03, 0.01, 0.001)  # and for k0
_KNOBS = {
    "sigma2_scale": Knob(
        "Spread in a cluster",
        "The scale of the inverse-gamma prior of σ², the variance within a cluster, whose mean is scale / "
        "(shape − 1). Lower values give more, tighter clusters.",
    ),
    "sigma2_shape": Knob("Firmness of that spread", "It weighs as much as twice this many areas."),
    "k0": Knob(
        "Pull to the average",
        "Cluster means have the prior Normal(0, σ²/k0), so lower values let them range further.",
    ),
}


class NormalFamily(Family):
    name = "normal"
    title = "The paper's model"
    badge = ""
    relation = "is"
    question = "Which levels stand apart?"
    advice = (
        "Choose it to repeat the paper, or for values that aren't counts. It takes every density to be "
        "equally sure, and gives each area its cluster's level."
    )
    needs_counts = False
    estimates_areas = False
    options = ("preset", "standardize", "transform", "sampler")
    knobs = _KNOBS
    spread_knob = "sigma2_scale"
    usual_grid = ("transform", "spread")

    def observe(self, table: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        return observe(table["density"], table["parent"], standardize, transform)

    def restore(self, arrays: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        return observe(arrays["y"], arrays["group"], standardize, transform)

    def terms(self, observations: Observations, prior: Prior) -> Terms:
        seen = observations.seen
        typical_sigma2 = prior.sigma2_scale / (prior.sigma2_shape + len(seen) / 2)
        return Terms(np.ones(len(seen)), float(np.sqrt(np.mean(seen**2) + typical_sigma2)))

    def posterior(self, observations: Observations, prior: Prior) -> Posterior:
        return _Posterior(observations, prior)

    def spans(self, observations: Observations, prior: Prior) -> Spans:
        transform = observations.transform
        steps = special.ndtri(TAILS) * typical_sigma(prior) * observations.spread
        with np.errstate(over="ignore"):
            within = transform.back(transform.forward(observations.y).mean() + steps)
            return Spans(within, transform.back(observations.centre + steps / np.sqrt(prior.k0)))

    def dials(self, observations: Observations, prior: Prior) -> dict[str, Dial]:
        return {
            "factor": Dial(
                "Spread within a cluster",
                _FACTORS,
                1,
                lambda factor: f"±{rounded(in_own_units(typical_sigma(prior) * factor, observations))}",
                "In {unit}: the σ that the prior expects. Less spread gives more detail.",
            ),
            "shape": Dial(
                "How firmly to hold that spread",
                _SHAPES,
                prior.sigma2_shape,
                lambda shape: f"like {2 * shape:,.0f} areas",
                f"The shape of σ²'s prior. The data weighs {len(observations.y):,} areas, and overrules a "
                "prior that weighs much less.",
            ),
            "k0": Dial(
                "Range of the clusters' levels",
                _K0S,
                prior.k0,
                lambda k0: f"{k0**-0.5:,.2g} × the spread",
                "1/√k0. A narrow range pulls extreme clusters towards the average.",
            ),
        }

    def spread(self, observations: Observations, prior: Prior) -> tuple[float, str]:
        return in_own_units(typical_sigma(prior), observations), ""

    def with_spread(self, observations: Observations, prior: Prior, spread: float) -> Prior:
        sigmas = np.geomspace(1e-4, 1e2, 601) * observations.seen.std()
        with np.errstate(over="ignore"):
            spreads = np.maximum.accumulate([in_own_units(sigma, observations) for sigma in sigmas])
        if not spreads[0] <= spread <= spreads[-1]:
            raise InputError(
                f"A spread of {spread:g} is far from anything in the data. Try one near "
                f"{rounded(self.spread(observations, prior)[0])}."
            )
        sigma = float(np.interp(spread, spreads, sigmas))
        return replace(prior, sigma2_scale=float(f"{scale_for(sigma, prior.sigma2_shape):.6g}"))

    def turned(self, prior: Prior, positions: Mapping[str, float]) -> Prior:
        factor = positions["factor"]
        shape = positions["shape"]
        scale = prior.sigma2_scale
        if (factor, shape) != (1, prior.sigma2_shape):
            scale = float(f"{scale_for(typical_sigma(prior) * factor, shape):.6g}")
        return replace(prior, sigma2_scale=scale, sigma2_shape=shape, k0=positions["k0"])


class _Posterior:
    """A unit's density is the mean of its cluster."""

    def __init__(self, observations: Observations, prior: Prior) -> None:
        self.observations = observations
        self.transform = observations.transform
        self.k0 = prior.k0

    def moments(self, labels: Integers, sigma2: float) -> tuple[Floats, Floats]:
        centres, doubts, within = self._levels(labels, sigma2)
        means = self.transform.mean_back(centres, doubts + within)
        return means[labels], self.transform.variance_of_mean(centres, doubts, within)[labels]

    def draw(self, labels: Integers, sigma2: float, rng: Random) -> Floats:
        centres, doubts, within = self._levels(labels, sigma2)
        return self.transform.mean_back(rng.normal(centres, np.sqrt(doubts)), within)[labels]

    def draw_observed(self, labels: Integers, sigma2: float, exposure: Floats, rng: Random) -> Floats:
        centres, doubts, within = self._levels(labels, sigma2)
        return self.transform.back(rng.normal(centres[labels], np.sqrt(doubts + within)[labels]))

    def _levels(self, labels: Integers, sigma2: float) -> tuple[Floats, Floats, float]:
        """The mean and variance of each θ, and σ², all on the transformed scale."""
        observations = self.observations
        precisions = np.bincount(labels) + self.k0
        within = sigma2 * observations.spread**2
        shrunk = np.bincount(labels, observations.seen) / precisions
        return observations.centre + observations.spread * shrunk, within / precisions, within


def observe(y: ArrayLike, parent: ArrayLike, standardize: bool, transform: str = "none") -> Observations:
    """Check the values, and find the transform, centre and spread that the model sees them through."""
    values = checked_numbers("y", y)
    group = checked_groups(parent, len(values))
    scale = Transform.suited_to(transform, values)
    if not standardize:
        return Observations(values, group, 0.0, 1.0, scale)
    if len(values) < 2 or values.std() <= 1e-12 * np.abs(values).max():
        raise InputError(
            f"Every unit has the same value ({values[0]:g}), so there is nothing to cluster. "
            "Choose more units, a longer period or more offences."
        )
    scaled = scale.forward(values)
    return Observations(values, group, float(scaled.mean()), float(scaled.std(ddof=1)), scale)


def typical_sigma(prior: Prior) -> float:
    """The root of σ²'s prior mean, or of its scale where the shape leaves it no useful mean."""
    return float(np.sqrt(prior.sigma2_scale / _divisor(prior.sigma2_shape)))


def scale_for(sigma: float, shape: float) -> float:
    """The ``sigma2_scale`` that gives this ``typical_sigma``."""
    return sigma**2 * _divisor(shape)


def in_own_units(sigma: float, observations: Observations) -> float:
    """A standard deviation on the model's scale, as it looks at the data's average."""
    transform = observations.transform
    middle = transform.forward(observations.y).mean()
    step = sigma * observations.spread
    return float(transform.back(middle + step) - transform.back(middle - step)) / 2


def _divisor(shape: float) -> float:
    return max(shape - 1, 1.0)
