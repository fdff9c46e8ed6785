"""The forms in which the US Census Bureau gives out its tables."""

import pandas as pd

from nhdp.geo.headers import bare

_DIGITS_OF_PART = {"state": 2, "county": 3, "tract": 6, "blockgroup": 1, "block": 4}
_LABELS_OF_ID = ("geography", "id")


def as_plain_table(cells: pd.DataFrame) -> pd.DataFrame:
    """The table without data.census.gov's second header row, or with a GEOID made from the API's parts."""
    column_of = {bare(column): column for column in cells}
    if "geoid" in column_of:
        return cells[~cells[column_of["geoid"]].str.casefold().isin(_LABELS_OF_ID)]
    parts = {column_of[part]: digits for part, digits in _DIGITS_OF_PART.items() if part in column_of}
    if not {"state", "county", "tract"} <= column_of.keys():
        return cells
    if not all(cells[part].str.fullmatch(rf"\d{{1,{digits}}}").all() for part, digits in parts.items()):
        return cells
    state, *rest = (cells[part].str.zfill(digits) for part, digits in parts.items())
    return cells.assign(GEOID=state.str.cat(rest))
