"""Stretches of time, and their length in years."""

import calendar
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Resolution = Literal["day", "month", "year"]
EARLIEST, LATEST = date(1900, 1, 1), date(2099, 12, 31)
_SHORTEST_LATER_DAYS = 30
_EPOCH = date(1970, 1, 1).toordinal()


def day_number(day: date) -> int:
    """Days since 1970, as NumPy counts them."""
    return day.toordinal() - _EPOCH


def day_of_number(number: int) -> date:
    return date.fromordinal(int(number) + _EPOCH)


class Period(NamedTuple):
    """Both ends are included."""

    start: date
    end: date

    def widened(self, resolution: Resolution) -> "Period":
        """Whole months or years, for data that can't be cut any finer."""
        if resolution == "year":
            return Period(date(self.start.year, 1, 1), date(self.end.year, 12, 31))
        if resolution == "month":
            last_day = calendar.monthrange(self.end.year, self.end.month)[1]
            return Period(self.start.replace(day=1), self.end.replace(day=last_day))
        return self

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
        cut = cut.replace(day=1) if (end - chosen.start).days >= 2 * _SHORTEST_LATER_DAYS else cut
    return Period(chosen.start, cut - day), Period(cut, max(cut, end))


def _years_on(day: date, years: int) -> date:
    return date(day.year + years, day.month, 1) + timedelta(day.day - 1)
