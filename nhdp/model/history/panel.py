"""Counts by unit and period, and the checks that they must pass."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.kernels.state import Floats, Integers

FEWEST_INCIDENTS = 30  # in all units and periods together
LARGEST_COUNT = 1e9  # the log-gamma of a city of them must still be precise
_SURELY_SOME = 10  # a period with no incident, where the usual one has so many, is a gap in the records


@dataclass(frozen=True, eq=False)
class Panel:
    """Counts by unit and period, with what turns them into densities."""

    counts: Floats  # (unit, period), oldest first; 0 where nothing is covered
    covered: Floats  # (unit, period): how much of the period was recorded, with 1 for a whole one
    exposure: Floats  # of each unit, in one whole period
    neighbours: Integers  # (pair, 2), each pair once
    dispersion: float = 1.0  # a count's variance over its mean; below 1 where incidents are shared by units

    @property
    def recorded_exposure(self) -> Floats:
        return self.exposure[:, None] * self.covered


def checked_panel(
    counts: ArrayLike, exposure: Floats, covered: ArrayLike | None, neighbours: ArrayLike | None
) -> Panel:
    """Make a panel of ``fit_history``'s arguments, or raise ``InputError``."""
    table = _numbers("counts", counts)
    if table.ndim != 2 or len(table) != len(exposure):
        raise InputError(
            f"counts has the shape {table.shape}, for {len(exposure)} exposures. Give a row for each fine "
            "unit, and a column for each period, with the oldest first."
        )
    if (bad := (table < 0) | (table > LARGEST_COUNT)).any():
        unit, period = np.argwhere(bad)[0]
        raise InputError(
            f"counts must be from 0 to {LARGEST_COUNT:g}, and {bad.sum()} are not, the first in row {unit} "
            f"and column {period}. Correct them, or give NaN where nothing was recorded."
        )
    shares = _numbers("covered", 1.0 if covered is None else covered)
    if shares.shape not in ((), table.shape[1:], table.shape) or not ((shares >= 0) & (shares <= 2)).all():
        raise InputError(
            "covered must say how much of each period was recorded, with 1 for a whole one. Give a share for "
            "each period, or for each of the counts."
        )
    shares = np.where(np.isnan(table), 0.0, shares)
    table = np.where(shares > 0, table, 0.0)
    totals = table.sum(axis=0)
    if (periods := np.count_nonzero(totals)) < 2:
        raise InputError(
            f"{'Only one period has' if periods else 'No period has'} incidents, so there is no history to "
            "follow. Give more periods, or use the count model."
        )
    if totals.sum() < FEWEST_INCIDENTS:
        raise InputError(
            f"There are only {totals.sum():.0f} incidents, and following change takes at least "
            f"{FEWEST_INCIDENTS}. Give more offences or more periods."
        )
    shares[:, (totals == 0) & (np.median(totals[totals > 0]) >= _SURELY_SOME)] = 0
    return Panel(table, shares, exposure, _checked_pairs(neighbours, len(table)))


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        return np.array(np.ma.filled(np.ma.asarray(given, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only, in rows of one length: {error}.") from None


def _checked_pairs(neighbours: ArrayLike | None, units: int) -> Integers:
    pairs = _numbers("neighbours", [] if neighbours is None else neighbours)
    if not pairs.size:
        return np.empty((0, 2), np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not np.isin(pairs, np.arange(units)).all():
        raise InputError(
            f"neighbours must have a row for each pair of touching units, with two positions from 0 to "
            f"{units - 1}."
        )
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int64)), axis=0)
