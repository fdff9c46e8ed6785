"""The choices about the boundaries, and the geography that they give."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nhdp.errors import InputError, Note
from nhdp.geo.geography import Geography
from nhdp.geo.headers import require_column
from nhdp.geo.names import LevelNames
from nhdp.options import NONE
from nhdp.reading.boundaries.counties import counties, cut_to_counties
from nhdp.reading.boundaries.guesses import (
    BoundaryColumns,
    guess_boundary_columns,
    guess_id,
    guess_names,
    possible_ids,
)
from nhdp.reading.boundaries.layers import Layer
from nhdp.reading.boundaries.measures import join_table, open_joined_table
from nhdp.reading.boundaries.nesting import are_swapped, build_geography
from nhdp.reading.checks.ids import better_id_column
from nhdp.reading.checks.shapes import land_fault
from nhdp.reading.columns.area_ids import guess_id_column
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import MapRecipe
from nhdp.reading.request import Request, Source
from nhdp.reading.resolve.recall import Recall
from nhdp.reading.sources import layer_of, table_of, with_context_layers

_COLUMN_OPTIONS = ("id", "parent", "land", "name_column", "coarse_id", "coarse_name_column")


@dataclass
class MapChoices:
    """The choices about the map, as far as they are settled. ``candidates`` are what each could be."""

    recipe: MapRecipe = field(default_factory=MapRecipe)
    candidates: dict[str, list[str]] = field(default_factory=dict)
    geography: Geography | None = None
    question: InputError | None = None
    joined_columns: tuple[str, ...] = ()


class Layers(NamedTuple):
    fine: Layer
    coarse: Layer | None


def open_layers(request: Request, choices: MapChoices, recall: Recall) -> Layers | None:
    """Open the request's boundaries, in the right order and cut to its counties. ``choices`` is filled in."""
    if request.fine is None:
        return None
    fine = _open(request.fine, "fine", request.fine_layer, request.fine_crs, recall)
    coarse = None
    if request.coarse is not None:
        coarse = _open(request.coarse, "coarse", request.coarse_layer, request.coarse_crs, recall)
    if coarse and (swapped := recall("swapped", (fine, coarse), partial(_swapped, fine, coarse))):
        fine, coarse = swapped
    choices.recipe = MapRecipe(
        fine=fine.name,
        fine_layer=request.fine_layer,
        fine_crs=request.fine_crs,
        county=tuple(request.county),
        coarse=coarse.name if coarse else None,
        coarse_layer=request.coarse_layer,
        coarse_crs=request.coarse_crs,
    )
    sizes = recall("counties", fine, lambda: counties(fine))
    if len(sizes) > 1:
        choices.candidates["county"] = list(sizes.index)
    return Layers(recall("cut", (fine, *request.county), lambda: _cut(fine, request, len(sizes))), coarse)


def settle_boundaries(
    request: Request, layers: Layers, by_id: TextTable | None, choices: MapChoices, recall: Recall
) -> None:
    """Settle the layers' columns and the levels' names, and put them and the geography in ``choices``.

    ``by_id`` is a table whose rows name their areas, which shows what the map's ids should be.
    """
    fine, coarse = layers
    choices.candidates["id"] = fine.id_choices
    choices.candidates |= dict.fromkeys(("parent", "land", "name_column"), fine.columns)
    if coarse:
        choices.candidates |= {"coarse_id": coarse.id_choices, "coarse_name_column": coarse.columns}
    asked = (*(getattr(request, name) for name in _COLUMN_OPTIONS), request.area)
    columns, notes = recall("columns", (layers, by_id, asked), lambda: _columns(request, layers, by_id))
    guess = recall("level names", (layers, columns), lambda: guess_names(fine, coarse, columns))
    called = (
        (request.fine_called or "").strip() or guess.fine,
        (request.coarse_called or "").strip() or guess.coarse,
    )
    choices.recipe = replace(
        choices.recipe,
        id=columns.id,
        parent=columns.parent,
        land=columns.land,
        name_column=columns.name,
        coarse_id=columns.coarse_id,
        coarse_name_column=columns.coarse_name,
        fine_called=called[0],
        coarse_called=called[1],
    )
    if called[0] == called[1]:
        raise InputError(
            "The two levels have the same name. Call them different things.",
            about=("fine_called", "coarse_called"),
        )

    def build() -> Geography:
        geography = build_geography(fine, coarse, columns, LevelNames(fine=called[0], coarse=called[1]))
        return replace(geography, notes=(*notes, *geography.notes))

    choices.geography = recall("geography", (layers, columns, called, notes), build)


def add_context_layers(request: Request, choices: MapChoices, recall: Recall) -> None:
    """Add any neighbourhoods, streets, water and table of figures to the geography in ``choices``."""
    geography = choices.geography
    assert geography is not None
    given = {name: getattr(request, name) for name in ("names", "streets", "water") if request.has(name)}
    choices.geography = geography = recall(
        "context_layers", (geography, given), partial(with_context_layers, geography, given)
    )
    if (source := request.join) is None:
        return
    table = recall(
        "join table",
        source,
        lambda: open_joined_table(source) if isinstance(source, Path) else table_of(source, "join"),
    )
    choices.candidates["join_id"] = list(as_plain_table(table.sample))
    join_id = request.join_id or recall(
        "join id", (table, geography), partial(guess_id_column, as_plain_table(table.glance), geography)
    )
    choices.recipe = replace(choices.recipe, join=table.name, join_id=join_id)
    choices.geography = recall(
        "joined", (table, geography, join_id), partial(join_table, geography, table, join_id)
    )
    choices.joined_columns = tuple(choices.geography.measures.columns[len(geography.measures.columns) :])


def _open(source: Source, level: str, layer: str | None, crs: str | None, recall: Recall) -> Layer:
    name = "areas" if level == "fine" else "coarse areas"
    try:
        return recall(f"{level} layer", (source, layer, crs), lambda: layer_of(source, name, layer, crs))
    except InputError as error:
        error.about = tuple(setting for setting in error.about if setting.startswith(level))
        raise


def _swapped(fine: Layer, coarse: Layer) -> Layers | None:
    if not are_swapped(fine, coarse):
        return None
    note = Note.remark(f"{coarse.name} has the smaller areas, so the two files were swapped.")
    return Layers(replace(coarse, notes=(note, *coarse.notes)), fine)


def _cut(fine: Layer, request: Request, county_count: int) -> Layer:
    if request.county or county_count < 2 or request.has("hexagons"):
        return cut_to_counties(fine, request.county)
    text = f"{fine.name} covers {county_count:,} counties. If the incidents don't, cut it to theirs."
    return replace(fine, notes=(*fine.notes, Note.on("county", text)))


def _columns(
    request: Request, layers: Layers, by_id: TextTable | None
) -> tuple[BoundaryColumns, tuple[str, ...]]:
    """The layers' columns, as asked or else as guessed, and notes on any guess that was corrected."""
    fine, coarse = layers
    notes = []
    id_column = require_column(request.id, fine.id_choices, fine.name) if request.id else guess_id(fine)
    if by_id:
        others = {name: fine.text(name) for name in possible_ids(fine)}
        is_guessed = not request.id
        better = better_id_column(by_id, request.area, fine.text(id_column), others, may_ask=is_guessed)
        if better:
            notes.append(better.note(fine.name, is_taken=is_guessed))
            if is_guessed:
                id_column = better.pairing.column
    columns = guess_boundary_columns(fine, coarse, id_column, request.parent)
    columns = replace(
        columns,
        land=_chosen(request.land, columns.land, fine),
        name=_chosen(request.name_column, columns.name, fine),
    )
    if columns.land and not request.land:
        fault = land_fault(fine.shapes, fine.name, columns.land)
        if fault and fault.is_plain:
            notes.append(Note.on("land", f"{fault.text} The shapes are measured instead.", fault.stake))
            columns = replace(columns, land=None)
    if coarse:
        given_id = request.coarse_id and require_column(request.coarse_id, coarse.id_choices, coarse.name)
        coarse_name = _chosen(request.coarse_name_column, columns.coarse_name, coarse)
        columns = replace(columns, coarse_id=given_id or columns.coarse_id, coarse_name=coarse_name)
    return columns, tuple(notes)


def _chosen(asked: str | None, guess: str | None, layer: Layer) -> str | None:
    if not asked:
        return guess
    if asked == NONE and NONE not in layer.columns:
        return None
    return require_column(asked, layer.columns, layer.name)
