"""What each area's incidents are like: their offences, days and hours, and how far they share one point."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from nhdp.geo.rows import NO_HOUR, Category, Rows

_MOST_OFFENCES = 24  # that a profile has columns for
_POINTS_KEPT = 3  # the busiest of each unit
_FEWEST = 5  # an area with fewer incidents gets no profile, which would describe them one by one
_BLOCK_ROWS = 200_000  # at a time, since sharing makes several numbers of each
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
    """The profile of the ``counted`` rows, which ``shares`` shares out among the units."""
    places, units = shares.shape
    labels = np.array(offence.labels if offence else (), str)
    has_days = rows.resolution == "day" and not rows.stated_period
    widths = (len(labels), 7 if has_days else 0, 0 if rows.hour is None else NO_HOUR + 1)
    offences, weekdays, hours = (np.zeros((units, width)) for width in widths)
    rows_at = np.zeros(places)
    for block in np.array_split(counted, len(counted) // _BLOCK_ROWS + 1):
        place = rows.place[block]
        weights = np.ones(len(block)) if rows.weight is None else np.nan_to_num(rows.weight[block])
        np.add.at(rows_at, place, weights)
        by_row = shares[place]
        row = np.repeat(np.arange(len(block)), np.diff(by_row.indptr))
        unit = by_row.indices.astype(np.intp)
        share = by_row.data * weights[row]
        for sums, codes in (
            (offences, offence.codes[block] if offence else None),
            (weekdays, (rows.day[block] + _THURSDAY) % 7 if has_days else None),
            (hours, None if rows.hour is None else rows.hour[block]),
        ):
            if codes is not None:
                sums += np.bincount(unit * sums.shape[1] + codes[row], share, sums.size).reshape(sums.shape)
    is_told = (rows_at @ shares >= _FEWEST)[:, None]
    sizes = offences.sum(axis=0) * (labels != "")
    commonest = np.argsort(-sizes, kind="stable")[: min(_MOST_OFFENCES, np.count_nonzero(sizes))]
    return Profile(
        labels[commonest],
        offences[:, commonest] * is_told,
        weekdays * is_told,
        hours[:, :NO_HOUR] * is_told,
        *_busiest_points(rows_at, shares, is_told),
    )


def _busiest_points(
    rows_at: NDArray[np.float64], shares: sparse.csr_array, is_told: NDArray[np.bool_]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """(unit, rank): a number for each of a unit's busiest points, and the unit's incidents there."""
    repeated = np.flatnonzero(rows_at >= _FEWEST)
    cells = shares[repeated].tocoo()
    found = pd.DataFrame(
        {"unit": cells.col, "place": cells.row, "count": cells.data * rows_at[repeated][cells.row]}
    )
    found = found.sort_values("count", ascending=False, kind="stable").groupby("unit").head(_POINTS_KEPT)
    points, counts = np.zeros((2, shares.shape[1], _POINTS_KEPT))
    slots = found["unit"], found.groupby("unit").cumcount()
    points[slots] = pd.factorize(found["place"])[0]
    counts[slots] = found["count"]
    return points.astype(np.int64), counts * is_told
