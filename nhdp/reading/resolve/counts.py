"""The choices that only a table of counts has: which columns to add up, and what dates them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nhdp.errors import Answer, InputError, Note, Question
from nhdp.geo.geography import Geography
from nhdp.geo.periods import Period
from nhdp.options import NONE
from nhdp.reading.checks.ids import rows_areas
from nhdp.reading.columns.counts import (
    Series,
    cell_counts,
    find_series,
    guess_period_column,
    guess_values,
    holds_counts,
    holds_figures,
)
from nhdp.reading.columns.offences import guess_offence_column
from nhdp.reading.columns.periods import year_in_table_name
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.resolve.tables import own_name
from nhdp.reading.rows.long_tables import periods_of, value_columns
from nhdp.wording import listed

_MOST_ANSWERS = 12


class Settled(NamedTuple):
    recipes: tuple[FileRecipe, ...]
    question: InputError | None
    notes: tuple[str, ...]


def are_counts(
    table: TextTable, recipe: FileRecipe, choices: Mapping[str, Any], geography: Geography | None
) -> bool:
    if choices.get("value"):
        return True
    if not (geography and recipe.area) or recipe.incident_id or choices.get("count") == NONE:
        return False
    cells = _on_the_map(table.glance, recipe.area, geography)
    date = recipe.date if "date" in choices else guess_period_column(cells)
    return holds_counts(cells, recipe.area, date, find_series(cells, recipe.area, date, table.delimiter))


def settle_counts(
    tables: Sequence[TextTable],
    guess: FileRecipe,
    choices: Mapping[str, Any],
    geography: Geography | None,
    period: Period | None,
    is_alone: bool,
) -> Settled:
    """``guess`` is of the tables as incidents, with the user's ``choices`` in it."""
    first = tables[0]
    cells = as_plain_table(first.all_rows)
    recipe = FileRecipe(
        name=first.name,
        header=guess.header,
        kind="counts",
        area=guess.area,
        date=guess.date if "date" in choices else guess_period_column(cells),
        day_first=guess.day_first,
        blanks=guess.blanks,
        spelling=guess.spelling,
    )
    notes: list[str] = []
    try:
        if not (recipe.area and geography):
            raise _no_ids(first, geography)
        named = guess.value or ((guess.count,) if guess.count and "count" in choices else ())
        values = value_columns(named, list(cells), first.name) or _guess_values(
            tables, recipe, geography, notes
        )
        labels = cells.drop(columns=[*filter(None, [recipe.area, recipe.date]), *values], errors="ignore")
        labels = labels.loc[:, [not holds_figures(labels[column]) for column in labels]]
        offence = guess.offence if "offence" in choices else guess_offence_column(labels)
        recipe = replace(recipe, value=tuple(values), offence=offence)
        return Settled(tuple(_dated(table, recipe, period, is_alone) for table in tables), None, tuple(notes))
    except InputError as error:
        if isinstance(error, Question):
            error.files = tuple(table.name for table in tables)
        return Settled(tuple(replace(recipe, name=table.name) for table in tables), error, ())


def check_sheets_differ(
    tables: Sequence[TextTable], recipes: Sequence[FileRecipe], geography: Geography
) -> None:
    """Sheets of one file with the same areas and periods can be totals, rates or parts, so it asks."""
    of_table = dict(zip(tables, recipes, strict=True))
    pairs = [(one, other) for one, other in combinations(tables, 2) if one.scratch is other.scratch]
    if not pairs or not any(recipe.kind == "counts" for recipe in recipes):
        return
    covered = {
        table: _covered(table, recipe) for table, recipe in of_table.items() if recipe.kind == "counts"
    }
    if all(
        one in covered and other in covered and covered[one].isdisjoint(covered[other])
        for one, other in pairs
    ):
        return
    totals = {table: _total(table, recipe, geography) for table, recipe in of_table.items()}
    runs: dict[str, list[TextTable]] = {}  # a sheet a year is one answer
    for table, recipe in of_table.items():
        runs.setdefault(own_name(table).replace(str(recipe.year), "*"), []).append(table)
    answers = [
        Answer(
            tuple(table.name for table in run),
            label if len(run) > 1 else own_name(run[0]),
            _in_words(sum(totals[table] for table in run)),
        )
        for label, run in runs.items()
    ]
    readings = listed((f"{each.label} has {each.result}" for each in answers), _MOST_ANSWERS, longest=200)
    everything = Answer(
        tuple(table.name for table in tables), "All, added up", _in_words(sum(totals.values()))
    )
    raise Question(
        "The tables have counts for the same areas and periods, so adding them up could count incidents "
        f"twice: {readings}. Choose those to read.",
        about=("table",),
        value=answers[0].label,
        prompt="These tables have counts for the same areas and periods. Which is to be mapped?",
        answers=[*answers, everything],
    )


def _on_the_map(rows: pd.DataFrame, area: str | None, geography: Geography) -> pd.DataFrame:
    """Less the rows of totals and of other places, unless none is left."""
    cells = as_plain_table(rows)
    is_on_map = rows_areas(cells[area], geography.fine["id"]) >= 0
    return cells[is_on_map] if is_on_map.any() else cells


def _no_ids(table: TextTable, geography: Geography | None) -> Question:
    if geography is None:
        return Question(
            f"{table.name} is a table of counts, which needs boundaries. Add them.", about=("fine",)
        )
    return Question(
        f"{table.name}: can't tell which column holds the ids, which look like "
        f"{geography.fine['id'].iloc[0]} on the map. Its columns are: {listed(table.columns, 30)}. Choose "
        "one, or another column of the "
        "map.",
        about=("area", "id"),
    )


def _guess_values(
    tables: Sequence[TextTable], recipe: FileRecipe, geography: Geography, notes: list[str]
) -> tuple[str, ...]:
    first = tables[0]
    cells = pd.concat(_on_the_map(table.all_rows, recipe.area, geography) for table in tables)
    series = find_series(cells, recipe.area, recipe.date, first.delimiter)
    guess = guess_values(series)
    if not guess.is_sure:
        raise _which_counts(first, series, guess.chosen)
    if guess.reason:
        names = listed(each.name for each in guess.chosen)
        notes.append(
            Note.on("value", f"{first.name}: the counts are those in {names}, since {guess.reason}.", 0)
        )
    return guess.columns


def _which_counts(table: TextTable, series: list[Series], parts: list[Series]) -> Question:
    if not series:
        return Question(
            f"{table.name}: can't tell which column holds the counts. Its columns are: "
            f"{listed(table.columns, 30)}. Choose one.",
            about=("value",),
        )
    answers = [
        Answer(
            each.columns, each.name, _in_words(each.total) if each.is_whole else "fractions, as a rate does"
        )
        for each in series
    ]
    readings = listed((f"{each.label} has {each.result}" for each in answers), 2 * _MOST_ANSWERS, longest=200)
    if len(parts) > 1:
        columns = tuple(column for each in parts for column in each.columns)
        label = f"Add up {listed(each.name for each in parts)}"
        answers.insert(0, Answer(columns, label, _in_words(sum(each.total for each in parts))))
    return Question(
        f"{table.name}: nothing says which columns hold the counts to map: {readings}. Choose one, or "
        "several to add up.",
        about=("value",),
        prompt="Which counts are to be mapped?",
        answers=answers,
    )


def _dated(table: TextTable, recipe: FileRecipe, period: Period | None, is_alone: bool) -> FileRecipe:
    recipe = replace(recipe, name=table.name)
    named = periods_of(recipe.value, list(recipe.header), is_dated=bool(recipe.date))
    needs_year = any(each.needs_year for each in named.values())
    if recipe.date or (named and not needs_year):
        return recipe
    year = year_in_table_name(table.name)
    if needs_year and period and period.start.year == period.end.year:
        return replace(recipe, year=year or period.start.year)
    if period and not needs_year and (is_alone or not year):
        return replace(recipe, period=period)
    if year:
        return replace(recipe, year=year)
    raise Question(
        f"{table.name}: can't tell which column holds the year. Its columns are: "
        f"{listed(table.columns, 30)}. Choose one, or give the period that the counts cover.",
        about=("date", "start", "end"),
        prompt="No year was found. Give the period that the counts cover, or choose the column of dates.",
    )


def _covered(table: TextTable, recipe: FileRecipe) -> set[tuple[str, object]]:
    """Its areas and periods, as they are written."""
    cells = as_plain_table(table.all_rows)
    if recipe.date:
        return set(zip(cells[recipe.area], cells[recipe.date], strict=True))
    named = periods_of(recipe.value, list(recipe.header), is_dated=False)
    periods = {(recipe.year, each.text) for each in named.values()} or {(recipe.year, "")}
    return {(area, period) for area in set(cells[recipe.area]) for period in periods}


def _total(table: TextTable, recipe: FileRecipe, geography: Geography) -> float:
    if recipe.kind == "incidents":
        return len(table.all_rows)
    cells = _on_the_map(table.all_rows, recipe.area, geography)
    return float(np.sum([cell_counts(cells[column], table.delimiter).sum() for column in recipe.value]))


def _in_words(total: float) -> str:
    return f"a total of {total:,.0f}"
