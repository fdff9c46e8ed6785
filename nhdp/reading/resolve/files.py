"""The choices about each table. Tables with one header and one set of choices are read alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nhdp.errors import Answer, InputError, Note, Question
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.headers import find_column, require_column
from nhdp.geo.periods import EARLIEST, LATEST, Period
from nhdp.options import NONE
from nhdp.reading.checks.ids import area_column, column_naming_every_area
from nhdp.reading.columns.dates import (
    collapsed_date_columns,
    describe_sample_days,
    likely_date_columns,
    unreadable_dates,
)
from nhdp.reading.columns.incidents import IncidentColumns, columns_of_each, guess_incident_columns
from nhdp.reading.columns.locations import find_locators, named_coordinates, sample_points
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import SAMPLE_ROWS, TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.request import OPTIONS, PER_FILE, Request
from nhdp.reading.resolve.counts import are_counts, settle_counts
from nhdp.reading.resolve.tables import picked_tables
from nhdp.reading.rows.plan import check_not_empty
from nhdp.reading.values.points import could_be_degrees
from nhdp.reading.values.systems import parse_crs, propose_systems, system_question
from nhdp.wording import listed

Choices = Mapping[str, Any]  # of one table, by the names of the options
_FEW = 0.1  # of the rows
_PLACING = ("x", "y", "location")
_SINGLE_COLUMNS = tuple(name for name in PER_FILE if OPTIONS[name].kind == "column" and name != "value")


class FileGroup(NamedTuple):
    """Tables that are read alike. While there is a ``question``, the recipes are only as far as it."""

    tables: tuple[TextTable, ...]
    recipes: tuple[FileRecipe, ...]
    question: InputError | None = None
    notes: tuple[str, ...] = ()


def choices_of_each(
    request: Request, tables: Sequence[TextTable], given: Sequence[TextTable]
) -> list[Choices]:
    """The user's choices for each table.

    A column that is named for all the files is chosen in those that have it, and guessed in the others.
    """
    shared = {name: getattr(request, name) for name in PER_FILE if request.has(name)}
    if request.counts:
        shared.setdefault("kind", "counts")
    for name in _SINGLE_COLUMNS:
        wanted = shared.get(name, NONE)
        if wanted != NONE and not any(find_column(wanted, _columns(table)) for table in tables):
            require_column(wanted, tables[0].columns, tables[0].name)
    each = [
        {
            name: value
            for name, value in shared.items()
            if name not in _SINGLE_COLUMNS or value == NONE or find_column(value, _columns(table))
        }
        for table in tables
    ]
    for pattern, own in request.for_file.items():
        matching = picked_tables(given, [pattern], "for_file")
        for table, choices in zip(tables, each, strict=True):
            if table in matching:
                choices.update(own)
    return [{name: value for name, value in choices.items() if value is not None} for choices in each]


def guess_each(tables: Sequence[TextTable], crs: str | None) -> list[FileRecipe]:
    """Each table's own guess, which keeps to the first table's columns where it has them."""
    for table in tables:
        check_not_empty(table)
    each = columns_of_each(tables, guess_incident_columns(tables[0], crs or DEGREES))
    return [recipe_of(table, columns) for table, columns in zip(tables, each, strict=True)]


def recipe_of(table: TextTable, columns: IncidentColumns) -> FileRecipe:
    """The recipe that reads a table by these columns."""
    same = {name: value for name, value in vars(columns).items() if name != "incident"}
    return FileRecipe(name=table.name, header=tuple(table.columns), incident_id=columns.incident, **same)


def is_placed_by_id(table: TextTable, guess: FileRecipe, choices: Choices) -> bool:
    """Whether its rows must name their areas, since they have no points."""
    if choices.get("area", NONE) != NONE:
        return True
    if choices.get("area") == NONE or any(choices.get(name, NONE) != NONE for name in _PLACING):
        return False
    if not guess.locator:
        return True
    is_all_seen = len(table.sample) < SAMPLE_ROWS  # or later rows may have coordinates
    return is_all_seen and not sample_points(table, guess.locator).size


def settle_group(
    tables: Sequence[TextTable],
    guess: FileRecipe,
    choices: Choices,
    geography: Geography | None,
    period: Period | None,
    is_alone: bool,
) -> FileGroup:
    """The recipes of some tables that are read alike, or the first question that is left open.

    ``geography`` is None where hexagons are to be laid. ``is_alone`` says that there is no other table.
    """
    table = tables[0]
    recipe = guess
    notes: tuple[str, ...] = ()
    try:
        recipe = _with_choices(guess, choices, table)
        if geography and not recipe.area and is_placed_by_id(table, guess, choices):
            recipe = replace(recipe, area=area_column(table, geography, must=recipe.kind == "counts"))
        is_placing_guessed = choices.keys().isdisjoint({"area", *_PLACING})
        is_kind_guessed = "kind" not in choices
        if recipe.kind == "counts" or (is_kind_guessed and are_counts(table, recipe, choices, geography)):
            if geography and recipe.locator and is_placing_guessed:
                recipe = replace(recipe, area=column_naming_every_area(table, geography))
            recipes, question, notes = settle_counts(tables, recipe, choices, geography, period, is_alone)
            recipe = recipes[0]
            if "crs" not in choices:
                _check_units(tables, recipe, geography)
            return FileGroup(tuple(tables), recipes, question, notes)
        recipe = replace(recipe, period=None if recipe.date else period)
        check_placed(table, recipe, geography)
        if geography and is_placing_guessed:
            recipe, notes = _placed_otherwise(table, recipe, geography, "crs" in choices)
        if "crs" not in choices:
            _check_units(tables, recipe, geography)
        if "date" not in choices:
            _check_one_date(table)
        check_dated(table, recipe)
    except InputError as error:
        if isinstance(error, Question) and not error.files:
            error.files = tuple(each.name for each in tables)
        return FileGroup(tuple(tables), _of_each(tables, recipe), error)
    if "date" not in choices:
        notes += _collapsed_date_notes(table, recipe)
    return FileGroup(tuple(tables), _of_each(tables, recipe), None, notes)


def check_placed(table: TextTable, recipe: FileRecipe, geography: Geography | None) -> None:
    """Refuse a recipe that has neither coordinates nor ids to place its rows by."""
    parse_crs(recipe.crs)
    if not (recipe.locator or geography):
        raise Question(
            f"{table.name}: hexagons need coordinates, and no column of them was found. Choose among "
            f"{listed(table.columns, 30)}, or give boundaries.",
            about=("x", "y", "location", "fine"),
            prompt="No coordinates were found. Add the boundaries if the rows name their areas, or choose "
            "the columns of coordinates.",
        )
    if geography and not (recipe.locator or recipe.area):
        axis, meaning = ("y", "latitude") if recipe.x else ("x", "longitude")
        raise Question(
            f"{table.name}: can't tell which column holds the {meaning}, or whole points, or the areas' ids, "
            f"which look like {geography.fine['id'].iloc[0]} on the map. Choose one of: "
            f"{listed(table.columns, 30)}.",
            about=(axis, "location", "area"),
        )
    if recipe.x and recipe.x == recipe.y:
        raise InputError(f"{table.name}: {recipe.x} is chosen as both x and y. Choose a column for each.")


def check_dated(table: TextTable, recipe: FileRecipe) -> None:
    """Refuse a recipe that has neither a column of dates nor a usable period."""
    period = recipe.period
    if not (recipe.date or period):
        raise Question(
            f"{table.name}: can't tell which column holds the date. {unreadable_dates(table.sample)}"
            f"Choose one of: {listed(table.columns, 30)}. If it has no dates, give the period that it "
            "covers.",
            about=("date", "start", "end"),
            prompt=f"No dates were found. {unreadable_dates(table.sample)}Give the period that the rows "
            "cover, or choose the column of dates.",
        )
    if period and not recipe.date and not EARLIEST <= period.start <= period.end <= LATEST:
        raise InputError(
            f"The period from {period.start} to {period.end} can't be used. Give the first day, "
            f"then the last, between {EARLIEST.year} and {LATEST.year}."
        )


def check_alike(recipes: Sequence[FileRecipe]) -> None:
    """Refuse tables that are of different kinds, are placed in different ways, or don't all have dates."""
    if len({recipe.kind for recipe in recipes}) > 1:
        counts, other = (next(r.name for r in recipes if r.kind == kind) for kind in ("counts", "incidents"))
        raise InputError(
            f"{counts} is a table of counts, and {other} has a row for each incident. Load them as separate "
            "datasets, or say which they both are.",
            about=("kind",),
        )
    if len({not recipe.area for recipe in recipes}) > 1:
        by_id = next(recipe.name for recipe in recipes if recipe.area)
        raise InputError(
            f"{by_id} gives areas' ids, and another file coordinates. Place them all by id, or load them "
            "separately.",
            about=("area",),
        )
    undated = [
        recipe for recipe in recipes if not recipe.date and (recipe.period or recipe.kind == "incidents")
    ]
    if undated and len(undated) < len(recipes):
        dated = next(recipe.name for recipe in recipes if recipe not in undated)
        raise InputError(
            f"{undated[0].name}: can't tell which column holds the date, though {dated} has one. Choose one "
            f"of: {listed(undated[0].header, 30)}. If it has no dates, load it as a separate dataset.",
            about=("date",),
        )


def _columns(table: TextTable) -> list[str]:
    return list(as_plain_table(table.sample))


def _of_each(tables: Sequence[TextTable], recipe: FileRecipe) -> tuple[FileRecipe, ...]:
    return tuple(replace(recipe, name=table.name) for table in tables)


def _with_choices(guess: FileRecipe, choices: Choices, table: TextTable) -> FileRecipe:
    """The guess, with the user's choices in place of its own."""
    if choices.get("location", NONE) != NONE:
        guess = replace(guess, x=None, y=None)
    elif any(choices.get(axis, NONE) != NONE for axis in "xy"):
        x, y = (guess.x, guess.y) if guess.x else named_coordinates(table)
        guess = replace(guess, x=x, y=y, location=None)
    chosen = dict(choices)
    for name in chosen.keys() & set(_SINGLE_COLUMNS):
        is_none = chosen[name] == NONE and NONE not in table.columns
        chosen[name] = None if is_none else require_column(chosen[name], _columns(table), table.name)
    chosen["value"] = tuple(chosen.get("value", ()))
    return replace(guess, **chosen)


def _placed_otherwise(
    table: TextTable, recipe: FileRecipe, geography: Geography, has_system: bool
) -> tuple[FileRecipe, tuple[str, ...]]:
    """The recipe, placed by the areas' ids if it has those and its coordinates fit no system."""
    points = sample_points(table, recipe.locator) if recipe.locator else np.empty((2, 0))
    if has_system or not points.size or could_be_degrees(points).mean() > _FEW:
        return recipe, ()
    if propose_systems(points, geography) or not (area := area_column(table, geography, must=False)):
        return recipe, ()
    text = (
        f"{table.name}: no known system puts the coordinates in {' and '.join(recipe.locator)} on the map, "
        f"so the rows are placed by the ids in {area}."
    )
    return replace(recipe, area=area), (Note.on("area", text),)


def _check_units(tables: Sequence[TextTable], recipe: FileRecipe, geography: Geography | None) -> None:
    """Ask for the system of coordinates that aren't degrees, now and not once the files are read."""
    if not recipe.locator:
        return
    projected = {
        table: points
        for table in tables
        if (points := sample_points(table, recipe.locator)).size and not could_be_degrees(points).any()
    }
    if not projected:
        return
    table, points = next(iter(projected.items()))
    if geography and any(
        could_be_degrees(sample_points(table, other)).any() for other in find_locators(table)
    ):
        return  # Those rows are placed by the other columns.
    question = system_question(table.name, recipe.locator, points, parse_crs(recipe.crs), geography)
    question.files = tuple(each.name for each in tables)
    raise question


def _check_one_date(table: TextTable) -> None:
    if len(rivals := likely_date_columns(table.searched)) < 2:
        return
    answers = [Answer(name, name, describe_sample_days(table.sample[name])) for name in rivals]
    readings = "; ".join(f"by {answer.label}, {answer.result}" for answer in answers)
    raise Question(
        f"{table.name}: nothing says which column holds the day of the incident: {readings}. Choose one.",
        about=("date",),
        prompt="Which column holds the day of the incident?",
        answers=answers,
    )


def _collapsed_date_notes(table: TextTable, recipe: FileRecipe) -> tuple[str, ...]:
    if not (recipe.date and (collapsed := collapsed_date_columns(table.searched))):
        return ()
    text = (
        f"{table.name}: the date columns disagree. By {collapsed[0]}, "
        f"{describe_sample_days(table.sample[collapsed[0]])}, so it is damaged or is the day of the export. "
        f"The rows are dated by {recipe.date} instead."
    )
    return (Note.on("date", text),)
