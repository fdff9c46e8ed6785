"""From a request to a recipe, or to the questions that stand in its way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import h3

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.periods import Period
from nhdp.reading.checks.repeats import repeats_at_a_glance
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe, Recipe
from nhdp.reading.request import Request, Source
from nhdp.reading.resolve.areas import Layers, MapChoices, add_context_layers, open_layers, settle_boundaries
from nhdp.reading.resolve.files import (
    Choices,
    FileGroup,
    check_alike,
    choices_of_each,
    guess_each,
    is_placed_by_id,
    settle_group,
)
from nhdp.reading.resolve.recall import Recall, afresh
from nhdp.reading.resolve.sheets import check_sheets_differ
from nhdp.reading.resolve.tables import incident_tables, picked_tables, unread_notes
from nhdp.reading.rows.hexagons import hexagons_for
from nhdp.reading.sources import tables_of

# Each table, with its guessed recipe and the user's choices for it.
_Guessed = list[tuple[TextTable, FileRecipe, Choices]]


@dataclass
class Resolution:
    """All that could be settled. A file that can't be opened is a question too, with no answers to offer."""

    map: MapChoices = field(default_factory=MapChoices)
    layers: Layers | None = None
    given: list[TextTable] = field(default_factory=list)  # every table in the files, chosen or not
    are_tables_chosen: bool = False  # by the user
    groups: list[FileGroup] = field(default_factory=list)
    question: InputError | None = None  # about the tables as a whole

    @property
    def questions(self) -> list[InputError]:
        found = (self.map.question, *(group.question for group in self.groups), self.question)
        return [question for question in found if question]

    @property
    def tables(self) -> list[TextTable]:
        """The tables to read, in the order in which they were given."""
        return [table for table in self.given if any(table in group.tables for group in self.groups)]

    @property
    def recipe(self) -> Recipe:
        of_table = {
            table: recipe
            for group in self.groups
            for table, recipe in zip(group.tables, group.recipes, strict=True)
        }
        return Recipe(tuple(of_table[table] for table in self.tables), self.map.recipe)

    @property
    def notes(self) -> tuple[str, ...]:
        """Notes on choices that were made for the user."""
        return (
            *unread_notes(self.given, self.tables, self.are_tables_chosen),
            *(note for group in self.groups for note in group.notes),
        )

    def early_warnings(self) -> list[str]:
        """Warnings of repeats from the first rows alone, for files that are too large to read unasked."""
        return repeats_at_a_glance(self.tables, self.recipe.files)


def resolve(request: Request, recall: Recall = afresh) -> Resolution:
    """Open a request's files, and settle every choice that they allow.

    It raises nothing, so that a form can show all that is known beside what is still open.
    """
    found = Resolution(are_tables_chosen=bool(request.table))
    guessed: _Guessed = []
    try:
        found.layers = open_layers(request, found.map, recall)
    except InputError as error:
        found.map.question = error
    try:
        guessed = _open_tables(request, found, recall)
    except InputError as error:
        found.question = error

    has_boundaries = request.has("fine") and not request.has("hexagons")
    if has_boundaries and found.layers:
        by_id = next((table for table, guess, own in guessed if is_placed_by_id(table, guess, own)), None)
        _try(found, partial(settle_boundaries, request, found.layers, by_id, found.map, recall))
    if guessed and not found.map.question:
        _settle_tables(request, found, guessed, recall)
    if found.groups and not (has_boundaries or found.questions):
        _try(found, partial(_lay_hexagons, request, found, recall))
    if found.map.geography:
        _try(found, partial(add_context_layers, request, found.map, recall))
    return found


def table_headers(points: Sequence[Path], recall: Recall) -> dict[str, tuple[str, ...]]:
    """Each table's columns by its name, for a form that keeps choices so. ``resolve`` reports any fault."""
    try:
        return {table.name: tuple(table.columns) for table in _tables(tuple(points), "incidents", recall)}
    except InputError:
        return {}


def _tables(sources: tuple[Source, ...], name: str, recall: Recall) -> list[TextTable]:
    return recall("tables", sources, partial(tables_of, sources, name))


def _try(found: Resolution, step: Callable[[], None]) -> None:
    """Run a step of settling the map, and keep its error as the map's question."""
    try:
        step()
    except InputError as error:
        found.map.question = error


def _open_tables(request: Request, found: Resolution, recall: Recall) -> _Guessed:
    if not (sources := tuple(request.counts or request.points)):
        return []
    name = "counts" if request.counts else "incidents"
    given = found.given = _tables(sources, name, recall)
    if request.table:
        tables = picked_tables(given, request.table, "table")
    else:
        tables = recall("likely tables", given, partial(incident_tables, given))
    choices = choices_of_each(request, tables, given)
    guesses = recall("guesses", (tables, request.crs), partial(guess_each, tables, request.crs))
    return list(zip(tables, guesses, choices, strict=True))


def _settle_tables(request: Request, found: Resolution, guessed: _Guessed, recall: Recall) -> None:
    alike: dict[str, _Guessed] = {}
    for table, guess, choices in guessed:
        alike.setdefault(repr((table.columns, sorted(choices.items()))), []).append((table, guess, choices))
    try:
        start, end = request.days
        for number, members in enumerate(alike.values()):
            tables = [table for table, _, _ in members]
            _, guess, choices = members[0]
            period = Period(start, end) if start and end else None
            inputs = (tables, guess, choices, found.map.geography, period, len(guessed) == 1)
            found.groups.append(recall(f"group {number}", inputs, partial(settle_group, *inputs)))
        if not request.table:
            found.groups = _without_remarks(found.groups)
        if not found.questions:
            tables = found.tables
            recipes = found.recipe.files
            geography = found.map.geography
            if not request.table:
                recall(
                    "sheets",
                    (tables, recipes, geography),
                    partial(check_sheets_differ, tables, recipes, geography),
                )
            check_alike(recipes)
    except InputError as error:
        found.question = error


def _without_remarks(groups: list[FileGroup]) -> list[FileGroup]:
    """The groups, less the sheets of remarks.

    Beside a workbook's counts, a sheet that names no area holds remarks, or totals for the whole city.
    """
    with_counts = [
        table.scratch
        for group in groups
        if group.recipes[0].kind == "counts" and group.recipes[0].area
        for table in group.tables
    ]
    return [
        group
        for group in groups
        if group.recipes[0].area or group.recipes[0].locator or group.tables[0].scratch not in with_counts
    ]


def _lay_hexagons(request: Request, found: Resolution, recall: Recall) -> None:
    tables = found.tables
    recipes = found.recipe.files
    layers = found.layers

    def lay() -> Geography:
        outline = layers.fine.shapes.union_all() if layers else None
        return hexagons_for(tables, recipes, request.resolution, outline)

    inputs = (tables, [(recipe.locator, recipe.crs) for recipe in recipes], request.resolution, layers)
    found.map.geography = recall("hexagons", inputs, lay)
    resolution = h3.get_resolution(found.map.geography.fine["id"].iloc[0])
    found.map.recipe = replace(found.map.recipe, hexagons=resolution)
