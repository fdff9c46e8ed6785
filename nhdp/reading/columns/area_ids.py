"""Matching the rows of a table to the small areas."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.headers import bare, best_named, name_matches
from nhdp.geo.ids import find_ids
from nhdp.geo.names import guess_level_name
from nhdp.geo.rows import FIRST_PLACE, NO_LOCATION, UNKNOWN_ID
from nhdp.reading.columns.count_names import is_figure
from nhdp.wording import listed

_ID_NAMES = (r".*(id|fips|code|cd|gisjoin)\d*|(code?|codigo|cve|clave).*",)
ROW_NUMBER_NAMES = (
    r"objectid\d*|fid|gid|ogcfid|cartodbid|globalid|column\d+|unnamed\d*|index|rownumber|s[lr]?no",
)
_MOSTLY = 0.7  # of the table's rows, or of the map's areas
_ROUNDED = r"\d[.,]\d+[eE]\+\d+"  # as a spreadsheet writes a long id: 4.21E+11
_NOT_BY_CHANCE = r"[^\W\d]|\d{5}"  # a figure can equal a short number, but hardly a word or a long code


class IdMatch(NamedTuple):
    """How well a table's column matches the map's ids. ``score`` is the areas, less what could be chance."""

    column: str
    areas: int
    share: float  # of the rows
    score: float
    is_telling: bool  # whether its values are of a kind that can't match by chance


def guess_id_column(cells: pd.DataFrame, geography: Geography) -> str | None:
    """The column that best matches the small areas' ids, or else one that is named like ids."""
    matches = id_matches(cells, geography.fine["id"], geography.names.fine)
    return matches[0].column if matches else best_named(cells, _ID_NAMES)


def id_matches(cells: pd.DataFrame, known: pd.Series, level: str = "") -> list[IdMatch]:
    """The columns that could hold the ``known`` ids, the likeliest first. An area is called a ``level``."""
    matches = (_match(cells[column], known, level) for column in cells)
    return sorted(filter(None, matches), key=lambda match: (-match.score, -match.share))


def _match(cells: pd.Series, known: pd.Series, level: str) -> IdMatch | None:
    column = str(cells.name)
    rows = cells[cells != ""].value_counts()
    unit = find_ids(rows.index, known)
    if (unit < 0).all():
        return None
    areas = len(np.unique(unit[unit >= 0]))
    share = float(rows[unit >= 0].sum() / len(cells))
    is_telling = bool(rows.index[unit >= 0].str.contains(_NOT_BY_CHANCE).mean() > 0.5)
    is_its_name = guess_level_name([column]) == level or bare(column) == bare(str(known.name))
    is_named = is_its_name or name_matches(column, _ID_NAMES)
    is_mostly = share > _MOSTLY or areas > _MOSTLY * len(known)
    if not (is_named or is_mostly or (is_telling and areas > 2)):
        return None
    score = areas * (1.0 if is_telling else np.sqrt(share))
    if is_its_name:
        score *= 1.25
    elif not is_telling and (is_figure(column) or name_matches(column, ROW_NUMBER_NAMES)):
        score *= 0.1
    elif not (is_telling or is_named):
        score *= 0.5
    return IdMatch(column, areas, share, float(score), is_telling)


def units_of(ids: pd.Series, geography: Geography, file_name: str) -> NDArray[np.int32]:
    """Each row's position among the small areas, or -1."""
    known = geography.fine["id"]
    names = geography.names
    codes, distinct = pd.factorize(ids)
    unit = find_ids(distinct, known)
    if len(rounded := distinct[(unit < 0) & distinct.str.fullmatch(_ROUNDED)]):
        raise InputError(
            f"{file_name}: a spreadsheet has rounded the ids in column {ids.name}, as in {rounded[0]}. "
            "Go back to the original file, and import that column as text."
        )
    if (unit < 0).all():
        are_coarse = (find_ids(distinct, geography.coarse["id"]) >= 0).any()
        if are_coarse:
            advice = f"The table is of {names.coarse_plural}: get one of {names.fine_plural}."
        else:
            advice = "Check that both are of the same place and census."
        raise InputError(
            f"{file_name}: no id in column {ids.name} is on the map. They look like {listed(distinct[:1])}, "
            f"and the {names.fine_plural}' like {known.iloc[0]}. {advice}",
            about=("area", "id"),
        )
    return np.asarray(unit[codes], dtype=np.int32)


def places_of(ids: pd.Series, unit: NDArray[np.int32]) -> NDArray[np.int32]:
    """Each row's place code, from its position among the small areas or the lack of one."""
    off_the_map = np.where(ids == "", NO_LOCATION, UNKNOWN_ID)
    return np.asarray(np.where(unit >= 0, FIRST_PLACE + unit, off_the_map), np.int32)
