"""When and where nothing was recorded, which must never be read as no incidents."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.geo.geography import Geography
from nhdp.geo.periods import Period, Resolution, day_number, day_of_number
from nhdp.geo.rows import FIRST_PLACE, Rows
from nhdp.geo.selection import describe_dates
from nhdp.geo.strays import UNBROKEN_DAYS, positions
from nhdp.wording import counted, listed

_GAP_OVER_USUAL = 30
_SURELY_SOME = 10  # rows in the usual month or year, from which one with none is a gap
_THIN, _SURELY_MANY = 0.15, 20  # a few late reports don't make a missing month a recorded one
_SKIPPED_FROM = 5  # an area's usual count, from which a row that its table lacks can't be a zero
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
    in_step = np.diff(
        np.searchsorted(rows.day, limits.clip(day_number(period.start), day_number(period.end) + 1))
    )
    if rows.counts or rows.resolution != "day":
        spacing = np.gcd.reduce(np.diff(np.flatnonzero(in_step))) if step == "month" else 1
        if spacing in (3, 6, 12) or rows.counts:
            return np.where(in_step > 0, spacing if spacing in (3, 6, 12) else shares, 0.0)
    usual = np.median(in_step[in_step > 0] / shares[in_step > 0]) * shares if in_step.any() else shares * 0
    is_gap = (usual >= _SURELY_SOME) & (in_step == 0) | (usual >= _SURELY_MANY) & (in_step < _THIN * usual)
    return np.where(is_gap, 0.0, shares)


def gap_notes(rows: Rows, period: Period, step: Resolution) -> list[str]:
    advice = "which lowers every density. If a file is missing, add it; otherwise narrow the dates."
    due = slice(None, None, rows.months_a_row)
    empty = period.first_days(step)[due][np.diff(np.searchsorted(rows.day, _limits(period, step)))[due] == 0]
    if len(empty):
        names, each = listed(_step_names(empty, step), 3), rows.dated_by if rows.months_a_row > 1 else step
        return [
            f"The files have no rows at all for {counted(len(empty), each)} of this period ({names}), "
            f"{advice}"
        ]
    if rows.months_a_row > 1:
        return []
    if len(thin := period.first_days(step)[_is_thin(rows, period, step)]):
        return [
            f"The files have almost no rows for {counted(len(thin), step)} of this period "
            f"({listed(_step_names(thin, step), 3)}), {advice}"
        ]
    if not (stretches := _empty_stretches(rows, period)):
        return []
    first, last = max(stretches, key=lambda ends: ends[1] - ends[0])
    dates = describe_dates(day_of_number(first), day_of_number(last))
    return [f"The files have no rows at all for {last + 1 - first} days ({dates}), {advice}"]


def skipped_cells(
    rows: Rows, region: NDArray[np.bool_], period: Period, step: Resolution
) -> NDArray[np.bool_]:
    """(unit of the region, month or year): what a table of counts skips, beside others that it has."""
    first_days, span = period.first_days(step), slice(*positions(rows.day, period))
    if not rows.counts:
        return np.zeros((region.sum(), len(first_days)), bool)
    when = np.searchsorted(first_days.astype(np.int32), rows.day[span], side="right") - 1
    has_row = np.zeros((FIRST_PLACE + len(region), len(first_days)), dtype=bool)
    has_row[rows.place[span], when] = True
    # An area or a year with no rows at all has a note of its own.
    expected = np.isin(FIRST_PLACE + np.arange(len(region)), rows.place)
    return (np.outer(expected, has_row.any(axis=0)) & ~has_row[FIRST_PLACE:])[region]


def skipped_notes(
    skipped: NDArray[np.bool_], region: Geography, period: Period, step: Resolution
) -> list[str]:
    units, steps = np.nonzero(skipped)
    if not len(units):
        return []
    pairs = region.fine["id"].to_numpy()[units] + " in " + _step_names(period.first_days(step), step)[steps]
    return [
        f"The table has no row for some {step}s of {counted(len(set(units)), region.names.fine)}: "
        f"{listed(pairs)}. Each is taken as no incidents. If the figures are only missing, those densities "
        "are too low: add the rows, or narrow the dates."
    ]


def unlikely_zeros(skipped: NDArray[np.bool_], counts: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Many tables simply leave their zeros out, so only a busy area's skipped rows are gaps."""
    listed_steps = np.maximum((~skipped & counts.any(axis=0)).sum(axis=1), 1)
    return skipped & (counts.sum(axis=1) / listed_steps >= _SKIPPED_FROM)[:, None]


def silent_cells(counts: NDArray[np.float64], region: Geography) -> NDArray[np.bool_]:
    """(unit, month or year): where a whole coarse unit has nothing, for far longer than chance allows."""
    parent = pd.factorize(region.fine["parent"])[0]
    totals = pd.DataFrame(counts).groupby(parent).sum().to_numpy()
    expected = np.outer(totals.sum(axis=1), totals.sum(axis=0)) / max(totals.sum(), 1)
    is_empty = totals == 0
    begins = ~is_empty | (np.arange(totals.shape[1]) == 0)
    stretch = np.cumsum(begins).reshape(totals.shape)
    missed = np.bincount(stretch.ravel(), (expected * is_empty).ravel())[stretch]
    return (is_empty & (expected > 0) & (missed >= _SILENT_FROM))[parent]


def _is_thin(rows: Rows, period: Period, step: Resolution) -> NDArray[np.bool_]:
    """The ends are left out, since they may be only partly covered."""
    is_thin = recorded_shares(rows, period, step) == 0
    is_thin[[0, -1]] = False
    return is_thin


def _limits(period: Period, step: Resolution) -> NDArray[np.int32]:
    return np.append(period.first_days(step), np.datetime64(period.widened(step).end) + 1).astype(np.int32)


def _step_names(first_days: NDArray[np.datetime64], step: Resolution) -> NDArray[np.object_]:
    return np.datetime_as_string(first_days, unit="Y" if step == "year" else "M").astype(object)


def _empty_stretches(rows: Rows, period: Period) -> list[tuple[int, int]]:
    """The first and last day of each stretch with no rows that is far longer than usual."""
    if rows.resolution != "day":
        return []
    inside = rows.day[slice(*positions(rows.day, period))]
    days = np.concatenate([[day_number(period.start) - 1], inside, [day_number(period.end) + 1]])
    shortest = max(UNBROKEN_DAYS, _GAP_OVER_USUAL * (days[-1] - days[0]) / len(days))
    return [
        (int(days[at]) + 1, int(days[at + 1]) - 1) for at in np.flatnonzero(np.diff(days) - 1 >= shortest)
    ]
