"""When and where nothing was recorded, which must never be read as no incidents."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import SLIGHT, Note
from nhdp.geo.periods import Period, Resolution, day_number, day_of_number
from nhdp.geo.rows import Rows
from nhdp.geo.selection import describe_dates
from nhdp.geo.strays import UNBROKEN_DAYS, positions
from nhdp.wording import counted, listed

_GAP_OVER_USUAL = 30  # times the usual space between rows, from which an empty stretch is a gap
_SURELY_SOME = 10  # rows in the usual month or year, from which one with none is a gap
_THIN = 0.15  # of the usual rows. A few late reports don't make a missing month a recorded one.
_SURELY_MANY = 20  # rows in the usual month or year, from which a thin one is a gap
_AS_USUAL = 0.12  # the share by which the whole map's count can differ from its usual one
_LONG_OUTAGE = 14  # days
_SILENT_FROM = 40  # the incidents that a coarse unit would have had while it has none


def recorded_shares(rows: Rows, period: Period, step: Resolution) -> NDArray[np.float64]:
    """How much of each month or year the files cover. A row that stands for a quarter covers 3 months."""
    limits = _limits(period, step)
    days = np.arange(limits[0], limits[-1])
    covered = (max(period.start, rows.period.start), min(period.end, rows.period.end))
    is_recorded = (day_number(covered[0]) <= days) & (days <= day_number(covered[1]))
    for first, last in _empty_stretches(rows, period):
        is_recorded[first - limits[0] : last + 1 - limits[0]] = False
    shares = np.add.reduceat(is_recorded.astype(float), limits[:-1] - limits[0]) / np.diff(limits)
    in_step = np.diff(np.searchsorted(rows.day, _limits_within(period, step)))
    has_rows = in_step > 0
    if rows.counts or rows.resolution != "day":
        months_apart = np.gcd.reduce(np.diff(np.flatnonzero(in_step))) if step == "month" else 1
        if months_apart in (3, 6, 12):
            return np.where(has_rows, months_apart, 0.0)
        if rows.counts:
            return np.where(has_rows, shares, 0.0)
    in_whole_step = np.median(in_step[has_rows] / shares[has_rows]) if has_rows.any() else 0
    usual = in_whole_step * shares
    is_empty = (usual >= _SURELY_SOME) & ~has_rows
    is_thin = (usual >= _SURELY_MANY) & (in_step < _THIN * usual)
    return np.where(is_empty | is_thin, 0.0, shares)


def on_record(rows: Rows, period: Period, step: Resolution) -> NDArray[np.float64]:
    """The share of each month's or year's days in the period that are not surely a gap in the files.

    This changes the densities, so it is stricter than ``recorded_shares``: a quiet spell is no gap.
    """
    limits = _limits_within(period, step)
    in_step = np.diff(np.searchsorted(rows.day, limits))
    is_due = np.arange(len(in_step)) % rows.months_a_row == 0
    if rows.counts and rows.resolution != "day":
        return np.where(is_due, in_step > 0, 1.0)
    shares = np.ones(len(in_step))
    if not in_step.any() or (rows.resolution == "day" and not _is_daily(rows, period)):
        return shares
    is_recorded = np.ones(limits[-1] - limits[0])
    for first, last in _empty_stretches(rows, period, _LONG_OUTAGE):
        is_recorded[first - limits[0] : last + 1 - limits[0]] = 0
    shares = np.add.reduceat(is_recorded, limits[:-1] - limits[0]) / np.diff(limits)
    is_gap = (recorded_shares(rows, period, step) == 0) & is_due & (np.diff(limits) >= _LONG_OUTAGE)
    return np.where(is_gap & (np.median(in_step[in_step > 0]) >= _SURELY_SOME), 0.0, shares)


def gap_notes(rows: Rows, period: Period, step: Resolution, on_record: NDArray[np.float64]) -> list[str]:
    """A note on the months, years or stretches of days with nothing in them, if there are any."""
    found, share = _describe_gap(rows, period, step)
    if not found:
        return []
    if (on_record < 1).any():
        meaning = "That is taken as a gap, so the densities are of the rest. If a file is missing, add it."
    else:
        meaning = "That lowers every density. If a file is missing, add it; otherwise narrow the dates."
    return [Note.of(f"The files have {found}. {meaning}", max(share, SLIGHT))]


def silent_cells(counts: NDArray[np.float64], districts: pd.Series) -> NDArray[np.bool_]:
    """(unit, month or year): where a unit's whole district has nothing, for far longer than chance allows."""
    parent = pd.factorize(districts)[0]
    totals = pd.DataFrame(counts).groupby(parent).sum().to_numpy()
    expected = np.outer(totals.sum(axis=1), totals.sum(axis=0)) / max(totals.sum(), 1)
    is_empty = totals == 0
    # Number each unbroken run of empty steps, and add up the incidents that were expected in it.
    begins = ~is_empty | (np.arange(totals.shape[1]) == 0)
    stretch = np.cumsum(begins).reshape(totals.shape)
    missed = np.bincount(stretch.ravel(), (expected * is_empty).ravel())[stretch]
    is_silent = is_empty & (expected > 0) & (missed >= _SILENT_FROM)
    for district in np.flatnonzero(is_silent.any(axis=1)).tolist():
        is_silent[district] &= not _has_moved(totals, district, is_silent[district])
    return is_silent[parent]


def _has_moved(totals: NDArray[np.float64], district: int, is_silent: NDArray[np.bool_]) -> bool:
    """Whether the other districts took up its incidents, so that none can be missing from the records."""
    whole = totals.sum(axis=0)
    is_heard = ~is_silent & (whole > 0)
    during = np.median(whole[is_silent])
    otherwise = np.median(whole[is_heard])
    is_large = totals[district, is_heard].mean() > 2 * _AS_USUAL * otherwise
    return bool(is_large and abs(during / otherwise - 1) < _AS_USUAL)


def step_names(first_days: NDArray[np.datetime64], step: Resolution) -> NDArray[np.object_]:
    """The name of each month or year, such as 2024-03 or 2024."""
    return np.datetime_as_string(first_days, unit="Y" if step == "year" else "M").astype(object)


def _describe_gap(rows: Rows, period: Period, step: Resolution) -> tuple[str, float]:
    """The plainest gap in words, or a blank, and its share of the period."""
    due = slice(None, None, rows.months_a_row)
    first_days = period.first_days(step)[due]
    limits = _limits(period, step)
    days = np.diff(_limits_within(period, step))
    # The last week of a weekly table can run a few days into a month that has no row of its own.
    is_empty = (np.diff(np.searchsorted(rows.day, limits)) == 0) & (days >= UNBROKEN_DAYS)
    if len(empty := first_days[is_empty[due]]):
        each = rows.dated_by if rows.months_a_row > 1 else step
        names = listed(step_names(empty, step), 3)
        share = len(empty) / len(first_days)
        return f"no rows at all for {counted(len(empty), each)} of this period ({names})", share
    if rows.months_a_row > 1:
        return "", 0
    if len(thin := first_days[_is_thin(rows, period, step)]):
        names = listed(step_names(thin, step), 3)
        share = len(thin) / len(first_days)
        return f"almost no rows for {counted(len(thin), step)} of this period ({names})", share
    if not (stretches := _empty_stretches(rows, period)):
        return "", 0
    first, last = max(stretches, key=lambda ends: ends[1] - ends[0])
    dates = describe_dates(day_of_number(first), day_of_number(last))
    share = (last - first) / (period.end - period.start).days
    return f"no rows at all for {last + 1 - first} days ({dates})", share


def _is_daily(rows: Rows, period: Period) -> bool:
    """Whether the dates are real days, and not one day that stands for each month or year."""
    spaces = np.diff(_days_with_rows(rows, period))
    return len(spaces) >= _LONG_OUTAGE and bool(np.median(spaces) <= UNBROKEN_DAYS)


def _days_with_rows(rows: Rows, period: Period) -> NDArray[np.int32]:
    return rows.distinct_days[slice(*positions(rows.distinct_days, period))]


def _is_thin(rows: Rows, period: Period, step: Resolution) -> NDArray[np.bool_]:
    """Which steps have almost no rows. The first and last never do, as they may be only partly covered."""
    is_thin = recorded_shares(rows, period, step) == 0
    is_thin[[0, -1]] = False
    return is_thin


def _limits(period: Period, step: Resolution) -> NDArray[np.int32]:
    """The day number on which each month or year begins, and that of the day after the last."""
    return np.append(period.first_days(step), np.datetime64(period.widened(step).end) + 1).astype(np.int32)


def _limits_within(period: Period, step: Resolution) -> NDArray[np.int32]:
    """``_limits``, with the first and the last step cut to the period."""
    return _limits(period, step).clip(day_number(period.start), day_number(period.end) + 1)


def _empty_stretches(rows: Rows, period: Period, least_days: int = UNBROKEN_DAYS) -> list[tuple[int, int]]:
    """The first and last day of each stretch with no rows that is far longer than usual."""
    if rows.resolution != "day":
        return []
    inside = _days_with_rows(rows, period)
    days = np.concatenate([[day_number(period.start) - 1], inside, [day_number(period.end) + 1]])
    first_row, end_row = positions(rows.day, period)
    usual_space = (days[-1] - days[0]) / (end_row - first_row + 2)
    shortest = max(least_days, _GAP_OVER_USUAL * usual_space)
    return [
        (int(days[at]) + 1, int(days[at + 1]) - 1) for at in np.flatnonzero(np.diff(days) - 1 >= shortest)
    ]
