"""The whole map's density: today's without its season, and that of the periods to come.

Its log is a level, a steady slope, a random walk, a season and period noise, all normal. Every combination
of a few sizes for these, and of no season or one of 4 or 12 periods, is weighted by how well it fits.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from nhdp.model.kernels.state import Floats

_LONGEST_MEMORY = 48  # periods
_CYCLES = (4, 12)  # periods in a season's cycle

# The standard deviations that are tried, on the log scale.
_SLOPES = (0.002, 0.01, 0.04)  # of the steady change in one period
_WALKS = (0.005, 0.015, 0.04, 0.1, 0.25)  # of the random walk's step
_PERIOD_NOISES = (0.01, 0.03, 0.08, 0.2)  # of what a period adds that doesn't last
_SEASONS = (0.08, 0.25)  # of the season
_LEVEL = 3.0  # of the level


class Outlook(NamedTuple):
    """The whole map's density, in counts over exposure."""

    today: float
    coming: float  # on average over the periods ahead
    doubt: float  # the variance of its log


def outlook(densities: Floats, incidents: Floats, ahead: int = 1) -> Outlook:
    """The map's density today and over the periods ``ahead``, by Gaussian process regression.

    ``densities`` are NaN where nothing was recorded. ``incidents`` say how sure each is.
    """
    now = len(densities) - 1
    seen = np.flatnonzero(np.isfinite(densities))[-_LONGEST_MEMORY:]
    # Half an incident more makes the log of a count unbiased, and gives one to a count of none.
    counts = incidents[seen] + 0.5
    has_incidents = counts > 0.5
    density = np.where(has_incidents, densities[seen], np.nansum(densities))
    per_incident = density / np.where(has_incidents, incidents[seen], incidents.sum())
    logs = np.log(counts * per_incident)
    # Weights that go by each count itself would favour the high ones.
    counts = np.exp(logs.mean()) / per_incident + 0.5
    centre = np.average(logs, weights=counts)
    known = len(seen)
    times = np.concatenate([seen, now + 1 + np.arange(ahead)]) - seen[0]

    lasting, passing, prior = _kernels(np.append(times, now - seen[0]), known)
    whole = lasting + passing
    past = whole[:, :known, :known] + np.eye(known) / counts
    # The last row is today, without what passes. The rows before it are the periods ahead.
    across = np.concatenate([whole[:, known:-1, :known], lasting[:, -1:, :known]], axis=1)
    inverse = np.linalg.inv(past)
    pulls = inverse @ (logs - centre)
    weights = special.softmax(np.log(prior) - (pulls @ (logs - centre) + np.linalg.slogdet(past)[1]) / 2)
    means = np.einsum("mij,mj->mi", across, pulls) + centre
    average = across[:, :-1].mean(axis=1)
    explained = np.einsum("mi,mij,mj->m", average, inverse, average)
    doubts = whole[:, known:-1, known:-1].mean(axis=(1, 2)) - explained
    coming = special.logsumexp(means[:, :-1], axis=1) - np.log(ahead)
    doubt = weights @ (doubts + (coming - weights @ coming) ** 2)
    return Outlook(float(np.exp(weights @ means[:, -1])), float(np.exp(weights @ coming)), float(doubt))


def _kernels(times: Floats, known: int) -> tuple[Floats, Floats, Floats]:
    """For each combination of sizes: the covariances of what lasts and what passes, and its prior chance."""
    gaps = times[:, None] - times
    seasons = [(1, 0.0), *((cycle, size) for cycle, size in product(_CYCLES, _SEASONS) if known > cycle)]
    sizes = np.array(
        [(*each, *season) for *each, season in product(_SLOPES, _WALKS, _PERIOD_NOISES, seasons)]
    )
    slope, walk, period_noise, cycle, season = sizes.T[:, :, None, None]
    lasting = _LEVEL**2 + slope**2 * np.outer(times, times) + walk**2 * np.minimum.outer(times, times)
    # Half of a season is one smooth wave, and half is each period's own.
    shape = (np.cos(2 * np.pi * gaps / cycle) + (gaps % cycle == 0) - 1 / cycle) / 2
    prior = np.where(sizes[:, -1] > 0, 1 / max(len(seasons) - 1, 1), 1.0)
    return lasting, period_noise**2 * (gaps == 0) + season**2 * shape, prior
