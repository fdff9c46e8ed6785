"""Stretches of time, and their length in years."""

import calendar
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Resolution = Literal["day", "month", "year"]
EARLIEST = date(1900, 1, 1)
LATEST = date(2099, 12, 31)
_SHORTEST_LATER_DAYS = 30  # of a later period that a fit is checked against
_EPOCH = date(1970, 1, 1).toordinal()


def day_number(day: date) -> int:
    """Days since 1970, as NumPy counts them."""
    return day.toordinal() - _EPOCH


def day_of_number(number: int) -> date:
    """The date that is so many days after 1 January 1970."""
    return date.fromordinal(int(number) + _EPOCH)


class Period(NamedTuple):
    """A run of days, with both ends included."""

    start: date
    end: date

    def widened(self, resolution: Resolution) -> "Period":
        """The period widened to whole months or years, for data that can't be cut any finer."""
        if resolution == "year":
            return Period(date(self.start.year, 1, 1), date(self.end.year, 12, 31))
        if resolution == "month":
            last_day = calendar.monthrange(self.end.year, self.end.month)[1]
            return Period(self.start.replace(day=1), self.end.replace(day=last_day))
        return self

    def in_steps_of(self, months: int, origin: date) -> "Period":
        """Widened to whole stretches of so many months, of which one begins in the month of ``origin``."""
        first, last, zero = np.array([*self, origin], dtype="datetime64[M]")
        first_stretch = zero + (first - zero).astype(int) // months * months
        last_stretch = zero + (last - zero).astype(int) // months * months
        start = first_stretch.astype("datetime64[D]")
        end = (last_stretch + months).astype("datetime64[D]") - 1
        return Period(start.item(), end.item())

    def year_lengths(self) -> dict[int, float]:
        """How much of each calendar year is covered. A whole year is exactly 1, leap year or not."""
        lengths = {}
        for year in range(self.start.year, self.end.year + 1):
            days = (min(self.end, date(year, 12, 31)) - max(self.start, date(year, 1, 1))).days + 1
            lengths[year] = days / (365 + calendar.isleap(year))
        return lengths

    def in_brief(self) -> str:
        """Its years, less a sliver of one, or its months if it is shorter than a year."""
        lengths = self.year_lengths()
        if sum(lengths.values()) < 0.95:
            return "–".join(dict.fromkeys(f"{day:%b %Y}" for day in self))
        years = [str(year) for year, length in lengths.items() if length >= 0.05]
        return "–".join(dict.fromkeys((years[0], years[-1])))

    def first_days(self, step: Resolution) -> NDArray[np.datetime64]:
        """The first day of each month or year that is touched."""
        first, last = np.array(self, dtype="datetime64[Y]" if step == "year" else "datetime64[M]")
        return np.arange(first, last + 1).astype("datetime64[D]")


def earlier_and_later(chosen: Period, covered: Period) -> tuple[Period, Period]:
    """Two periods to check a fit with: the chosen one and the year after it, or else its own two parts."""
    day = timedelta(1)
    if (covered.end - chosen.end).days >= _SHORTEST_LATER_DAYS:
        return chosen, Period(chosen.end + day, min(_years_on(chosen.end + day, 1) - day, covered.end))
    end = min(chosen.end, covered.end)
    cut = _years_on(end + day, -1)
    if _years_on(cut, -1) < chosen.start:
        cut = chosen.start + (end - chosen.start) / 2 + day
        if (end - chosen.start).days >= 2 * _SHORTEST_LATER_DAYS:
            cut = cut.replace(day=1)
    return Period(chosen.start, cut - day), Period(cut, max(cut, end))


def _years_on(day: date, years: int) -> date:
    return date(day.year + years, day.month, 1) + timedelta(day.day - 1)


def months_apart(days: NDArray[np.int32]) -> int:
    """3, 6 or 12 if these dates come only so many months apart, as in a table by quarter. Otherwise 1."""
    months = np.unique(_months(days).astype(int))
    spacing = int(np.gcd.reduce(np.diff(months))) if len(months) > 2 else 1
    return spacing if spacing in (3, 6, 12) else 1


def as_whole_months(days: NDArray[np.int32]) -> tuple[NDArray[np.int32], Resolution]:
    """The first day of the month, quarter or year that each date of a table stands for, and which it is.

    Spreadsheets save 2024-03 as 1 March, and other tables give a period's last day. Daily dates stay.
    """
    months = _months(days)
    distinct = len(np.unique(days))
    are_firsts = (_months(days - 1) != months).all()
    are_lasts = (_months(days + 1) != months).all()
    spaces = np.diff(np.unique(months).astype(int))
    are_regular = len(spaces) > 1 and (spaces == spaces.min()).mean() > 0.5
    if distinct > len(np.unique(months)) or not (are_firsts or are_lasts or are_regular):
        return days, "day"
    are_years = distinct > 1 and (months.astype(int) % 12 == (11 if are_lasts else 0)).all()
    firsts = months
    if are_lasts:
        months_long = 12 if are_years else months_apart(days)
        firsts = months - (months_long - 1)
    return firsts.astype("datetime64[D]").astype(np.int32), "year" if are_years else "month"


def _months(days: NDArray[np.int32]) -> NDArray[np.datetime64]:
    return days.astype("datetime64[D]").astype("datetime64[M]")
