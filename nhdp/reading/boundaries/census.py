"""The US Census Bureau's ids and tables."""

import pandas as pd

from nhdp.geo.geoids import standard_geoids
from nhdp.geo.headers import bare
from nhdp.reading.boundaries.layers import Layer

# What the American Community Survey writes where it has no estimate or margin.
SENTINELS = tuple(-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9))
_DIGITS_OF_PART = {"state": 2, "county": 3, "tract": 6, "blockgroup": 1, "block": 4}
_LABELS_OF_ID = ("geography", "id")


def geoids(layer: Layer, column: str) -> pd.Series | None:
    """The column in its standard form, if it holds GEOIDs of tracts, block groups or blocks."""
    return standard_geoids(layer.text(column), layer.shapes.geometry, bare(column).startswith("geoid"))


def as_plain_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Without data.census.gov's second header row, and with a GEOID where the API gives its parts."""
    column_of = {bare(column): column for column in cells}
    if "geoid" in column_of:
        return cells[~cells[column_of["geoid"]].str.casefold().isin(_LABELS_OF_ID)]
    parts = {column_of[part]: digits for part, digits in _DIGITS_OF_PART.items() if part in column_of}
    if list(parts.values())[:3] != [2, 3, 6]:
        return cells
    if not all(cells[part].str.fullmatch(rf"\d{{1,{digits}}}").all() for part, digits in parts.items()):
        return cells
    state, *rest = (cells[part].str.zfill(digits) for part, digits in parts.items())
    return cells.assign(GEOID=state.str.cat(rest))
