"""Counting the chosen rows into units, years and months."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from nhdp.geo.ledger import Ledger
from nhdp.geo.periods import Period, Resolution, day_number
from nhdp.geo.rows import COUNT_COLUMNS, FIRST_PLACE, NO_LOCATION, OTHER_UNITS, Rows


class Sieve(NamedTuple):
    """Which rows of the period to count."""

    where: dict[str, list[int]]  # for each filtered column, the positions of the labels to keep
    once: bool
    piles: NDArray[np.intp]  # places to leave out


class Tally(NamedTuple):
    """The counts of a sieve's rows, with the account of every row."""

    by_year: NDArray[np.float64]  # (unit of the region, calendar year)
    by_step: NDArray[np.float64]  # (unit of the region, row of the timeline)
    timeline: pd.DataFrame  # [period, count]
    ledger: Ledger
    counted_at: NDArray[np.int64]  # rows at each place
    repeats: int  # rows that were kept though their incident has an earlier one
    counted: NDArray[np.intp]  # the rows
    elsewhere: int  # chosen rows that are on the map, but not in the region
    chosen: NDArray[np.float64]  # the incidents of each row of the timeline, wherever they are
    unlocated: NDArray[np.float64]  # those of them with no usable location


def tally(
    rows: Rows,
    shares: sparse.csr_array,
    region: NDArray[np.bool_],
    period: Period,
    step: Resolution,
    sieve: Sieve,
) -> Tally:
    """Count the rows that pass the sieve into the region's units, by calendar year and by ``step``.

    ``shares`` is a matrix of place by unit. Rows are first counted at their places, and those counts are then
    shared out, so that no array of rows by units is ever made.
    """
    to_region = shares[:, np.flatnonzero(region)]
    is_counted = to_region.sum(axis=1) > 0
    is_counted[sieve.piles] = False
    to_region.data *= np.repeat(is_counted, np.diff(to_region.indptr))
    first_days = period.first_days(step)
    years = pd.DatetimeIndex(first_days).year.to_numpy()
    limits = [day_number(period.start), *first_days[1:].astype(int), day_number(period.end) + 1]
    bounds = np.searchsorted(rows.day, np.array(limits, dtype=np.int32))

    keep = matching(rows, slice(bounds[0], bounds[-1]), sieve.where)
    repeats = _repeats(rows, keep)
    keep[repeats] = not sieve.once

    places = shares.shape[0]
    rows_at = np.zeros(places, dtype=np.int64)
    by_year = []
    by_step = []
    everywhere = []
    unlocated = []
    no_count = 0
    for year in np.unique(years):
        spans = [slice(bounds[i], bounds[i + 1]) for i in np.flatnonzero(years == year)]
        chosen = [_chosen(rows, span, keep[span], sieve.where) for span in spans]
        no_count += sum(int(keep[span].sum()) for span in spans) - sum(len(place) for place, _ in chosen)
        everywhere += [count.sum() for _, count in chosen]
        unlocated += [count[place <= OTHER_UNITS].sum() for place, count in chosen]
        place, count = (np.concatenate(parts) for parts in zip(*chosen, strict=True))
        row_starts = np.cumsum([0, *(len(each) for each, _ in chosen)])
        at_places = sparse.csr_array((count, place, row_starts), (len(chosen), places))
        by_step.append((at_places @ to_region).toarray())
        rows_at += np.bincount(place, minlength=places)
        by_year.append(np.bincount(place, count, minlength=places) @ to_region)

    units_near = np.diff(shares.indptr)
    piled = int(rows_at[sieve.piles].sum())
    repeated = len(repeats) if sieve.once else 0
    not_chosen = len(rows.day) - rows.undated - no_count - repeated - int(rows_at.sum())
    rows_at[sieve.piles] = 0
    elsewhere = int(rows_at[(units_near > 0) & ~is_counted].sum())
    ledger = Ledger(
        rows=len(rows.day) + rows.malformed,
        counted=int(rows_at[is_counted].sum()),
        no_location=int(rows_at[NO_LOCATION]),
        other_units=int(rows_at[OTHER_UNITS]),
        outside=int(rows_at[units_near == 0].sum() - rows_at[NO_LOCATION] - rows_at[OTHER_UNITS]),
        filtered_out=not_chosen + elsewhere,
        no_date=rows.undated,
        no_count=no_count,
        malformed=rows.malformed,
        repeated=repeated,
        piled=piled,
        shared=int(rows_at[is_counted & (units_near > 1)].sum()),
    )
    totals = np.vstack(by_step).sum(axis=1)
    timeline = pd.DataFrame({"period": first_days.astype("datetime64[ms]"), "count": totals})
    kept_repeats = 0 if sieve.once else int(is_counted[rows.place[repeats]].sum())
    return Tally(
        by_year=np.column_stack(by_year),
        by_step=np.vstack(by_step).T,
        timeline=timeline,
        ledger=ledger,
        counted_at=rows_at * is_counted,
        repeats=kept_repeats,
        counted=np.flatnonzero(keep & is_counted[rows.place]),
        elsewhere=elsewhere,
        chosen=np.array(everywhere),
        unlocated=np.array(unlocated),
    )


def matching(rows: Rows, span: slice, where: dict[str, list[int]]) -> NDArray[np.bool_]:
    """Whether each row is in the span and passes the filters."""
    keep = np.zeros(len(rows.day), dtype=bool)
    keep[span] = True
    for column, wanted in where.items():
        if column != COUNT_COLUMNS:
            codes, labels = rows.categories[column]
            keep[span] &= np.isin(np.arange(len(labels)), wanted)[codes[span]]
    return keep


def _repeats(rows: Rows, keep: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The kept rows after each incident's first. A row with a location comes before one without."""
    if rows.incident is None:
        return np.empty(0, np.intp)
    shared = np.flatnonzero(keep & (rows.incident >= 0))
    shared = shared[np.argsort(rows.place[shared] < FIRST_PLACE, kind="stable")]
    return shared[pd.Series(rows.incident[shared]).duplicated().to_numpy()]


def _chosen(
    rows: Rows, span: slice, keep: NDArray[np.bool_], where: dict[str, list[int]]
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """The place of each chosen row that has a count, and the incidents that it stands for."""
    place = rows.place[span][keep]
    if rows.counts:
        columns = list(rows.counts.values())
        counts = np.array([columns[i][span][keep] for i in where.get(COUNT_COLUMNS, range(len(columns)))])
    elif rows.weight is not None:
        counts = rows.weight[span][keep].astype(float)[None]
    else:
        return place, np.ones(len(place))
    is_known = ~np.isnan(counts).all(axis=0)
    return place[is_known], np.nansum(counts, axis=0)[is_known]
