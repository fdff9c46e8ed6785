"""Each fine unit's true density, in the input's units, given the drawn partitions."""

from typing import Protocol

import numpy as np

from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.observations import Observations
from nhdp.model.prior import Prior


class Posterior(Protocol):
    """Of the densities, given one draw's labels and σ²."""

    def moments(self, labels: Integers, sigma2: float) -> tuple[Floats, Floats]:
        """Each unit's mean and variance."""

    def draw(self, labels: Integers, sigma2: float, rng: Random) -> Floats: ...

    def draw_observed(self, labels: Integers, sigma2: float, exposure: Floats, rng: Random) -> Floats:
        """The densities that would be seen in another period, with this exposure."""


def posterior_of(observations: Observations, prior: Prior) -> Posterior:
    return _Normal(observations, prior) if observations.exposure is None else _Counts(observations, prior)


def posterior_means(
    observations: Observations, prior: Prior, draws: Integers, sigma2: Floats
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each unit's density, over all draws."""
    posterior, y = posterior_of(observations, prior), observations.y
    shifts, squares = np.zeros(len(y)), np.zeros(len(y))
    for draw, variance in zip(draws.reshape(-1, len(y)), sigma2.ravel(), strict=True):
        means, variances = posterior.moments(draw.astype(np.intp), float(variance))
        shift = means - y  # small, so that its square keeps its precision
        shifts += shift
        squares += shift * shift + variances
    shifts /= sigma2.size
    return y + shifts, np.sqrt(np.maximum(squares / sigma2.size - shifts**2, 0))


class _Normal:
    """A unit's density is the mean of its cluster."""

    def __init__(self, observations: Observations, prior: Prior) -> None:
        self.observations, self.transform, self.k0 = observations, observations.transform, prior.k0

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
        observations, precisions = self.observations, np.bincount(labels) + self.k0
        within = sigma2 * observations.spread**2
        shrunk = np.bincount(labels, observations.seen) / precisions
        return observations.centre + observations.spread * shrunk, within / precisions, within


class _Counts:
    """Given its cluster's level p, a unit's density is Gamma(size + count) × p / exposure."""

    def __init__(self, observations: Observations, prior: Prior) -> None:
        assert observations.exposure is not None
        self.counts, self.exposure = observations.seen, observations.exposure
        self.sizes, self.shapes = (
            observations.count_scale(prior) * self.exposure,
            observations.count_shapes(prior),
        )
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
        return self.shapes[0] + np.bincount(labels, self.counts), self.shapes[1] + np.bincount(
            labels, self.sizes
        )
