"""The one way in: a request is resolved to a recipe, the recipe is run, and the chosen rows are counted."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pyproj

from nhdp.errors import InputError
from nhdp.geo.card import reading_card
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.headers import find_column
from nhdp.geo.ids import split_ids
from nhdp.geo.offences import Saved, find_group
from nhdp.geo.selection import Pair, Selection
from nhdp.progress import ProgressCallback
from nhdp.reading.boundaries.guesses import census_level
from nhdp.reading.formats.text import read_text
from nhdp.reading.recipe import FileRecipe, Recipe
from nhdp.reading.request import Request
from nhdp.reading.resolve.files import FileGroup
from nhdp.reading.resolve.resolution import Resolution, resolve, table_headers
from nhdp.reading.rows.stages import read_rows
from nhdp.wording import listed

__all__ = [
    "FileGroup",
    "ProgressCallback",
    "Reading",
    "Resolution",
    "read_request",
    "resolve",
    "run_recipe",
    "table_headers",
]

# The options that a selection takes just as a request has them.
_SELECTING = ("only_level", "edge", "once", "no_piles", "without_busiest", "per", "column")


class Reading(NamedTuple):
    """The densities that a request asks for, with what a user should know of how they were read."""

    densities: Densities
    has_points: bool
    notes: tuple[str, ...]  # on all that was odd or left out
    crs: pyproj.CRS | str  # that the small areas came in
    card: dict[str, str]


def run_recipe(
    resolution: Resolution,
    progress: ProgressCallback | None = None,
    filter_columns: Collection[str] | None = None,
) -> Dataset:
    """Parse, locate, assemble and check. Raises the first open question, or one that only all the rows show.

    Keep ``filter_columns`` to filter on: by default the offence, and every column with few values.
    """
    if resolution.questions:
        raise resolution.questions[0]
    geography = resolution.map.geography
    recipe = resolution.recipe
    assert geography is not None
    if not recipe.files:
        return Dataset.of_boundaries(geography, recipe.as_json())
    dataset = read_rows(resolution.tables, recipe.files, geography, filter_columns, progress)
    as_run = replace(Recipe.from_json(dataset.recipe), map=recipe.map)
    return dataset.with_notes(resolution.notes).changed(recipe=as_run.as_json())


def read_request(
    request: Request, tell: Callable[[str], object], progress: ProgressCallback, saved: Saved | None = None
) -> Reading:
    """Read a request's files and count them. ``tell`` gets the guesses first, in case reading fails."""
    request.check()
    start, end = request.days
    resolution = resolve(request)
    for line in _guesses(resolution):
        tell(line)
    if resolution.questions:
        raise resolution.questions[0]
    assert resolution.map.geography is not None
    selection = Selection(
        **{name: getattr(request, name) for name in _SELECTING},
        start=start,
        end=end,
        where=_filters(request, resolution.recipe.files),
        levels=request.pair,
        only=_region(request.only or (), resolution.map.geography, request.pair),
    )
    dataset = run_recipe(resolution, progress, list(selection.where))
    if request.group:
        group = find_group(request.group, dataset.offence_column, dataset.choices, saved)
        if find_column(group.column, selection.where):
            raise InputError(f"Two filters choose from {group.column}. Give one.", about=("group", "where"))
        tell(group.describe(dataset.offence_sizes))
        selection = selection.model_copy(update={"where": selection.where | {group.column: group.labels}})
    densities = dataset.densities(selection)
    notes = (*dataset.notes, *densities.notes, *densities.describe_left_out())
    crs = resolution.layers.fine.crs if resolution.layers else DEGREES
    return Reading(densities, dataset.has_points, notes, crs, reading_card(dataset, densities))


def _filters(request: Request, files: Sequence[FileRecipe]) -> dict[str, tuple[str, ...]]:
    """The request's filters, in which ``offence`` stands for the files' column of offences."""
    alias = {}
    if files and files[0].offence and not find_column("offence", files[0].header):
        alias["offence"] = files[0].offence
    return {alias.get(name, name): tuple(kept) for name, kept in request.where.items()}


def _guesses(resolution: Resolution) -> Iterator[str]:
    """A line for each file, on which of its columns were taken for what."""
    own = resolution.map.recipe
    if own.id and resolution.layers:
        implied = "from the census GEOID" if census_level(resolution.layers.fine, own.id) else "none"
        parent = own.parent or (f"from {own.coarse}" if own.coarse else implied)
        yield _line(
            own.fine, id=own.id, parent=parent, land=own.land or "the shapes' area", name=own.name_column
        )
    if own.coarse_id:
        yield _line(own.coarse, id=own.coarse_id, name=own.coarse_name_column)
    if own.join:
        yield _line(own.join, id=own.join_id)
    for file in (group.recipes[0] for group in resolution.groups):
        if file.kind == "counts":
            counts = listed(file.value) if file.value else None
            yield _line(
                file.name,
                id=file.area,
                x=file.x,
                y=file.y,
                year=file.date,
                counts=counts,
                offence=file.offence,
            )
            continue
        placing = {"area": file.area} if file.area else {"x": file.x, "y": file.y, "location": file.location}
        others = {"incident": file.incident_id, "address": file.address, "offence": file.offence}
        yield _line(file.name, **placing, date=file.date, **others, count=file.count)


def _line(file_name: str | None, **columns: str | None) -> str:
    found = ", ".join(f"{meaning} = {column}" for meaning, column in columns.items() if column)
    return f"{file_name}: {found or 'no column was recognized'}"


def _region(only: Path | Sequence[str], geography: Geography, pair: Pair | None) -> tuple[str, ...]:
    """The ids to keep, as they were given or from a file that lists them."""
    if not isinstance(only, Path):
        return tuple(only)
    text = read_text(only)
    try:
        ids = split_ids(text, geography.fine["id"]) if pair else geography.ids_in(text)
    except InputError as error:
        raise InputError(f"{only.name}: {error}") from error
    if not ids:
        raise InputError(f"{only.name} lists no ids. Put one on each line, or leave it out.", about=("only",))
    return ids
