"""Whether the tables of one workbook or zip can be added up. If they overlap, only a user can say."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from nhdp.errors import Answer, Question
from nhdp.geo.geography import Geography
from nhdp.geo.headers import bare
from nhdp.reading.columns.counts import cell_counts
from nhdp.reading.columns.dates import sample_days
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.resolve.counts import MOST_ANSWERS, PLACE, placed_rows, total_in_words
from nhdp.reading.resolve.tables import own_name
from nhdp.reading.rows.long_tables import periods_of
from nhdp.wording import counted, listed

_SAME_COLUMNS = 0.8  # of two tables' columns, from which they hold one kind of record
_SAME_TIME = 0.5  # of one table's first rows, that lie within the other's dates


def check_sheets_differ(
    tables: Sequence[TextTable], recipes: Sequence[FileRecipe], geography: Geography | None
) -> None:
    """Ask which tables to read, if those of one workbook or zip could count incidents twice.

    Counts for the same areas and periods can be totals or rates, and other columns can be arrests.
    """
    of_table = dict(zip(tables, recipes, strict=True))
    pairs = [(one, other) for one, other in combinations(tables, 2) if one.scratch is other.scratch]
    if not pairs:
        return
    kinds = {recipe.kind for recipe in recipes}
    if kinds == {"counts"}:
        covered = {table: _covered(table, recipe) for table, recipe in of_table.items()}
        if any(not covered[one].isdisjoint(covered[other]) for one, other in pairs):
            raise _which_tables(of_table, geography, "have counts for the same areas and periods")
    elif len(kinds) > 1:
        raise _which_tables(of_table, geography, "hold both incidents and counts")
    elif any(_are_unlike(one, other) and _share_dates(one, other, of_table) for one, other in pairs):
        raise _which_tables(of_table, geography, "have different columns, and cover the same dates")


def _which_tables(of_table: dict[TextTable, FileRecipe], geography: Geography | None, fault: str) -> Question:
    runs: dict[str, list[TextTable]] = {}  # a sheet a year is one answer
    for table, recipe in of_table.items():
        runs.setdefault(own_name(table).replace(str(recipe.year), "*"), []).append(table)

    def answer(label: str, tables: Sequence[TextTable]) -> Answer:
        return Answer(tuple(table.name for table in tables), label, _size(tables, of_table, geography))

    answers = [answer(label if len(run) > 1 else own_name(run[0]), run) for label, run in runs.items()]
    readings = listed((f"{each.label} has {each.result}" for each in answers), MOST_ANSWERS, longest=200)
    return Question(
        f"The tables {fault}, so adding them up could count incidents twice: {readings}. Choose those to "
        "read.",
        about=("table",),
        value=answers[0].label,
        prompt=f"These tables {fault}. Which is to be mapped?",
        answers=[*answers, answer("All, added up", list(of_table))],
    )


def _size(
    tables: Sequence[TextTable], of_table: dict[TextTable, FileRecipe], geography: Geography | None
) -> str:
    if any(of_table[table].kind == "incidents" for table in tables):
        rows = sum(len(chunk.cells) for table in tables for chunk in table.chunks(table.columns[:1]))
        return counted(rows, "row")
    sums = [
        cell_counts(cells[column], table.delimiter).sum()
        for table in tables
        for cells in [placed_rows(table.all_rows, of_table[table], geography)]
        for column in of_table[table].value
    ]
    return total_in_words(float(np.sum(sums)))


def _covered(table: TextTable, recipe: FileRecipe) -> set[tuple[str, object]]:
    """The pairs of area and period that a table has, as they are written."""
    cells = placed_rows(table.all_rows, recipe, None)
    if recipe.date:
        return set(zip(cells[PLACE], cells[recipe.date], strict=True))
    named = periods_of(recipe.value, list(recipe.header), is_dated=False)
    periods = {(recipe.year, each.text) for each in named.values()} or {(recipe.year, str(recipe.month))}
    return {(area, period) for area in set(cells[PLACE]) for period in periods}


def _are_unlike(one: TextTable, other: TextTable) -> bool:
    first, second = ({bare(column) for column in table.columns} for table in (one, other))
    return len(first & second) < _SAME_COLUMNS * len(first | second)


def _share_dates(one: TextTable, other: TextTable, of_table: dict[TextTable, FileRecipe]) -> bool:
    dates = [of_table[table].date for table in (one, other)]
    if not (dates[0] and dates[1]):
        return True
    first = sample_days(one.sample[dates[0]]).dropna()
    second = sample_days(other.sample[dates[1]]).dropna()
    within = max(
        first.between(second.min(), second.max()).mean(), second.between(first.min(), first.max()).mean()
    )
    return bool(within >= _SAME_TIME)
