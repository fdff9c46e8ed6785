"""The rows of the files, kept as small codes so that a selection is a mask and a count."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.geo.periods import Period, Resolution, day_of_number, months_apart

# The first place codes stand for rows that have no place.
NO_LOCATION = 0
OTHER_UNITS = 1  # coordinates in feet or metres among degrees, or the reverse
UNKNOWN_ID = 2  # an area that is not on the map
FIRST_PLACE = 3  # the code of the first real point or area
NO_DATE = np.iinfo(np.int32).min  # a day number that sorts before all others
ALONE = -1  # the incident code of a row that shares its incident with no other
NO_HOUR = 24  # the hour of a row with no time of day
# The name under which a selection picks among the count columns of a table.
COUNT_COLUMNS = "count column"
# The fields of ``Rows`` that have a value for each row, or are None.
OPTIONAL_ARRAYS = ("incident", "hour", "weight", "source", "id_hash", "given_weight")


class Category(NamedTuple):
    """A text column: each row's position in ``labels``."""

    codes: NDArray[np.unsignedinteger]
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows sorted by ``day``, so that a period is a slice; those with no date come first.

    ``place`` less ``FIRST_PLACE`` is a position in ``points`` (distinct longitudes and latitudes). A table
    of counts has no points: its places are the fine units, and ``counts`` holds its count columns.

    Rows of one incident share a code in ``incident``, and a row alone has ``ALONE``; it is ``None`` if no
    incident has several rows. Files with no dates have a ``stated_period``, whose start is every row's day.
    ``hour`` is ``None`` if the files have no local times, and ``weight`` if every row is one incident.

    The last three say where each row came from, so that a later export can be matched against them. Datasets
    that earlier releases stored lack them. ``source`` is a position among the dataset's files, and
    ``id_hash`` is 0 for a row with no incident id. ``given_weight`` is there only if some row withdraws an
    earlier one, which changes the ``weight`` of both.
    """

    day: NDArray[np.int32]
    place: NDArray[np.int32]
    points: NDArray[np.float64] | None
    resolution: Resolution
    categories: dict[str, Category] = field(default_factory=dict)
    counts: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    malformed: int = 0
    incident: NDArray[np.int32] | None = None
    stated_period: Period | None = None
    hour: NDArray[np.uint8] | None = None
    weight: NDArray[np.float32] | None = None
    source: NDArray[np.unsignedinteger] | None = None
    id_hash: NDArray[np.uint64] | None = None
    given_weight: NDArray[np.float32] | None = None

    @property
    def undated(self) -> int:
        """The number of rows with no date, which is also the position of the first that has one."""
        return int(np.searchsorted(self.day, np.int32(NO_DATE), side="right"))

    @property
    def period(self) -> Period:
        """From the first row's date to the last's, with any strays."""
        if self.stated_period:
            return self.stated_period
        first = self.day[self.undated]
        last = self.day[-1]
        return self.widened(Period(day_of_number(first), day_of_number(last)))

    @cached_property
    def distinct_days(self) -> NDArray[np.int32]:
        dated = self.day[self.undated :]
        return np.append(dated[:1], dated[1:][dated[1:] != dated[:-1]])

    @cached_property
    def months_a_row(self) -> int:
        """How many months a row stands for, if the rows are dated by month."""
        return months_apart(self.distinct_days) if self.resolution == "month" else 1

    @property
    def dated_by(self) -> str:
        """What a row's date stands for, in words: a day, month, quarter, half year or year."""
        return {3: "quarter", 6: "half year", 12: "year"}.get(self.months_a_row, self.resolution)

    def widened(self, period: Period) -> Period:
        """The period, widened so that it cuts through no row's month, quarter or year."""
        if self.months_a_row == 1:
            return period.widened(self.resolution)
        return period.in_steps_of(self.months_a_row, day_of_number(self.day[-1]))

    def sorted_by_day(self) -> "Rows":
        rank, days = pd.factorize(self.day, sort=True)
        # At 16 bits this is a radix sort.
        order = np.argsort(rank.astype(np.min_scalar_type(len(days))), kind="stable")
        del rank
        return replace(
            self,
            day=self.day[order],
            place=self.place[order],
            categories={
                name: Category(kept.codes[order], kept.labels) for name, kept in self.categories.items()
            },
            counts={name: values[order] for name, values in self.counts.items()},
            **{name: values[order] for name, values in self.optional_arrays().items()},
        )

    def optional_arrays(self) -> dict[str, Any]:
        return {name: values for name in OPTIONAL_ARRAYS if (values := getattr(self, name)) is not None}
