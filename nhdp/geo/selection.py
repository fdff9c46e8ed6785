"""Which rows and which units a user wants."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

import pydantic

from nhdp.geo.names import Level
from nhdp.geo.options import DEFAULT_EDGE, LARGEST_EDGE
from nhdp.wording import counted, listed

Edge = Annotated[float, pydantic.Field(ge=0, le=LARGEST_EDGE)]
Pair = tuple[str, str]  # of census levels, such as ("block", "tract")


class Selection(pydantic.BaseModel, frozen=True):
    """Which rows to count, in which areas, and what to divide them by. ``Selection()`` is everything.

    Attributes:
        start, end: the first and the last day, which are both included.
        where: for each column to filter on, the values to keep.
        only: the ids of the areas to keep.
        only_level: whose ids those are. With no level they can be of either, and the fine one comes first.
        edge: in metres. An incident is shared equally among the units this near to it.
        once: whether an incident with several rows is counted once.
        no_piles: whether points with implausibly many incidents are left out.
        per: one of the geography's measures, to divide by thousands of it instead of by land.
        column: one of those measures, to cluster as it stands.
        without_busiest: fine units whose busiest point is left out. A repeated id loses the next one too.
        levels: two levels to regroup a US census map at. None keeps the dataset's own.

    For example, ``Selection(start="2024-07-01", where={"offence": ["Robbery"]}, once=True)``.
    """

    start: date | None = None
    end: date | None = None
    where: dict[str, tuple[str, ...]] = {}
    only: tuple[str, ...] = ()
    edge: Edge = DEFAULT_EDGE
    once: bool = False
    no_piles: bool = False
    per: str | None = None
    column: str | None = None
    only_level: Level | None = None
    without_busiest: tuple[str, ...] = ()
    levels: Pair | None = None

    # One spelling for one selection, so that it serves as a cache key.
    @pydantic.field_validator("where")
    @classmethod
    def _tidy_where(cls, where: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        return {column: _in_order(values) for column, values in sorted(where.items()) if values}

    @pydantic.field_validator("only")
    @classmethod
    def _tidy_only(cls, only: tuple[str, ...]) -> tuple[str, ...]:
        return _in_order(only)

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def describe(self, subject: str = "") -> str:
        """One short phrase of plain text. A ``subject`` stands in for the filters' own values."""
        parts = [self.column] if self.column else []
        if subject:
            parts.append(subject)
        else:
            parts += [describe_values(column, values) for column, values in self.where.items()]
        if self.start or self.end:
            parts.append(describe_dates(self.start, self.end))
        if self.only:
            parts.append(counted(len(self.only), "chosen area"))
        if not parts:
            parts.append("all incidents")
        if self.levels:
            parts.insert(0, f"by {' and '.join(self.levels)}")  # first, since long names are cut short
        if self.edge != DEFAULT_EDGE:
            parts.append(f"shared within {self.edge:g} m")
        if self.once:
            parts.append("each once")
        if self.no_piles:
            parts.append("no piles")
        if self.per:
            parts.append(f"per {self.per}")
        if self.without_busiest:
            parts.append(f"less {counted(len(self.without_busiest), 'busy point')}")
        return "; ".join(parts)


def describe_dates(start: date | None, end: date | None) -> str:
    """A period in words, with only its years if they are whole. One of its ends can be open."""
    if start and end and (start.month, start.day, end.month, end.day) == (1, 1, 12, 31):
        return str(start.year) if start.year == end.year else f"{start.year} to {end.year}"
    first, last = (f"{day.day} {day:%b %Y}" if day else "" for day in (start, end))
    if first and last:
        return f"{first} to {last}"
    return f"from {first}" if first else f"until {last}"


def are_codes(values: Iterable[str]) -> bool:
    """Whether any of the values is too short, or has too few letters, to be read as a word."""
    return not all(len(value) > 3 and sum(map(str.isalpha, value)) > 2 for value in values)


def describe_values(column: str, values: tuple[str, ...]) -> str:
    """A filter's values in words."""
    # Codes and yes/no answers mean nothing without their column's name.
    is_answer = {value.lower() for value in values} <= {"true", "false"}
    return f"{column} {listed(values, 4)}" if are_codes(values) or is_answer else listed(values, 2)


def _in_order(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(values)))
