"""A first look at where the rows are, to lay hexagons before there is any map."""

from collections.abc import Sequence

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.places.hexagons import lay_hexagons
from nhdp.geo.rows import FIRST_PLACE
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.rows.parse import ParsedPlaces
from nhdp.reading.values.points import could_be_degrees, locate
from nhdp.reading.values.systems import parse_crs
from nhdp.wording import listed


def hexagons_for(
    tables: Sequence[TextTable],
    each: Sequence[FileRecipe],
    resolution: int | None = None,
    outline: shapely.Geometry | None = None,
) -> Geography:
    """A map of hexagons over the tables' points. ``each`` has a recipe for each table."""
    surveyed = [_survey(table, recipe) for table, recipe in zip(tables, each, strict=True)]
    points = np.hstack([points for points, _ in surveyed])
    sizes = np.concatenate([sizes for _, sizes in surveyed])
    is_placed = could_be_degrees(points)
    if sizes[is_placed].sum() <= sizes.sum() / 2:
        cause = "hold no location"
        if sizes.any() and (crs := parse_crs(each[0].crs)).is_projected:
            cause = f"are nowhere on Earth in {crs.name}, as when they have lost a decimal mark"
        elif sizes.any():
            cause = "are not in degrees, and without boundaries their system can't be guessed"
        raise InputError(
            f"{listed(table.name for table in tables)}: the coordinates {cause}. Give the coordinate "
            "system, or other columns.",
            about=("crs", "x", "y"),
        )
    points = points[:, is_placed]
    sizes = sizes[is_placed]
    if np.median(np.abs(points[1])) > 90:  # no latitude is, so the columns are the wrong way round
        points = points[::-1]
    is_possible = np.abs(points[1]) <= 90
    return lay_hexagons(points[:, is_possible].T, sizes[is_possible], resolution, outline)


def _survey(table: TextTable, recipe: FileRecipe) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """A file's distinct points, in degrees where its system says how, and the rows at each."""
    places = ParsedPlaces()
    for chunk in table.chunks(list(recipe.locator)):
        places.add_rows(locate(chunk.cells, recipe.locator))
    codes, points = places.finish()
    if (crs := parse_crs(recipe.crs)).is_projected:
        placed = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True).transform(*points)
        points = np.where(could_be_degrees(points), points, placed)
    return points, np.bincount(codes, minlength=FIRST_PLACE + points.shape[1])[FIRST_PLACE:]
