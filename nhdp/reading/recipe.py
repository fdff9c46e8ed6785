"""Every choice by which a dataset was read, under the names of the request's options."""

from dataclasses import dataclass
from typing import Any, Literal

import pydantic

from nhdp.geo.geography import DEGREES
from nhdp.geo.periods import Period
from nhdp.reading.request import Kind


@dataclass(frozen=True, kw_only=True)
class MapRecipe:
    """How to read the boundaries.

    Files are given by their names. With ``hexagons``, a resolution, ``fine`` is only their outline.
    """

    fine: str | None = None
    fine_layer: str | None = None
    fine_crs: str | None = None
    county: tuple[str, ...] = ()
    hexagons: int | None = None
    id: str | None = None
    parent: str | None = None
    land: str | None = None
    name_column: str | None = None
    coarse: str | None = None
    coarse_layer: str | None = None
    coarse_crs: str | None = None
    coarse_id: str | None = None
    coarse_name_column: str | None = None
    fine_called: str | None = None
    coarse_called: str | None = None
    join: str | None = None
    join_id: str | None = None


@dataclass(frozen=True, kw_only=True)
class FileRecipe:
    """How to read one table. None is no column.

    Rows with no ``date`` are dated by the names of their ``value`` columns, by the ``year`` and ``month``
    in the table's name, or by the ``period`` that the user gave. ``day_first`` is None where dates have no
    such order.
    """

    name: str
    header: tuple[str, ...]
    kind: Kind = "incidents"
    x: str | None = None
    y: str | None = None
    location: str | None = None
    crs: str = DEGREES
    area: str | None = None
    spelling: Literal["near", "exact"] = "near"
    date: str | None = None
    day_first: bool | None = None
    year: int | None = None
    month: int | None = None
    period: Period | None = None
    offence: str | None = None
    incident_id: str | None = None
    address: str | None = None
    count: str | None = None
    value: tuple[str, ...] = ()
    blanks: Literal["gap", "zero"] = "gap"

    @property
    def locator(self) -> tuple[str, ...]:
        """The columns that hold each row's point, if rows are not placed by an area's id."""
        if self.area:
            return ()
        if self.x and self.y:
            return (self.x, self.y)
        return (self.location,) if self.location else ()


@dataclass(frozen=True)
class Recipe:
    """How a dataset was read. ``map`` is None where a script built the geography itself."""

    files: tuple[FileRecipe, ...]
    map: MapRecipe | None = None

    def as_json(self) -> dict[str, Any]:
        """The form in which a dataset keeps it."""
        return dict(_ADAPTER.dump_python(self, mode="json"))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Recipe":
        return _ADAPTER.validate_python(stored)


_ADAPTER = pydantic.TypeAdapter(Recipe)
