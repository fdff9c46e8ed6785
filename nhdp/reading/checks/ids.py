"""Would another pair of id columns, in the table or on the map, match far more of the rows?"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.errors import Answer, Note, Question
from nhdp.geo.geography import Geography
from nhdp.geo.headers import find_column, name_rank
from nhdp.geo.ids import find_ids
from nhdp.reading.columns.area_ids import ROW_NUMBER_NAMES, IdMatch, guess_id_column, id_matches
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import TextTable
from nhdp.wording import counted

_FAR_MORE = 1.1  # times the score of the map's own id
_NEARLY_AS_GOOD = 0.85
_DIFFERENT = 0.1  # of the rows, that two columns put in different areas
_ALL_ROWS = 0.999


class BetterId(NamedTuple):
    """A column of the map that a table matches better than it does the ``usual`` one."""

    column: str
    match: IdMatch
    table: str
    usual: str
    usual_areas: int

    def note(self, map_name: str, is_taken: bool) -> Note:
        found = (
            f"Column {self.match.column} of {self.table} names {counted(self.match.areas, 'area')} by the "
            f"column {self.column} of {map_name}"
        )
        if is_taken:
            return Note.on("id", f"{found}, so that is taken as the id.", 0)
        text = (
            f"{found}, and only {self.usual_areas:,} are named by {self.usual}. Choose {self.column} as the "
            "id."
        )
        return Note.on("id", text, 1 - self.usual_areas / max(self.match.areas, 1))


def better_id_column(
    table: TextTable, area: str | None, ids: pd.Series, others: Mapping[str, pd.Series]
) -> BetterId | None:
    """``ids`` are the map's as it stands, and ``area`` is the table's column, if the user named one."""
    cells = as_plain_table(table.glance)
    if area and (named := find_column(area, list(cells))):
        cells = cells[[named]]
    usual = next(iter(id_matches(cells, ids.drop_duplicates())), None)
    is_whole = usual and usual.share >= _ALL_ROWS and usual.areas >= _NEARLY_AS_GOOD * ids.nunique()
    if usual and usual.is_telling and is_whole:
        return None
    best: tuple[str, IdMatch] | None = None
    for column, known in others.items():
        # Any two lists that are numbered from 1 match each other.
        is_row_number = name_rank(column, ROW_NUMBER_NAMES) == 0 and not find_column(column, list(cells))
        if column != ids.name and not is_row_number:
            match = next(iter(id_matches(cells, known.drop_duplicates())), None)
            if match and (best is None or match.score > best[1].score):
                best = column, match
    if best is None or (usual and not _is_better(best[1], usual)):
        return None
    return BetterId(*best, table.name, str(ids.name), usual.areas if usual else 0)


def area_column(table: TextTable, geography: Geography, must: bool) -> str | None:
    """The table's column of the areas' ids. With ``must``, even one that is only named so."""
    cells = as_plain_table(table.glance)
    known = geography.fine["id"]
    matches = id_matches(cells, known, geography.names.fine)
    if not matches or not (matches[0].is_telling or matches[0].share > 0.5):
        return guess_id_column(cells, geography) if must else None
    best = matches[0]
    rivals = [
        match
        for match in matches[1:]
        if match.score >= _NEARLY_AS_GOOD * best.score
        and _disagree(cells[best.column], cells[match.column], known)
    ]
    if not rivals:
        return best.column
    answers = [
        Answer(each.column, each.column, _describe(cells[each.column], each, geography))
        for each in (best, *rivals)
    ]
    readings = "; ".join(f"by {answer.label}, {answer.result}" for answer in answers)
    raise Question(
        f"{table.name}: nothing says which column holds the {geography.names.fine_plural}' ids: {readings}. "
        "Choose one.",
        about=("area",),
        prompt=f"Which column says what {geography.names.fine} a row is of?",
        answers=answers,
    )


def _is_better(other: IdMatch, usual: IdMatch) -> bool:
    matches_more = other.is_telling and other.areas > usual.areas and other.share > usual.share
    return matches_more or other.score > _FAR_MORE * usual.score


def _units(cells: pd.Series, known: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(cells)
    return find_ids(distinct, known)[codes]


def _disagree(one: pd.Series, other: pd.Series, known: pd.Series) -> bool:
    first, second = _units(one, known), _units(other, known)
    return bool(((first != second) & (first >= 0) & (second >= 0)).mean() > _DIFFERENT)


def _describe(cells: pd.Series, match: IdMatch, geography: Geography) -> str:
    return (
        f"{match.share:.0%} of the rows are in {counted(match.areas, geography.names.fine)}, and "
        f"{cells[_units(cells, geography.fine['id']) >= 0].mode().iloc[0]} has the most"
    )
