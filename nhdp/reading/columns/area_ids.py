"""Matching the rows of a table to the small areas."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.headers import best_named
from nhdp.geo.ids import find_ids
from nhdp.geo.names import guess_level_name
from nhdp.geo.rows import FIRST_PLACE, NO_LOCATION, UNKNOWN_ID
from nhdp.wording import counted, listed

_ID_NAMES = (r".*(id|fips|code|cd|gisjoin)\d*",)
_MOSTLY = 0.7
_ROUNDED = r"\d[.,]\d+[eE]\+\d+"


def guess_id_column(cells: pd.DataFrame, geography: Geography) -> str | None:
    found = {column: find_ids(cells[column].unique(), geography.fine["id"]) >= 0 for column in cells}
    matching = sorted((c for c in found if found[c].any()), key=lambda c: (-found[c].mean(), -found[c].sum()))
    # Small counts can look like small ids, so the name decides between columns that both match.
    named_for_level = [c for c in matching if guess_level_name([c]) == geography.names.fine]
    # A figure can equal an id by chance, but hardly in most rows.
    unnamed = [
        c for c in matching if found[c].mean() > _MOSTLY or found[c].sum() > _MOSTLY * len(geography.fine)
    ]
    return next(filter(None, [*named_for_level, best_named(matching, _ID_NAMES), *unnamed]), None) or (
        best_named(found, _ID_NAMES)
    )


def units_of(ids: pd.Series, geography: Geography, file_name: str) -> NDArray[np.int32]:
    """Each row's position among the small areas, or -1."""
    known, names = geography.fine["id"], geography.names
    codes, distinct = pd.factorize(ids)
    unit = find_ids(distinct, known)
    if len(rounded := distinct[(unit < 0) & distinct.str.fullmatch(_ROUNDED)]):
        raise InputError(
            f"{file_name}: a spreadsheet has rounded the ids in column {ids.name}, as in {rounded[0]}. "
            "Go back to the original file, and import that column as text."
        )
    if (unit < 0).all():
        are_coarse = (find_ids(distinct, geography.coarse["id"]) >= 0).any()
        raise InputError(
            f"{file_name}: no id in column {ids.name} is on the map. They look like {listed(distinct[:1])}, "
            f"and the {names.fine_plural}' like {known.iloc[0]}. "
            + (
                f"The table is of {names.coarse_plural}: get one of {names.fine_plural}."
                if are_coarse
                else "Check that both are of the same place and census."
            )
        )
    return np.asarray(unit[codes], dtype=np.int32)


def places_of(ids: pd.Series, unit: NDArray[np.int32]) -> NDArray[np.int32]:
    return np.asarray(
        np.where(unit >= 0, FIRST_PLACE + unit, np.where(ids == "", NO_LOCATION, UNKNOWN_ID)), np.int32
    )


def unknown_id_notes(unknown: Collection[str], geography: Geography, file_name: str) -> list[str]:
    if not len(unknown):
        return []
    return [
        f"{file_name} has {counted(len(unknown), 'id')} that no {geography.names.fine} has, accounted for as "
        f"outside the map: {listed(unknown)}."
    ]
