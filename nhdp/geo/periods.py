"""Stretches of time, and their length in years."""

import calendar
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Resolution = Literal["day", "month", "year"]
EARLIEST, LATEST = date(1900, 1, 1), date(2099, 12, 31)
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

    def first_days(self, step: Resolution) -> NDArray[np.datetime64]:
        """The first day of each month or year that is touched."""
        first, last = np.array(self, dtype="datetime64[Y]" if step == "year" else "datetime64[M]")
        return np.arange(first, last + 1).astype("datetime64[D]")
