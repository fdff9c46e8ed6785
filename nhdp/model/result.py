"""The result of a fit."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.families.family import Posterior
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.observations import Observations
from nhdp.model.settings import Settings
from nhdp.model.summaries.clustering import Clustering, evenly_spaced, ranked
from nhdp.model.summaries.convergence import Check, Tries

INTERVAL = 0.9  # the share of the posterior in a credible interval, by default
_DENSITY_DRAWS = 1000  # that intervals and chances are taken from, at most
_MOST_DENSITIES = 15_000_000  # fewer draws are made where there are very many units


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """A fitted model: its draws, the best partitions at both levels, and each fine unit's estimate.

    Fine units are in the input's order, and coarse units in that of ``np.unique(parent)``. Estimates and
    intervals are in the input's units. The HDP and DP leave all coarse units in cluster 0. K-means has one
    draw, its answer, and no checks.

    Example:
        fit = nhdp.fit(y, parent)
        lower, upper = fit.interval(0.9)
        table = pandas.DataFrame(fit.columns())
    """

    settings: Settings
    observations: Observations
    fine_draws: Integers  # labels, (chain, draw, unit)
    coarse_draws: Integers
    traces: dict[str, Floats]  # (chain, draw): σ², the concentrations, each level's count and entropy
    checks: dict[str, Check]  # R-hat and ESS of the traces that decide convergence
    sweeps: int  # of each chain, with its warm-up
    thin: int  # sweeps between kept draws
    fine: Clustering
    coarse: Clustering
    estimate: Floats  # each fine unit's posterior mean, in the input's units
    estimate_sd: Floats
    moves: dict[str, Tries] = field(default_factory=dict)  # of each split–merge move

    @property
    def group(self) -> Integers:
        """Each fine unit's coarse unit."""
        return self.observations.group

    @property
    def sigma2(self) -> Floats:
        """The draws of σ², as (chain, draw), on the scale that the model saw.

        For counts it is the squared ``count_spread``, and for a history it is 1.
        """
        return self.traces["sigma2"]

    @property
    def fine_labels(self) -> Integers:
        """The best partition of the fine units, numbered from 0 by rising mean."""
        return self.fine.labels

    @property
    def coarse_labels(self) -> Integers:
        """The best partition of the coarse units, numbered from 0 by the rising mean of their fine units."""
        return self.coarse.labels

    @property
    def converged(self) -> bool:
        """Whether all the ``checks`` passed."""
        return all(check.passed for check in self.checks.values())

    @cached_property
    def posterior(self) -> Posterior:
        """The family's account of the densities, given one draw's clusters."""
        return self.settings.family.posterior(self.observations, self.settings.prior)

    @cached_property
    def density_draws(self) -> Floats:
        """Each fine unit's true density, drawn from the posterior, as (draw, unit)."""
        rng = self._random(0)
        return np.array([self.posterior.draw(labels, sigma2, rng) for labels, sigma2 in self._spaced_draws()])

    def interval(self, level: float = INTERVAL) -> tuple[Floats, Floats]:
        """The lower and upper ends of each fine unit's credible interval, in the input's units.

        ``level`` is the share of the posterior between them, and the two tails are equal.
        """
        return central_interval(self.density_draws, level)

    def chance_above(self, threshold: float) -> Floats:
        """The chance that each fine unit's true density is above a threshold, in the input's units."""
        return (self.density_draws > threshold).mean(axis=0)

    def expected(self, exposure: ArrayLike) -> Floats:
        """The densities to expect in another period, of this exposure."""
        return self.estimate

    def predict(self, exposure: ArrayLike | None = None) -> Floats:
        """Draws of the densities that another period would show, as (draw, unit).

        The count model needs that period's ``exposure``. The normal model expects the same noise in any.
        """
        if exposure is None and self.settings.family.needs_counts:
            warnings.warn(
                "predict() was given no exposure, so it takes 1 for every unit, and its spread is likely to "
                "be wrong. Give each unit's exposure in the period to predict, such as its km² × years.",
                stacklevel=2,
            )
        rng = self._random(1)
        bases = self._exposures(1.0 if exposure is None else exposure)
        return np.array([self.posterior.draw_observed(*draw, bases, rng) for draw in self._spaced_draws()])

    def _exposures(self, exposure: ArrayLike) -> Floats:
        with suppress(ValueError, TypeError):
            each = np.broadcast_to(np.asarray(exposure, float), self.estimate.shape)
            if (np.isfinite(each) & (each > 0)).all():
                return each
        raise InputError(
            f"exposure must be above zero, as one number or one for each of {len(self.estimate):,} units."
        )

    def _spaced_draws(self) -> Iterator[tuple[Integers, float]]:
        if not self.settings.traits.bayesian:
            raise InputError(f"{self.settings.traits.title} can't say how sure it is. Fit the nHDP.")
        wanted = int(np.clip(_MOST_DENSITIES // len(self.estimate), 100, _DENSITY_DRAWS))
        labels, sigma2 = (evenly_spaced(each, wanted) for each in (self.fine_draws, self.sigma2[..., None]))
        for row in range(wanted):  # a short run's draws are used several times
            yield labels[row % len(labels)].astype(np.intp), sigma2[row % len(labels), 0]

    def _random(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, purpose])

    def columns(self) -> dict[str, np.ndarray]:
        """The results as columns of a table of fine units, with clusters numbered from 1.

        What the method can't say is NaN.
        """
        traits = self.settings.traits
        unknown = np.full(len(self.estimate), np.nan)
        lower, upper = self.interval() if traits.bayesian else (self.estimate_sd, self.estimate_sd)
        return {
            "estimate": self.estimate,
            "fine_cluster": self.fine_labels + 1,
            "coarse_cluster": self.coarse_labels[self.group] + 1 if traits.clusters_coarse else unknown,
            "estimate_sd": self.estimate_sd,
            "estimate_lower": lower,
            "estimate_upper": upper,
            "fine_certainty": self.fine.certainty,
            "coarse_certainty": self.coarse.certainty[self.group],
        }

    def __repr__(self) -> str:
        fine = f"{len(self.fine_labels)} fine units in {len(self.fine.means)} clusters"
        coarse = f"{len(self.coarse_labels)} coarse units in {len(self.coarse.means)} clusters"
        traits = self.settings.traits
        verdict = "converged" if self.converged else "NOT converged"
        parts = [*filter(None, [self.settings.describe_method()]), fine]
        if traits.clusters_coarse:
            parts.append(coarse)
        if traits.bayesian:
            parts.append(verdict)
        return f"<{type(self).__name__}: {', '.join(parts)}>"


def central_interval(draws: Floats, level: float = INTERVAL) -> tuple[Floats, Floats]:
    """The ends of each column's interval with equal tails, from draws as (draw, unit)."""
    if not 0 < level < 1:
        raise InputError(f"level is {level!r}. Give a share between 0 and 1, such as 0.9.")
    # Sorting each unit's draws in a row of their own is several times quicker than np.quantile.
    ordered = np.sort(np.ascontiguousarray(draws.T))
    tail = round((len(draws) - 1) * (1 - level) / 2)
    return ordered[:, tail].copy(), ordered[:, -1 - tail].copy()


def without_chances(labels: Integers, values: Floats, owner: Integers) -> Clustering:
    """A partition that no draws stand behind, so its certainty is NaN."""
    return ranked(labels, np.full((len(labels), labels.max() + 1), np.nan), values, owner)
