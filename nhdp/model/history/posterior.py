"""The paths, given a clustering of today's densities.

The paths come with a normal prior on today's log densities. It is divided out, and the nHDP takes its place:
a unit's log density is normal around its cluster's level. The rest of its path follows.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from nhdp.model.history.city import Outlook, outlook
from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.observations import Observations
from nhdp.model.prior import Prior

_LEAST_KEPT = 0.05  # of a unit's precision, where the prior that is divided out was nearly all of it
_LEAST_SPREAD = 0.05  # of today's log densities, below which the units are simply alike


class Views(NamedTuple):
    """Some units' paths, seen through weighted sums of the knots. The roots end with a row for today."""

    units: Integers | slice
    mean: Floats  # (unit, sum)
    following: Floats
    own: Floats  # (unit, sum + 1, knot)
    shared: Floats
    common: Floats  # (unit, sum, coefficient)


class HistoryPosterior:
    """The posterior of the paths, given one draw's labels. Logs are of a density over the city's."""

    def __init__(self, observations: Observations, prior: Prior) -> None:
        assert observations.panel and observations.paths
        self.panel = observations.panel
        self.paths = observations.paths
        self.group = observations.group
        covariances = self.paths.covariance_with_latest()
        self.latest = self.paths.mean[:, -1]
        self.doubt = covariances[:, -1]
        self.following = covariances / self.doubt[:, None]  # how each knot moves with the last

        self.centre = float(self.latest.mean())
        among_units = max(self.latest.var() + self.doubt.mean(), _LEAST_SPREAD**2)
        # The units' own spread measures their prior, but where they are all alike it falls far below the one
        # that the paths were found with. Dividing out so tight a prior would magnify chance into clusters.
        prior_variance = (
            among_units if self.paths.prior is None else np.maximum(among_units, self.paths.prior)
        )
        precision = np.maximum(1 / self.doubt - 1 / prior_variance, _LEAST_KEPT / self.doubt)
        self.measured = (self.latest - self.centre) / (self.doubt * precision)
        self.pull = prior.count_pull
        self.weights = 1 / (1 / precision + prior.count_spread**2)
        self.drawn_in = self.weights / precision  # the share of the way to its cluster's level
        self.within = self.drawn_in * prior.count_spread**2
        # The clusters say little about the coefficients, so that doubt is added after them, and whole.
        no_doubt = np.zeros((*self.paths.mean.shape, 0))
        self.common = no_doubt if self.paths.common is None else self.paths.common
        self._outlooks: dict[int, Outlook] = {}

    @property
    def today(self) -> float:
        """The city's density, without its season."""
        return self.outlook(1).today

    def outlook(self, periods: int) -> Outlook:
        if periods not in self._outlooks:
            self._outlooks[periods] = outlook(self.paths.city, self.panel.counts.sum(axis=0), periods)
        return self._outlooks[periods]

    def log_moments(self, labels: Integers) -> tuple[Floats, Floats]:
        """The mean and variance of today's logs."""
        levels, doubts = self._levels(labels)
        return self._drawn_towards(levels[labels]), self.within + self.drawn_in**2 * doubts[labels]

    def moments(self, labels: Integers, sigma2: float) -> tuple[Floats, Floats]:
        logs, doubts = self.log_moments(labels)
        means = np.exp(logs + doubts / 2)
        means *= self.today / np.average(means, weights=self.panel.exposure)
        return means, means**2 * np.expm1(doubts + self._common_doubt)

    def draw(self, labels: Integers, sigma2: float, rng: Random) -> Floats:
        return self.today * self.draw_ratios(labels, self._last_knot, rng)[:, 0]

    def draw_observed(self, labels: Integers, sigma2: float, exposure: Floats, rng: Random) -> Floats:
        periods = self.periods_in(exposure)
        city = self.outlook(periods)
        # Of the average of a random walk's next steps, and of as many periods' noise.
        change = (self.paths.drift * (periods + 1) * (2 * periods + 1) / 6 + self.paths.flutter) / periods
        logs = rng.normal(-change / 2, np.sqrt(change)) + rng.normal(-city.doubt / 2, np.sqrt(city.doubt))
        expected = (
            self.draw_ratios(labels, self._last_knot, rng)[:, 0] * city.coming * np.exp(logs) * exposure
        )
        return rng.poisson(np.minimum(expected, 1e15)) / exposure

    def periods_in(self, exposure: Floats) -> int:
        """How many of the coming periods an exposure stands for, up to the length of the history."""
        return int(np.clip(np.rint(np.median(exposure / self.panel.exposure)), 1, len(self.paths.city)))

    def views(self, weights: Floats, units: Integers | slice = slice(None)) -> Views:
        """Weighted sums of the knots, given as (sum, knot), for ``draw_ratios`` to draw."""
        paths = self.paths
        both = np.vstack([weights, np.eye(len(self.paths.knots))[-1]])
        return Views(
            units,
            paths.mean[units] @ weights.T,
            self.following[units] @ weights.T,
            both @ paths.own[units],
            both @ paths.shared[units],
            weights @ self.common[units],
        )

    def draw_ratios(self, labels: Integers, views: Views, rng: Random) -> Floats:
        """One draw of densities over the city's, as (unit, sum). Each sum moves with today's value."""
        units = views.units
        knots = len(self.paths.knots)
        shared = rng.standard_normal((self.group.max() + 1, knots))[self.group[units]]
        noise = np.einsum("nsk,nk->ns", views.own, rng.standard_normal(shared.shape))
        noise += np.einsum("nsk,nk->ns", views.shared, shared)
        levels, doubts = self._levels(labels)
        centres = self._drawn_towards(rng.normal(levels, np.sqrt(doubts))[labels])
        centres -= np.log(np.average(np.exp(centres + self.within / 2), weights=self.panel.exposure))
        today = centres[units] + noise[:, -1] * np.sqrt(self.within / self.doubt)[units]
        moved = today - self.latest[units] - noise[:, -1]
        common = views.common @ rng.standard_normal(views.common.shape[2])
        common -= np.einsum("nsc,nsc->ns", views.common, views.common) / 2  # which keeps the mean
        return np.exp(views.mean + noise[:, :-1] + views.following * moved[:, None] + common)

    @cached_property
    def _common_doubt(self) -> Floats:
        return (self.common[:, -1] ** 2).sum(axis=1)

    @cached_property
    def _last_knot(self) -> Views:
        return self.views(np.eye(len(self.paths.knots))[-1:])

    def _levels(self, labels: Integers) -> tuple[Floats, Floats]:
        """The mean and variance of each cluster's level."""
        precisions = np.bincount(labels, self.weights) + self.pull
        return np.bincount(labels, self.weights * self.measured) / precisions, 1 / precisions

    def _drawn_towards(self, levels: Floats) -> Floats:
        return self.centre + self.measured + self.drawn_in * (levels - self.measured)
