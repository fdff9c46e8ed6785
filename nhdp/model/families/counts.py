"""The count model: a count is Poisson, and a unit's density is gamma around its cluster's level."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nhdp.errors import InputError
from nhdp.model.families.family import TAILS, Dial, Family, Knob, Posterior, Spans, Terms
from nhdp.model.history.panel import LARGEST_COUNT
from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.observations import LARGEST_VALUE, Observations, checked_groups, checked_numbers
from nhdp.model.prior import PULL_RANGE, SPREAD_RANGE, Prior

_SPREADS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)  # the slider's positions for count_spread
_PULLS = (10, 3, 1, 0.3, 0.1, 0.03)  # and for count_pull
_KNOBS = {
    "count_spread": Knob(
        "Spread in a cluster",
        "How far true densities vary within a cluster, as a share of its level. Lower values give more, "
        "tighter clusters.",
        *SPREAD_RANGE,
        step=0.05,
        factors=(0.5, 1, 2),
    ),
    "count_pull": Knob(
        "Pull to the average", "Lower values let the clusters' levels range further.", *PULL_RANGE
    ),
}


class CountFamily(Family):
    name = "counts"
    title = "The count model"
    badge = "Count model"
    relation = "builds on"
    question = "Where was it high, over the whole period?"
    advice = (
        "It knows how many incidents lie behind each density, and gives every area an estimate of its own."
    )
    needs_counts = True
    estimates_areas = True
    fixed_traces = ("sigma2",)
    methods = ("nhdp", "hdp", "dp")
    knobs = _KNOBS
    spread_knob = "count_spread"
    usual_grid = ("spread", "alpha0")

    def observe(self, table: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        return observe_counts(table["count"], table["exposure"], table["parent"])

    def restore(self, arrays: Mapping[str, Any], standardize: bool, transform: str) -> Observations:
        return Observations(arrays["y"], arrays["group"], 0.0, 1.0, exposure=arrays["exposure"])

    def terms(self, observations: Observations, prior: Prior) -> Terms:
        own = _Posterior(observations, prior)
        return Terms(own.sizes, count_shapes=own.shapes, fixed_sigma2=1 / float(np.median(own.sizes)))

    def posterior(self, observations: Observations, prior: Prior) -> Posterior:
        return _Posterior(observations, prior)

    def spans(self, observations: Observations, prior: Prior) -> Spans:
        own = _Posterior(observations, prior)
        shape = prior.count_spread**-2
        level = np.minimum(special.betaincinv(*own.shapes, TAILS), 1 - 1e-15)
        return Spans(own.overall * special.gammaincinv(shape, TAILS) / shape, own.scale * level / (1 - level))

    def spread(self, observations: Observations, prior: Prior) -> tuple[float, str]:
        return 100 * prior.count_spread, "%"

    def with_spread(self, observations: Observations, prior: Prior, spread: float) -> Prior:
        return replace(prior, count_spread=spread / 100)

    def dials(self, observations: Observations, prior: Prior) -> dict[str, Dial]:
        return {
            "count_spread": Dial(
                "Spread within a cluster",
                _SPREADS,
                prior.count_spread,
                lambda spread: f"±{100 * spread:g}%",
                "count_spread: how far true densities vary around their cluster's level. Less spread gives "
                "more detail.",
            ),
            "count_pull": Dial(
                "Range of the clusters' levels",
                _PULLS,
                prior.count_pull,
                lambda pull: f"{Prior().count_pull / pull:.2g} × the usual",
                "Set by count_pull. A narrow range pulls extreme clusters towards the average.",
            ),
        }


class _Posterior:
    """Given its cluster's level p, a unit's density is Gamma(size + count) × p / exposure."""

    def __init__(self, observations: Observations, prior: Prior) -> None:
        assert observations.exposure is not None
        self.counts = observations.seen
        self.exposure = observations.exposure
        self.overall = float(self.counts.sum() / self.exposure.sum())
        # κ, the gamma shape for each unit of exposure. A level p means a density of κ·p/(1 − p).
        self.scale = 1 / (prior.count_spread**2 * float(np.median(self.exposure)))
        self.sizes = self.scale * self.exposure
        odds = self.overall / self.scale
        # Of the beta prior on p, which centres a cluster's density on the overall one.
        self.shapes = prior.count_pull * (1 + odds), prior.count_pull * (1 + 1 / odds)
        self.mean_gamma = (self.sizes + self.counts) / self.exposure
        self.variance_gamma = self.mean_gamma / self.exposure

    def moments(self, labels: Integers, sigma2: float) -> tuple[Floats, Floats]:
        first, second = self._levels(labels)
        mean = first / (first + second)
        variance = mean * (1 - mean) / (first + second + 1)
        variances = (mean**2 + variance)[labels] * self.variance_gamma + variance[labels] * self.mean_gamma**2
        return mean[labels] * self.mean_gamma, variances

    def draw(self, labels: Integers, sigma2: float, rng: Random) -> Floats:
        return rng.beta(*self._levels(labels))[labels] * rng.gamma(self.sizes + self.counts) / self.exposure

    def draw_observed(self, labels: Integers, sigma2: float, exposure: Floats, rng: Random) -> Floats:
        return rng.poisson(self.draw(labels, sigma2, rng) * exposure) / exposure

    def _levels(self, labels: Integers) -> tuple[Floats, Floats]:
        """The two shapes of each p's beta posterior."""
        first, second = self.shapes
        return first + np.bincount(labels, self.counts), second + np.bincount(labels, self.sizes)


def observe_counts(counts: ArrayLike, exposure: ArrayLike, parent: ArrayLike) -> Observations:
    """Check counts and their exposures, and make observations of them."""
    numbers = checked_numbers("counts", counts)
    bases = checked_numbers("exposure", exposure)
    if len(bases) != len(numbers):
        raise InputError(f"exposure has {len(bases)} values, for {len(numbers)} counts. Give one for each.")
    for name, rule, bad in (
        ("counts", f"from 0 to {LARGEST_COUNT:g}", (numbers < 0) | (numbers > LARGEST_COUNT)),
        ("exposure", "above zero", bases < 1 / LARGEST_VALUE),
    ):
        if bad.any():
            raise InputError(
                f"{name} must be {rule}, and is not for {bad.sum()} of {len(bad)} units, the first at "
                f"position {bad.argmax()}. Leave those units out, or correct their values."
            )
    if not numbers.any():
        raise InputError(
            "Every count is zero, so there is nothing to cluster. Choose a longer period or more offences."
        )
    return Observations(numbers / bases, checked_groups(parent, len(numbers)), 0.0, 1.0, exposure=bases)
