"""The choices that only a table of counts has: which columns to add up, and what dates them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from nhdp.errors import SLIGHT, Answer, InputError, Note, Question
from nhdp.geo.geography import Geography
from nhdp.geo.ids import find_ids
from nhdp.geo.periods import Period
from nhdp.options import NONE
from nhdp.reading.columns.counts import Series, find_series, guess_period_column, guess_values, holds_figures
from nhdp.reading.columns.kinds import holds_counts, is_daily
from nhdp.reading.columns.near_names import with_near_names
from nhdp.reading.columns.offences import guess_offence_column
from nhdp.reading.columns.periods import period_in_table_name, periods_in_names
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.rows.long_tables import periods_of, value_columns
from nhdp.wording import listed

MOST_ANSWERS = 12  # that a question's message lists
PLACE = "place of the row"  # the column that ``placed_rows`` adds


class Settled(NamedTuple):
    """A recipe for each table. While there is a ``question``, they are only as far as it."""

    recipes: tuple[FileRecipe, ...]
    question: InputError | None
    notes: tuple[str, ...]


def are_counts(
    table: TextTable, recipe: FileRecipe, choices: Mapping[str, Any], geography: Geography | None
) -> bool:
    """Whether a table holds counts and not incidents, by the user's choices or else by its rows."""
    if choices.get("value"):
        return True
    if not (recipe.area or recipe.locator) or recipe.incident_id or choices.get("count") == NONE:
        return False
    if recipe.locator and (recipe.count or (recipe.date and is_daily(table.searched, recipe.date))):
        return False  # as nearly every file with coordinates is, so that no more of it need be looked at
    cells = placed_rows(table.glance, recipe, geography)
    date = recipe.date if "date" in choices else guess_period_column(cells)
    series = find_series(cells, PLACE, date, table.delimiter)
    return holds_counts(cells, PLACE, date, series, are_points=not recipe.area)


def settle_counts(
    tables: Sequence[TextTable],
    guess: FileRecipe,
    choices: Mapping[str, Any],
    geography: Geography | None,
    period: Period | None,
    is_alone: bool,
) -> Settled:
    """A recipe for each of some tables of counts with one header, or the question that is left open.

    ``guess`` is of the tables as incidents, with the user's ``choices`` in it.
    """
    first = tables[0]
    cells = as_plain_table(first.all_rows)
    recipe = FileRecipe(
        name=first.name,
        header=guess.header,
        kind="counts",
        x=None if guess.area else guess.x,
        y=None if guess.area else guess.y,
        location=None if guess.area else guess.location,
        crs=guess.crs,
        area=guess.area,
        date=guess.date if "date" in choices else guess_period_column(cells),
        day_first=guess.day_first,
        blanks=guess.blanks,
        spelling=guess.spelling,
    )
    notes: list[str] = []
    try:
        if not ((recipe.area and geography) or recipe.locator):
            raise _no_ids(first, geography)
        named = guess.value
        if not named and guess.count and "count" in choices:
            named = (guess.count,)
        values: Sequence[str] = value_columns(named, list(cells), first.name)
        if not values:
            values = _guess_values(tables, recipe, geography, notes)
        labels = _label_columns(cells, recipe, values)
        offence = guess.offence if "offence" in choices else guess_offence_column(labels)
        recipe = replace(recipe, value=tuple(values), offence=offence)
        recipes = tuple(_dated(table, recipe, period, is_alone) for table in tables)
        if is_alone and recipes[0].year and not period:
            notes.append(_dated_by_name_note(recipes[0]))
        return Settled(recipes, None, tuple(notes))
    except InputError as error:
        if isinstance(error, Question):
            error.files = tuple(table.name for table in tables)
        return Settled(tuple(replace(recipe, name=table.name) for table in tables), error, ())


def placed_rows(rows: pd.DataFrame, recipe: FileRecipe, geography: Geography | None) -> pd.DataFrame:
    """The rows with one column for their area or point, less those of totals and of other places."""
    cells = as_plain_table(rows)
    placing = [recipe.area] if recipe.area else list(recipe.locator)
    place = cells[placing[0]] if len(placing) == 1 else cells[placing[0]] + " " + cells[placing[1]]
    cells = cells.drop(columns=placing).assign(**{PLACE: place})
    if not (recipe.area and geography):
        return cells
    known = geography.fine["id"]
    codes, names = pd.factorize(place)
    unit, _ = with_near_names(names.tolist(), find_ids(names, known), known.tolist())
    return cells[unit[codes] >= 0] if (unit >= 0).any() else cells


def _label_columns(cells: pd.DataFrame, recipe: FileRecipe, values: Sequence[str]) -> pd.DataFrame:
    """The columns that could name an offence: not a place, a date, a count or any other figure."""
    used = [*filter(None, [recipe.area, recipe.date]), *recipe.locator, *values, *periods_in_names(cells)]
    others = cells.drop(columns=used, errors="ignore")
    return others.loc[:, [not holds_figures(others[column]) for column in others]]


def _no_ids(table: TextTable, geography: Geography | None) -> Question:
    if geography is None:
        return Question(
            f"{table.name} is a table of counts, which needs boundaries. Add them.", about=("fine",)
        )
    return Question(
        f"{table.name}: can't tell which column holds the ids, which look like "
        f"{geography.fine['id'].iloc[0]} on the map. Its columns are: {listed(table.columns, 30)}. Choose "
        "one, or another column of the map.",
        about=("area", "id"),
    )


def _guess_values(
    tables: Sequence[TextTable], recipe: FileRecipe, geography: Geography | None, notes: list[str]
) -> tuple[str, ...]:
    first = tables[0]
    cells = pd.concat(placed_rows(table.all_rows, recipe, geography) for table in tables)
    series = find_series(cells, PLACE, recipe.date, first.delimiter)
    guess = guess_values(series)
    if not guess.is_sure:
        raise _which_counts(first, series, guess.chosen)
    if guess.reason:
        names = listed(each.name for each in guess.chosen)
        text = f"{first.name}: the counts are those in {names}, since {guess.reason}."
        notes.append(Note.on("value", text, 0 if guess.is_proven else SLIGHT))
    return guess.columns


def _which_counts(table: TextTable, series: list[Series], parts: list[Series]) -> Question:
    if not series:
        return Question(
            f"{table.name}: can't tell which column holds the counts. Its columns are: "
            f"{listed(table.columns, 30)}. Choose one. If each row is one incident, read them as incidents.",
            about=("value", "kind"),
        )
    answers = [
        Answer(
            (each.name,),
            each.name,
            total_in_words(each.total) if each.is_whole else "fractions, as a rate does",
        )
        for each in series
    ]
    readings = listed((f"{each.label} has {each.result}" for each in answers), 2 * MOST_ANSWERS, longest=200)
    if len(parts) > 1:
        names = tuple(each.name for each in parts)
        label = f"Add up {listed(names)}"
        answers.append(Answer(names, label, total_in_words(sum(each.total for each in parts))))
    return Question(
        f"{table.name}: nothing says which columns hold the counts to map: {readings}. Choose one, or "
        "several to add up.",
        about=("value",),
        prompt="Which counts are to be mapped?",
        answers=answers,
    )


def _dated(table: TextTable, recipe: FileRecipe, period: Period | None, is_alone: bool) -> FileRecipe:
    """One table's recipe, with the year or the period that dates it if no column does."""
    recipe = replace(recipe, name=table.name)
    named = periods_of(recipe.value, list(recipe.header), is_dated=bool(recipe.date))
    needs_year = any(each.needs_year for each in named.values())
    if recipe.date or (named and not needs_year):
        return recipe
    year, month = period_in_table_name(table.name)
    if needs_year and period:
        return replace(recipe, year=year or period.start.year)
    if period and not needs_year and (is_alone or not year):
        return replace(recipe, period=period)
    if year:
        return replace(recipe, year=year, month=None if needs_year else month)
    raise Question(
        f"{table.name}: can't tell which column holds the year. Its columns are: "
        f"{listed(table.columns, 30)}. Choose one, or give the period that the counts cover.",
        about=("date", "start", "end"),
        prompt="No year was found. Give the period that the counts cover, or choose the column of dates.",
    )


def _dated_by_name_note(recipe: FileRecipe) -> Note:
    """A note that a lone table is dated by its name.

    Among several tables, the names' periods bear each other out. One alone can be the day of an export.
    """
    when = f"{recipe.year}-{recipe.month:02}" if recipe.month else str(recipe.year)
    note = Note(
        f"{recipe.name} has no dates, so its counts are taken to be of {when}, as its name says. If they are "
        "not, give their period."
    )
    note.about = ("start", "end")
    return note


def total_in_words(total: float) -> str:
    return f"a total of {total:,.0f}"
