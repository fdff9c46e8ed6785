"""What each area's incidents are like: their offences, days and hours, and how far they share one point."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from nhdp.geo.rows import NO_HOUR, Category, Rows

_MOST_OFFENCES, _POINTS_KEPT = 24, 3
_FEWEST = 5  # an area with fewer incidents gets no profile, which would describe them one by one
_THURSDAY = 3  # the first day of 1970


class Profile(NamedTuple):
    """Counts, with a row for each fine unit. What the files don't say has no columns."""

    offence_names: NDArray[np.str_]  # the commonest
    offences: NDArray[np.float64]
    weekdays: NDArray[np.float64]  # from Monday
    hours: NDArray[np.float64]
    points: NDArray[np.int64]  # the unit's busiest, each as a number that says nothing of where it is
    at_points: NDArray[np.float64]


def profile_of(
    rows: Rows, counted: NDArray[np.intp], shares: sparse.csr_array, offence: Category | None
) -> Profile:
    """Of the ``counted`` rows, which ``shares`` shares out among the units."""
    place, units = rows.place[counted], shares.shape[1]
    by_row = shares[place]
    row = np.repeat(counted, np.diff(by_row.indptr))
    unit, share = by_row.indices.astype(np.intp), by_row.data
    weights = None if rows.weight is None else np.nan_to_num(rows.weight[counted])
    share = share if weights is None else share * np.repeat(weights, np.diff(by_row.indptr))
    is_told = (np.bincount(unit, share, units) >= _FEWEST)[:, None]

    def by_code(codes: NDArray[np.integer] | None, kinds: int) -> NDArray[np.float64]:
        """A code of ``kinds`` is none of them."""
        if codes is None:
            return np.empty((units, 0))
        sums = np.bincount(unit * (kinds + 1) + codes, share, units * (kinds + 1)).astype(float)
        return sums.reshape(units, -1)[:, :-1] * is_told

    names, codes = np.empty(0, str), None
    if offence:
        sizes = np.bincount(offence.codes[counted], minlength=len(offence.labels)) * (
            np.array(offence.labels) != ""
        )
        commonest = np.argsort(-sizes, kind="stable")[: min(_MOST_OFFENCES, np.count_nonzero(sizes))]
        numbers = np.full(len(sizes), len(commonest))
        numbers[commonest] = np.arange(len(commonest))
        names, codes = np.array(offence.labels)[commonest], numbers[offence.codes[row]]
    has_days = rows.resolution == "day" and not rows.stated_period
    return Profile(
        names,
        by_code(codes, len(names)),
        by_code((rows.day[row] + _THURSDAY) % 7 if has_days else None, 7),
        by_code(None if rows.hour is None else rows.hour[row], NO_HOUR),
        *_busiest_points(np.bincount(place, weights, shares.shape[0]), shares, is_told),
    )


def _busiest_points(
    rows_at: NDArray[np.intp], shares: sparse.csr_array, is_told: NDArray[np.bool_]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    cells = shares[repeated := np.flatnonzero(rows_at >= _FEWEST)].tocoo()
    found = pd.DataFrame(
        {"unit": cells.col, "place": cells.row, "count": cells.data * rows_at[repeated][cells.row]}
    )
    found = found.sort_values("count", ascending=False, kind="stable").groupby("unit").head(_POINTS_KEPT)
    points, counts = np.zeros((2, shares.shape[1], _POINTS_KEPT))
    slots = found["unit"], found.groupby("unit").cumcount()
    points[slots], counts[slots] = pd.factorize(found["place"])[0], found["count"]
    return points.astype(np.int64), counts * is_told
