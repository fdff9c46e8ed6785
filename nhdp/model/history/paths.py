"""What is known of each unit's path, and the knots that paths are drawn through."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nhdp.model.kernels.state import Floats, Integers

_MOST_KNOTS = 13  # of a path, however many periods it spans


@dataclass(frozen=True, eq=False)
class Paths:
    """A path is the log of a unit's density over the city's. It is normal, and straight between knots.

    Its deviation from ``mean`` is ``own`` times the unit's standard normals, plus ``shared`` times its
    coarse unit's, plus ``common`` times the whole map's. The last is the doubt about the coefficients.
    """

    knots: Integers  # periods, from the first to the last
    mean: Floats  # (unit, knot)
    own: Floats  # (unit, knot, knot)
    shared: Floats
    drift: Floats  # each unit's variance of a lasting step, from one period to the next
    flutter: Floats  # its variance of period noise, which doesn't last. Fit files store it by this name
    city: Floats  # the density of the whole map in each period; NaN where nothing was recorded
    common: Floats | None = None  # (unit, knot, coefficient); fits of version 0.1 have none
    prior: Floats | None = None  # (unit,): today's log's variance before the counts; older fits have none

    @cached_property
    def basis(self) -> Floats:
        return basis_of(self.knots)

    def covariance_with_latest(self) -> Floats:
        """The covariance of each knot's value with today's, as (unit, knot)."""
        own, shared = (np.einsum("nij,nj->ni", root, root[:, -1]) for root in (self.own, self.shared))
        return own + shared

    def as_unsure_of_change_as(self, other: "Paths") -> "Paths":
        """These paths, with the doubt about their past widened to their error, were the other right.

        Today's doubt is as it was.
        """
        # Where the other finds a still larger change, that is no reason to doubt this one.
        shortfall = np.maximum(np.sign(self._change) * (self._change - other._change), 0)
        error = other._doubt_about_change() + shortfall**2
        widening = np.sqrt(np.maximum(error / self._doubt_about_change(), 1))
        own, shared = (
            root + (widening[:, None, None] - 1) * self._apart_from_latest(root)
            for root in (self.own, self.shared)
        )
        return replace(self, own=own, shared=shared)

    @property
    def _first_half(self) -> Floats:
        """The knots' weights in a path's mean over the first half of the periods."""
        return self.basis[: len(self.basis) // 2].mean(axis=0)

    @property
    def _change(self) -> Floats:
        return self.mean[:, -1] - self.mean @ self._first_half

    def _apart_from_latest(self, root: Floats) -> Floats:
        """The part of a deviation that today's value doesn't predict."""
        covariances = self.covariance_with_latest()
        return root - (covariances / covariances[:, -1:])[:, :, None] * root[:, -1:]

    def _doubt_about_change(self) -> Floats:
        """The variance of each unit's mean over the first half, given today's value."""
        own, shared = (self._first_half @ self._apart_from_latest(root) for root in (self.own, self.shared))
        return np.maximum((own**2 + shared**2).sum(axis=1), 1e-300)


def knots_for(periods: int) -> Integers:
    """The periods that are knots: all of a short history, and in a long one fewer towards the past."""
    steps = np.arange(min(periods, _MOST_KNOTS))
    ages = steps + np.rint((periods - len(steps)) * (steps / steps[-1]) ** 2).astype(int)
    return periods - 1 - ages[::-1]


def basis_of(knots: Integers) -> Floats:
    """The knots' weights in each period's value, as (period, knot)."""
    return np.column_stack([np.interp(np.arange(knots[-1] + 1), knots, row) for row in np.eye(len(knots))])
