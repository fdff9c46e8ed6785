"""Would another pair of id columns, in the table or on the map, match far more of the rows?"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.errors import Answer, Note, Question
from nhdp.geo.geography import Geography
from nhdp.geo.headers import find_column, name_matches
from nhdp.geo.ids import find_ids
from nhdp.reading.columns.area_ids import ROW_NUMBER_NAMES, IdMatch, guess_id_column, id_matches
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import TextTable
from nhdp.wording import counted

_FAR_MORE = 1.1  # times the score of the map's own id
_NEARLY_AS_GOOD = 0.85  # of the best score, or of the map's areas
_DIFFERENT = 0.1  # of the rows, that two pairs put in different areas
_ALL_ROWS = 0.999  # the share of the rows that leaves no doubt
_NEARLY_ALL = 0.95  # of the rows
_BY_CHANCE = 0.1  # of its score, for a column that only numbers the map's shapes


class Pairing(NamedTuple):
    """A column of the map, the table's best match for it, and the shape that this gives each row, or -1."""

    column: str
    match: IdMatch
    shapes: np.ndarray


class BetterId(NamedTuple):
    """A pair that matches better than the map's ``usual`` id does."""

    pairing: Pairing
    table: str
    usual: str

    def note(self, map_name: str, is_taken: bool) -> Note:
        column, match, _ = self.pairing
        found = (
            f"Column {match.column} of {self.table} matches the column {column} of {map_name} better than "
            f"{self.usual}"
        )
        if is_taken:
            return Note.on("id", f"{found}, so that is taken as the id.", 0)
        return Note.on("id", f"{found}, in {counted(match.areas, 'area')}. Choose it as the id.", 0.5)


def better_id_column(
    table: TextTable, area: str | None, ids: pd.Series, others: Mapping[str, pd.Series], may_ask: bool
) -> BetterId | None:
    """A column of the map that the table's ids match better than its usual one, or None.

    Args:
        table: one whose rows name their areas.
        area: the table's column of ids, if the user named one.
        ids: the map's ids as they stand.
        others: the map's other columns that could be ids.
        may_ask: whether to raise a question if two pairs fit about as well but give different maps.
    """
    cells = as_plain_table(table.glance)
    if area and (named := find_column(area, list(cells))):
        cells = cells[[named]]
    usual = _pairing(cells, ids)
    if usual and _is_beyond_doubt(usual.match, ids):
        return None
    found = [_pairing(cells, known) for column, known in others.items() if column != ids.name]
    pairings = [each for each in (usual, *found) if each]
    # Short numbers can all match and still be of other areas. Names and long codes show whether they are.
    witnesses = [each for each in pairings if each.match.is_telling and each.match.areas > ids.nunique() / 2]
    if witness := max(witnesses, key=lambda each: each.match.score, default=None):
        pairings = [
            each for each in pairings if each.match.is_telling or not _disagree(each.shapes, witness.shapes)
        ]
    if not pairings:
        return None
    if witness:
        best = max(
            pairings, key=lambda each: (_is_borne_out(each, witness), each.match.areas, each.match.share)
        )
    else:
        best = max(pairings, key=lambda each: each.match.score)
    if usual and pairings[0] is usual and not _is_better(best.match, usual.match):
        best = usual
    if may_ask and not (witness or best.match.is_telling):
        _check_no_rival(table, best, pairings)
    return None if best is usual else BetterId(best, table.name, str(ids.name))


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
        and _disagree(_areas_of(cells[best.column], known), _areas_of(cells[match.column], known))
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


def column_naming_every_area(table: TextTable, geography: Geography) -> str | None:
    """The column that names an area in nearly every row, for a table of counts that also has points.

    An area's centre can lie outside it, so ids come first.
    """
    matches = id_matches(as_plain_table(table.glance), geography.fine["id"], geography.names.fine)
    return matches[0].column if matches and matches[0].share >= _NEARLY_ALL else None


def _areas_of(cells: pd.Series, known: pd.Series) -> np.ndarray:
    """Each row's position among the known ids, or -1."""
    codes, distinct = pd.factorize(cells)
    return find_ids(distinct, known)[codes]


def _pairing(cells: pd.DataFrame, known: pd.Series) -> Pairing | None:
    """The table's best match for one column of the map, if it has any."""
    column = str(known.name)
    if not (matches := id_matches(cells, known.drop_duplicates())):
        return None
    match = matches[0]
    if name_matches(column, ROW_NUMBER_NAMES) and not find_column(column, list(cells)):
        match = match._replace(score=_BY_CHANCE * match.score)
    return Pairing(column, match, _areas_of(cells[match.column], known))


def _is_beyond_doubt(match: IdMatch, ids: pd.Series) -> bool:
    return match.is_telling and match.share >= _ALL_ROWS and match.areas >= _NEARLY_AS_GOOD * ids.nunique()


def _is_better(other: IdMatch, usual: IdMatch) -> bool:
    matches_more = other.is_telling and other.areas > usual.areas and other.share > usual.share
    is_no_worse = other.areas > usual.areas or not other.is_telling
    return matches_more or (is_no_worse and other.score > _FAR_MORE * usual.score)


def _is_borne_out(pairing: Pairing, witness: Pairing) -> bool:
    """Whether it puts most rows just where names or long codes do, and is more than the shapes' numbering."""
    is_placed = witness.shapes >= 0
    agrees = (pairing.shapes == witness.shapes)[is_placed].mean() > 0.5
    return bool(agrees) and not name_matches(pairing.column, ROW_NUMBER_NAMES)


def _disagree(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two readings put many of the rows that both place in different areas."""
    in_both = (first >= 0) & (second >= 0)
    return bool(in_both.any() and (first != second)[in_both].mean() > _DIFFERENT)


def _check_no_rival(table: TextTable, best: Pairing, pairings: list[Pairing]) -> None:
    rivals = [
        each
        for each in pairings
        if each.match.score >= _NEARLY_AS_GOOD * best.match.score and _disagree(each.shapes, best.shapes)
    ]
    if not rivals:
        return
    answers = [
        Answer(
            each.column,
            each.column,
            f"the table's {each.match.column} names {counted(each.match.areas, 'area')}",
        )
        for each in (best, *rivals)
    ]
    readings = "; ".join(f"by {answer.label}, {answer.result}" for answer in answers)
    raise Question(
        f"{table.name} fits several columns of the map, which put its rows in different areas: {readings}. "
        "Choose the one that the table uses.",
        about=("id",),
        prompt="The table fits several columns of the map, which give different maps. Which does it use?",
        answers=answers,
    )


def _describe(cells: pd.Series, match: IdMatch, geography: Geography) -> str:
    commonest = cells[_areas_of(cells, geography.fine["id"]) >= 0].mode().iloc[0]
    areas = counted(match.areas, geography.names.fine)
    return f"{match.share:.0%} of the rows are in {areas}, and {commonest} has the most rows"
