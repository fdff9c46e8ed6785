"""Guessing which columns of a boundary layer hold ids, parents and land."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from nhdp.geo.headers import best_named, name_matches, name_rank, require_column
from nhdp.geo.ids import find_ids
from nhdp.geo.names import LevelNames, guess_level_name
from nhdp.reading.boundaries.census import geoids
from nhdp.reading.boundaries.layers import ROW_NUMBER, Layer
from nhdp.reading.columns.area_ids import ROW_NUMBER_NAMES
from nhdp.reading.columns.places import guess_name_column

_ID_NAMES = (
    r"geoid\d*",
    r"gisjoin|.*(geoid|fips)\d*",
    r".*(cd|code|num|numc|number)",
    r"id|unitid",
    r".*name|.*id",
)
SHAPE_MEASURE_NAMES = (r"shape.*|.*(area|length|leng|perimeter).{0,4}|a(land|water)\d*|intpt.*",)
_MEASURE_NAMES = (
    r".*(pop|pob|hab|einw|resid|househ|total|count$|dens|rate|income|median|mean|pct|perc|acres|sq(km|mi|ft)|hectar).*",
)
_PARENT_NAMES = (
    r"parent.*",
    r"(tract|district|dist|msoa\d*|ward|borough|precinct)(id|cd|code|num|no|name|nm)?",
    r"(neighbou?rhood|nhood|community|bairro|barrio|quartier|bezirk|distrito)(id|code|name)?",
)
# Real layers repeat a few ids, for units in several pieces.
_MOSTLY_DISTINCT = 0.8


class CensusLevel(NamedTuple):
    """What GEOIDs of one length are of, and how many of their digits are the parent's."""

    parent_digits: int
    fine_name: str
    coarse_name: str


_LEVEL_OF_DIGITS = {12: CensusLevel(11, "block group", "tract"), 15: CensusLevel(12, "block", "block group")}


@dataclass(frozen=True)
class BoundaryColumns:
    """Which columns of the boundary layers hold what.

    Attributes:
        id: the fine layer's column of ids.
        parent: its column that names each area's large area. With none, parents come from the coarse layer
            or the GEOIDs, or else there is one level.
        coarse_id: the coarse layer's column of ids.
        land: the fine layer's column of land, in m². With none, the shapes are measured.
        name, coarse_name: each layer's column of what locals call the areas.
    """

    id: str
    parent: str | None = None
    coarse_id: str | None = None
    land: str | None = None
    name: str | None = None
    coarse_name: str | None = None


def guess_boundary_columns(
    fine: Layer, coarse: Layer | None = None, id: str | None = None, parent: str | None = None
) -> BoundaryColumns:
    """Guess which columns of the layers hold the ids, parents, land and names.

    Args:
        fine: the small areas.
        coarse: the large areas, if they have a layer.
        id: the column of ids, if it is known.
        parent: the column of parents, if it is known, or ``"none"`` to use no column.
    """
    id = require_column(id, fine.id_choices, fine.name) if id else guess_id(fine)
    if parent == "none" and parent not in fine.columns:
        parent = None
    elif parent:
        parent = require_column(parent, fine.columns, fine.name)
    elif coarse is None and census_level(fine, id) is None:
        named = (name for name in fine.columns if name_matches(name, _PARENT_NAMES))
        # The areas' own names can repeat a little too.
        most = _MOSTLY_DISTINCT * fine.text(id).nunique()
        fewer = [name for name in named if 1 < fine.text(name).nunique() < most]
        parent = best_named(fewer, _PARENT_NAMES)
    coarse_id = None
    if coarse:
        coarse_id = guess_id(coarse, fine.text(parent) if parent else None)
    return BoundaryColumns(
        id,
        parent,
        coarse_id,
        best_named(fine.columns, (r"aland\d*",)),
        _name_column(fine),
        _name_column(coarse) if coarse else None,
    )


def _name_column(layer: Layer) -> str | None:
    return guess_name_column(
        layer.text(column) for column in layer.columns if layer.shapes[column].dtype.kind not in "iufbM"
    )


def guess_names(fine: Layer, coarse: Layer | None, columns: BoundaryColumns) -> LevelNames:
    """What the two levels are called, from the GEOIDs or the names of the files and columns."""
    census = census_level(fine, columns.id)
    fine_name = census.fine_name if census else guess_level_name([fine.name, columns.id])
    hints = [columns.parent or "", coarse.name if coarse else "", columns.coarse_id or ""]
    coarse_name = census.coarse_name if census and not any(hints) else guess_level_name(hints)
    usual = LevelNames()
    if fine_name == coarse_name:
        return usual
    return LevelNames(fine=fine_name or usual.fine, coarse=coarse_name or usual.coarse)


def census_level(layer: Layer, column: str) -> CensusLevel | None:
    """What the ids are, if they are US census GEOIDs that imply a parent."""
    ids = geoids(layer, column)
    return None if ids is None else _LEVEL_OF_DIGITS.get(len(ids.iloc[0]))


def guess_id(layer: Layer, must_hold: pd.Series | None = None) -> str:
    """The likeliest column of ids, best of all one with the values that it ``must_hold``.

    It is never a measurement. Without any other column, the rows are numbered.
    """

    def rank(name: str) -> tuple[float, ...]:
        values = layer.text(name)
        held = 0 if must_hold is None else (find_ids(must_hold.unique(), values.unique()) >= 0).mean()
        has_blanks_or_repeats = (values == "").any() or values.nunique() < _MOSTLY_DISTINCT * len(values)
        only_numbers_rows = name_matches(name, ROW_NUMBER_NAMES)
        return -held, has_blanks_or_repeats, only_numbers_rows, name_rank(name, _ID_NAMES), -values.nunique()

    likeliest_first = sorted(layer.columns, key=rank)
    return next((name for name in likeliest_first if not is_measurement(layer, name)), ROW_NUMBER)


def is_measurement(layer: Layer, column: str) -> bool:
    """Whether a column holds numbers that measure the areas, and don't identify them.

    They do if they are named so, or if no name vouches for them and they repeat or have long fractions.
    """
    values = layer.text(column)
    numbers = values[values != ""]
    if not numbers.str.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?").all() or numbers.str.match(r"0\d").any():
        return False
    if name_matches(column, (*_ID_NAMES[:-1], r"area(id|no)")) or guess_level_name([column]):
        return name_matches(column, SHAPE_MEASURE_NAMES) and numbers.str.contains(r"\.\d{3}").any()
    if name_matches(column, (*SHAPE_MEASURE_NAMES, *_MEASURE_NAMES)):
        # Whole numbers in a column that is called only "area" can be the areas' own.
        return bool(numbers.str.contains(r"\.").any()) or not name_matches(column, (r"area\d*",))
    is_vouched = name_matches(column, (*_ID_NAMES, *_PARENT_NAMES))
    has_fractions_or_signs = numbers.str.contains(r"\.\d{3}|-").any()
    return bool(has_fractions_or_signs or not (is_vouched or numbers.is_unique))


def possible_parents(layer: Layer, id_column: str) -> list[str]:
    """Columns that sort the areas into a few groups."""
    most = layer.text(id_column).nunique() / 2
    return [
        column
        for column in layer.columns
        if 1 < layer.text(column).nunique() <= most
        and not name_matches(column, (*SHAPE_MEASURE_NAMES, *_MEASURE_NAMES))
        and not layer.text(column).str.fullmatch(r"-?\d*\.\d+|").any()
    ]


def possible_ids(layer: Layer) -> list[str]:
    """Columns that tell the areas apart, though one with islands can be several shapes."""
    return [
        column
        for column in layer.columns
        if (layer.text(column) != "").all()
        and layer.text(column).nunique() > len(layer.shapes) / 2
        and not is_measurement(layer, column)
    ]
