"""A dataset's filters as the user left them, which may be unfinished or wrong."""

from datetime import date
from typing import Literal

import pydantic

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.names import Level
from nhdp.geo.options import DEFAULT_EDGE
from nhdp.geo.selection import Edge, Pair, Selection

Region = Literal["whole", "chosen", "typed"]


class UnfinishedRegionError(InputError):
    """Nothing is wrong yet, but there is more to choose."""


class Filters(pydantic.BaseModel, frozen=True):
    """A dataset's filters.

    Unlike a ``Selection``, it keeps what is set aside: the offences while a column is clustered, say.
    """

    start: date | None = None
    end: date | None = None
    where: dict[str, list[str]] = {}
    group: str | None = None  # the one that filled in the offences, since two can hold the same
    region: Region = "whole"
    chosen_ids: list[str] = []
    typed_ids: str = ""
    typed_level: Level | None = None  # which is meant, where both levels have the typed ids
    edge: Edge = DEFAULT_EDGE
    once: bool = False
    no_piles: bool = False
    per: str | None = None
    column: str | None = None
    levels: Pair | None = None


def selection_of(filters: Filters, geography: Geography) -> Selection:
    """What the filters select. Raises ``InputError`` while the region is unfinished or wrong."""
    only, level = _region_of(filters, geography)
    if filters.column:
        return Selection(only=only, only_level=level, column=filters.column, levels=filters.levels)
    # A selection takes the fields that it shares with the filters, and ignores the others.
    return Selection.model_validate(filters.model_dump() | {"only": only, "only_level": level})


def filters_of_selection(selection: Selection, geography: Geography) -> Filters:
    fields = selection.model_dump()
    if selection.only:
        levels = [selection.only_level] if selection.only_level else geography.levels_with(selection.only)
        if levels == ["coarse"] and set(selection.only) <= set(geography.coarse["id"]):
            fields |= {"region": "chosen", "chosen_ids": selection.only}
        else:
            level = next(iter(levels), None)
            fields |= {"region": "typed", "typed_ids": "\n".join(selection.only), "typed_level": level}
    return Filters.model_validate(fields)


def _region_of(filters: Filters, geography: Geography) -> tuple[tuple[str, ...], Level | None]:
    """The ids, and their level where the ids alone don't tell it."""
    if filters.region == "whole":
        return (), None
    is_typed = filters.region == "typed"
    ids = geography.ids_in(filters.typed_ids) if is_typed else tuple(filters.chosen_ids)
    if ids and len(geography.levels_with(ids)) < 2:
        return ids, None
    level = filters.typed_level if is_typed else "coarse"
    if ids and level:
        return ids, level
    raise UnfinishedRegionError("The region is unfinished. Finish choosing it, or choose the whole map.")
