"""The period that files really cover: without mistyped years, and without old incidents reported late."""

from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import Note
from nhdp.geo.periods import Period, day_number, day_of_number
from nhdp.geo.rows import Rows
from nhdp.wording import counted, listed

_THIN = 0.05  # a year is thin below this share of the busiest; strays are under this share of all rows
UNBROKEN_DAYS = 7  # the longest space between rows that is no break in the records
_STRETCH_DAYS = 365  # by which dates must stretch the period to be strays
_SPARSE = 0.25  # of the usual rate, below which an end of the period is not really covered
_BEGINNING_DAYS = 28  # compared on each side of the day on which the records seem to begin
_STEP_UP = 5  # times the rate before that day, which shows a real beginning
_MOST_LATE = 0.1  # of all rows, that can be dropped as a trickle of late reports
_LEAST_STRETCH = 0.02  # of the period: a shorter sparse end is kept
_SURELY_MISSED = 20  # rows that a sparse end would have at the usual rate, for it to be no chance


def recorded_period(rows: Rows) -> Period | None:
    """``main_period``, less any end in which rows are far rarer than in the middle."""
    if rows.stated_period or rows.undated == len(rows.day):
        return None
    if rows.months_a_row > 1:
        return rows.period
    if _is_weekly(rows):
        return Period(rows.period.start, rows.period.end + timedelta(UNBROKEN_DAYS - 1))
    main = main_period(rows)
    days = rows.day[slice(*positions(rows.day, main))]
    unit = f"datetime64[{rows.resolution[0].upper()}]"
    steps = np.arange(*np.array([main.start, main.end + timedelta(1)], "datetime64[D]").astype(unit))
    sizes = np.diff(np.searchsorted(days, steps.astype("datetime64[D]").astype(np.int32)), append=len(days))
    # The usual rate is that of the middle half of the rows.
    lower, upper = np.searchsorted(np.cumsum(sizes), [len(days) / 4, 3 * len(days) / 4])
    rate = sizes[lower : upper + 1].mean()
    shortest = max(UNBROKEN_DAYS if rows.resolution == "day" else 0, _LEAST_STRETCH * 2 * (upper + 1 - lower))
    window = _BEGINNING_DAYS if rows.resolution == "day" else 1
    early, late = (_sparse_steps(each, rate, shortest, window) for each in (sizes, sizes[::-1]))
    start, end = (steps[at].astype("datetime64[D]").item() for at in (early, -1 - late))
    # Late reports thicken towards the day on which the records begin, which is usually the first of a month.
    first_of_month = (start + timedelta(UNBROKEN_DAYS)).replace(day=1)
    if early and start - timedelta(3) < first_of_month < end:
        start = first_of_month
    return Period(start, end).widened(rows.resolution)


def _is_weekly(rows: Rows) -> bool:
    """Whether these are counts that each stand for a week, so that the last goes on after its date."""
    if not (rows.counts or rows.weight is not None) or rows.resolution != "day":
        return False
    weeks = np.diff(rows.distinct_days).astype(float) / UNBROKEN_DAYS
    return len(weeks) > 1 and bool(np.median(weeks) == 1 and (weeks % 1 == 0).all())


def _sparse_steps(sizes: NDArray[np.intp], rate: float, shortest: float, window: int) -> int:
    """How many days, months or years to drop from the start."""
    cut = int(np.append(0, np.cumsum(sizes - _SPARSE * rate)).argmin())
    dropped = sizes[:cut]
    # A small file from another year is no trickle, and is kept unless it is very small.
    is_trickle = np.median(np.repeat(dropped, dropped)) < max(_SPARSE * rate, 3) if dropped.any() else False
    is_few = dropped.sum() <= (_MOST_LATE if is_trickle else _THIN) * sizes.sum()
    if not (cut > shortest and cut * rate >= _SURELY_MISSED and is_few):
        return 0
    # Records begin with a step. A quiet season or steady growth only passes through the sparse rate.
    before = sizes[max(cut - window, 0) : cut].mean()
    after = sizes[cut : cut + window].mean()
    return cut if after >= min(2 * _SPARSE * rate, _STEP_UP * before) else 0


def main_period(rows: Rows) -> Period:
    """The rows' period, less a few dates at either end that would stretch it by over a year.

    Datasets of the first release have only this, so it must not change.
    """
    days = rows.day[rows.undated :]
    if rows.points is None or rows.stated_period:
        return rows.stated_period or rows.period
    year_starts = np.searchsorted(days, rows.period.first_days("year").astype(np.int32))
    in_year = np.diff(year_starts, append=len(days))
    busy = np.flatnonzero((in_year >= _THIN * in_year.max()) & (in_year > 1))
    if not len(busy):
        return rows.period
    first = year_starts[busy[0]]
    last = year_starts[busy[-1]] + in_year[busy[-1]] - 1
    # Files cut by UTC date begin with a few hours of the year before, which are no strays.
    breaks = np.flatnonzero(np.diff(days) > UNBROKEN_DAYS)
    first = breaks[breaks < first].max(initial=-1) + 1
    last = breaks[breaks >= last].min(initial=len(days) - 1)
    first = first if days[first] - days[0] > _STRETCH_DAYS else 0
    last = last if days[-1] - days[last] > _STRETCH_DAYS else len(days) - 1
    if last + 1 - first < (1 - _THIN) * len(days):
        return rows.period
    return Period(day_of_number(days[first]), day_of_number(days[last])).widened(rows.resolution)


def stray_notes(rows: Rows, main: Period, chosen: Period, is_end_chosen: bool) -> list[str]:
    """Notes on stray dates that the chosen period leaves out only because it is the main one."""
    days = rows.day[rows.undated :]
    notes: list[str] = []
    early, late = positions(days, main)
    for strays, word, is_cut in (
        (days[:early], "before", chosen.start == main.start),
        (days[late:], "after", chosen.end == main.end or not is_end_chosen),
    ):
        if len(strays) and is_cut:
            dates = listed((day_of_number(day) for day in np.unique(strays)), 3)
            text = (
                f"Stray dates long {word} the rest, or late reports, would stretch the period and lower "
                f"every density, so they are filtered out: {counted(len(strays), 'row')}, on {dates}. Set "
                "the dates to include them."
            )
            notes.append(Note.of(text, len(strays) / len(days)))
    return notes


def positions(days: NDArray[np.int32], period: Period) -> NDArray[np.intp]:
    """Where the period starts and stops among sorted day numbers, as the two ends of a slice."""
    return np.searchsorted(days, np.array([day_number(period.start), day_number(period.end) + 1], np.int32))
