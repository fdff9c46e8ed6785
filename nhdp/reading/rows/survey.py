"""A first look at where the rows are, to lay hexagons before there is any map."""

from collections.abc import Sequence

import numpy as np
import pyproj
import shapely

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.places.hexagons import lay_hexagons
from nhdp.geo.rows import FIRST_PLACE
from nhdp.reading.columns.incidents import IncidentColumns
from nhdp.reading.formats.table import TextTable
from nhdp.reading.rows.parse import Places
from nhdp.reading.values.points import could_be_degrees, locate
from nhdp.reading.values.systems import parse_crs
from nhdp.wording import listed


def hexagons_for(
    tables: Sequence[TextTable],
    each: Sequence[IncidentColumns],
    resolution: int | None = None,
    outline: shapely.Geometry | None = None,
) -> Geography:
    places = Places()
    for table, columns in zip(tables, each, strict=True):
        if not columns.locator:
            raise InputError(
                f"{table.name}: hexagons need coordinates, and no column of them was found. Choose among "
                f"{listed(table.columns, 30)}, or give boundaries.",
                about=("x", "y", "location", "fine"),
            )
        for chunk in table.chunks(list(columns.locator)):
            places.add_rows(locate(chunk.cells, columns.locator))
    codes, points = places.finish()
    sizes = np.bincount(codes, minlength=FIRST_PLACE + points.shape[1])[FIRST_PLACE:]
    if (crs := parse_crs(each[0].crs)).is_projected:
        points = np.array(pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True).transform(*points))
    is_placed = could_be_degrees(points)
    if sizes[is_placed].sum() <= sizes.sum() / 2:
        cause = (
            "are not in degrees, and without boundaries their system can't be guessed"
            if sizes.any()
            else "hold no location"
        )
        raise InputError(
            f"{listed(table.name for table in tables)}: the coordinates {cause}. Give the coordinate "
            "system, or other columns.",
            about=("crs", "x", "y"),
        )
    points, sizes = points[:, is_placed], sizes[is_placed]
    if np.median(np.abs(points[1])) > 90:  # no latitude is, so the columns are the wrong way round
        points = points[::-1]
    is_possible = np.abs(points[1]) <= 90
    return lay_hexagons(points[:, is_possible].T, sizes[is_possible], resolution, outline)
