"""A last month or year that is not over. Rows that are dated only by their period can't show it."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.errors import Note
from nhdp.geo.periods import Period, day_number, day_of_number
from nhdp.geo.rows import FIRST_PLACE, Rows
from nhdp.geo.selection import describe_dates
from nhdp.geo.strays import positions

_COMPARED = 3  # periods before the last
_PART = 0.6  # of the lowest of those. Seasons and real falls are gentler than this.
_ALIKE = 1.5  # the most by which those periods can differ, for the last to be judged by them
_SURELY = 5  # standard deviations


class Unfinished(NamedTuple):
    """A last period that seems not to be over."""

    period: Period
    share: float  # of the usual incidents

    def note(self, dated_by: str, is_left_out: bool) -> Note:
        found = (
            f"The last {dated_by} ({describe_dates(*self.period)}) has only {self.share:.0%} of the usual "
            "incidents, so it may be incomplete."
        )
        if is_left_out:
            return Note.on("end", f"{found} It is left out. Set the dates to include it.")
        return Note.on(
            "end", f"{found} If so, it lowers the densities and looks like a fall: end before it.", 0.3
        )

    def before(self, period: Period) -> Period:
        return Period(period.start, self.period.start - timedelta(1))


def unfinished_end(rows: Rows, period: Period) -> Unfinished | None:
    """The last month, quarter or year of the period, if it has far fewer incidents than those before."""
    if rows.resolution == "day" or rows.stated_period:
        return None
    span = slice(*positions(rows.day, period))
    days = np.unique(rows.day[span])
    if len(days) < 3:
        return None
    recent = slice(int(np.searchsorted(rows.day, days[-_COMPARED - 1 :][0])), span.stop)
    *before, last = _totals(rows, recent)
    lowest = min(before)
    are_steady = 0 < max(before) <= _ALIKE * lowest
    if not are_steady:
        return None
    least_if_whole = min(_PART * lowest, lowest - _SURELY * np.sqrt(lowest))
    if last >= least_if_whole:
        return None
    first_day = day_of_number(days[-1])
    a_year_before = first_day.replace(year=first_day.year - 1)
    if rows.dated_by != "year" and day_number(a_year_before) in days:
        then = _totals(rows, slice(*positions(rows.day, Period(a_year_before, a_year_before))))[0]
        if last >= _PART * then:  # It is the quiet season.
            return None
    return Unfinished(Period(first_day, period.end), last / float(np.mean(before)))


def _totals(rows: Rows, span: slice) -> list[float]:
    """Each period's incidents, less those of any area with a blank, or which a table's last period lacks."""
    day = rows.day[span]
    place = rows.place[span]
    if not rows.counts:
        weight = np.ones(len(day)) if rows.weight is None else rows.weight[span]
        return pd.Series(weight).groupby(day).sum().tolist()
    counts = np.array([each[span] for each in rows.counts.values()])
    is_known = ~np.isnan(counts).all(axis=0)
    table = pd.Series(np.nansum(counts, axis=0)).groupby([place, day]).sum().unstack(fill_value=0)
    is_compared = table.index.isin(place[(day == day[-1]) & is_known]) & ~table.index.isin(place[~is_known])
    return table[is_compared & (table.index >= FIRST_PLACE)].sum().tolist()
