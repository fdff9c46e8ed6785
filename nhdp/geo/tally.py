"""Counting the chosen rows into units, years and months."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from nhdp.geo.ledger import Ledger
from nhdp.geo.periods import Period, Resolution, day_number
from nhdp.geo.rows import COUNT_COLUMNS, NO_LOCATION, OTHER_UNITS, Rows


class Tally(NamedTuple):
    """``by_year`` is (unit of the region, calendar year), and ``timeline`` is [period, count]."""

    by_year: NDArray[np.float64]
    timeline: pd.DataFrame
    ledger: Ledger


def tally(
    rows: Rows,
    shares: sparse.csr_array,
    region: NDArray[np.bool_],
    period: Period,
    step: Resolution,
    where: dict[str, list[int]],
) -> Tally:
    """``where`` holds, for each filtered column, the positions of the labels to keep."""
    to_region = shares[:, np.flatnonzero(region)]
    share_in_region = to_region.sum(axis=1)
    first_days = period.first_days(step)
    years = pd.DatetimeIndex(first_days).year.to_numpy()
    limits = [day_number(period.start), *first_days[1:].astype(int), day_number(period.end) + 1]
    bounds = np.searchsorted(rows.day, np.array(limits, dtype=np.int32))

    places = shares.shape[0]
    rows_at = np.zeros(places, dtype=np.int64)
    by_year, by_step, no_count = [], [], 0
    for year in np.unique(years):
        spans = [slice(bounds[i], bounds[i + 1]) for i in np.flatnonzero(years == year)]
        chosen = [_chosen(rows, span, where) for span in spans]
        by_step += [float(np.nansum(share_in_region[place] * count)) for place, count in chosen]
        place, count = (np.concatenate(parts) for parts in zip(*chosen, strict=True))
        known = ~np.isnan(count)
        no_count += int((~known).sum())
        rows_at += np.bincount(place[known], minlength=places)
        by_year.append(np.bincount(place[known], count[known], minlength=places) @ to_region)

    units_near = np.diff(shares.indptr)
    is_counted = share_in_region > 0
    unplaced = int(rows_at[NO_LOCATION] + rows_at[OTHER_UNITS])
    not_chosen = len(rows.day) - rows.undated - no_count - int(rows_at.sum())
    ledger = Ledger(
        rows=len(rows.day) + rows.malformed,
        counted=int(rows_at[is_counted].sum()),
        no_location=int(rows_at[NO_LOCATION]),
        other_units=int(rows_at[OTHER_UNITS]),
        outside=int(rows_at[units_near == 0].sum()) - unplaced,
        filtered_out=not_chosen + int(rows_at[(units_near > 0) & ~is_counted].sum()),
        no_date=rows.undated,
        no_count=no_count,
        malformed=rows.malformed,
        shared=int(rows_at[is_counted & (units_near > 1)].sum()),
    )
    timeline = pd.DataFrame({"period": first_days.astype("datetime64[ms]"), "count": by_step})
    return Tally(np.column_stack(by_year), timeline, ledger)


def _chosen(
    rows: Rows, span: slice, where: dict[str, list[int]]
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """The place of each chosen row, and the incidents that it stands for (NaN for a blank count)."""
    keep = np.ones(span.stop - span.start, dtype=bool)
    for column, wanted in where.items():
        if column != COUNT_COLUMNS:
            keep &= np.isin(rows.categories[column].codes[span], wanted)
    place = rows.place[span][keep]
    if not rows.counts:
        return place, np.ones(len(place))
    columns = list(rows.counts.values())
    counts = np.array([columns[i][span][keep] for i in where.get(COUNT_COLUMNS, range(len(columns)))])
    return place, np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))
