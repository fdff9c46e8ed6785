"""The result of a fit to counts by period."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nhdp.model.history.posterior import HistoryPosterior
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.result import Fit


class History(Fit):
    """A `Fit` of the latest period, which also knows how each unit got there and where it is going.

    `estimate`, the intervals and the clusters are today's, without the city's season. Densities are in counts
    over exposure.

    Example:
        history = nhdp.fit_history(counts, exposure, parent)
        rising = history.chance_rising > 0.9
        history.forecast[rising]
    """

    @cached_property
    def posterior(self) -> HistoryPosterior:
        """The paths and the city's outlook, which the other answers are made from."""
        return HistoryPosterior(self.observations, self.settings.prior)

    @property
    def forecast(self) -> Floats:
        """Each fine unit's expected density in the next period."""
        return self.expected(self.posterior.panel.exposure)

    @cached_property
    def chance_rising(self) -> Floats:
        """The chance that each unit's share of the incidents is higher now than in the first half."""
        before, now = np.moveaxis(self.before_and_now, -1, 0)
        return (now > before).mean(axis=0)

    @cached_property
    def past(self) -> Floats:
        """Each unit's estimated density over the whole map's, as (unit, period)."""
        posterior = self.posterior
        paths = self.posterior.paths
        moved = np.log(self.estimate / posterior.today) - posterior.latest - posterior.doubt / 2
        doubts = (paths.own**2 + paths.shared**2).sum(axis=2)
        ratios = np.exp((paths.mean + doubts / 2 + posterior.following * moved[:, None]) @ paths.basis.T)
        return ratios / np.average(ratios, axis=0, weights=posterior.panel.exposure)

    @property
    def city(self) -> Floats:
        """The whole map's density in each period. It is NaN where nothing was recorded."""
        return self.posterior.paths.city

    @property
    def first_half(self) -> slice:
        """The periods that today is compared with."""
        recorded = np.flatnonzero(np.isfinite(self.city))
        return slice(int(recorded[0]), int(recorded[len(recorded) // 2 - 1]) + 1)

    @cached_property
    def before_and_now(self) -> Floats:
        """Draws of each unit's density over the whole map's, as (draw, unit, first half or today)."""
        basis = self.posterior.paths.basis
        return self._ratio_draws(np.array([basis[self.first_half].mean(axis=0), basis[-1]]), slice(None))

    def past_draws(self, units: ArrayLike) -> Floats:
        """Draws of some units' densities over the whole map's, as (draw, unit, period).

        `units` are their positions in the input.
        """
        paths = self.posterior.paths
        return np.exp(np.log(self._ratio_draws(np.eye(len(paths.knots)), np.asarray(units))) @ paths.basis.T)

    def expected(self, exposure: ArrayLike) -> Floats:
        """The densities to expect in the periods to come that this exposure stands for."""
        city = self.posterior.outlook(self.posterior.periods_in(np.asarray(exposure, float)))
        return self.estimate * city.coming / city.today

    def predict(self, exposure: ArrayLike | None = None) -> Floats:
        """Draws of the densities that the next period would show, as (draw, unit).

        An `exposure` of several periods gives the densities over that many. The default is one period's.
        """
        return super().predict(self.posterior.panel.exposure if exposure is None else exposure)

    def _ratio_draws(self, weights: Floats, units: Integers | slice) -> Floats:
        views = self.posterior.views(weights, units)
        rng = self._random(2)
        return np.array(
            [self.posterior.draw_ratios(labels, views, rng) for labels, _ in self._spaced_draws()], np.float32
        )


def fit_from(**parts: Any) -> Fit:
    """Make a ``Fit`` of its fields, which is a ``History`` if its observations have paths."""
    return (History if parts["observations"].paths else Fit)(**parts)
