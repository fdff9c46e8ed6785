"""A whole location in one cell: WKT, hex WKB, a GeoJSON point, or "(latitude, longitude)"."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import shapely
from numpy.typing import NDArray

from nhdp.geo.geography import DEGREES
from nhdp.reading.values.numbers import angles, coordinates

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_DECIMAL = r"[-+]?\d+[.,]\d+"
_WKB = r"(?i)^(?:\\x|0x)?(0[01][0-9a-f]{40,80})$"
_WKT = (
    rf"(?i)^(?:SRID=(?P<srid>\d{{1,6}});)?(?:MULTI)?POINT ?Z?M? ?\(+ *(?P<x>{_NUMBER}) +(?P<y>{_NUMBER})"
    rf"(?: +{_NUMBER})* *\)+$"
)
_GEOJSON = rf"""coordinates['"]+: *\[ *(?P<x>{_NUMBER}), *(?P<y>{_NUMBER})"""
# An address can come before a pair in brackets.
_PAIRS = (
    rf"^(?P<y>{_DECIMAL})°?[,; ] *(?P<x>{_DECIMAL})°?$",
    rf"[(\[] *(?P<y>{_DECIMAL})°?[,; ] *(?P<x>{_DECIMAL})°? *[)\]]$",
    r"^[(\[] *(?P<y>[-+]?\d+(?:\.\d+)?)[,;] +(?P<x>[-+]?\d+(?:\.\d+)?) *[)\]]$",
)
_TWO_ANGLES = r"^\(?(?P<y>\d[^NS]*[NS])[,; ]*(?P<x>\d[^EWO]*[EWO])\)?$"
# The names of the x and y columns, or of one column of points.
Locator = tuple[str, ...]


def points_in(cells: pa.Array | pa.ChunkedArray) -> NDArray[np.float64]:
    """Two rows, x and y, with NaN for what is no point. A point that names its system is put in degrees."""
    distinct = pc.unique(cells)
    text = pc.replace_substring(pc.utf8_trim_whitespace(distinct), "−", "-")
    points = np.full((2, len(text)), np.nan)
    srid = np.zeros(len(text), dtype=int)
    is_wkb = np.asarray(pc.match_substring_regex(text, _WKB))
    digits = pc.replace_substring_regex(text.filter(is_wkb), r"^(?:\\x|0x)", "")
    shapes = shapely.from_wkb(np.asarray(digits), on_invalid="ignore")
    shapes[shapely.is_empty(shapes)] = None
    points[:, is_wkb] = (shapely.get_x(shapes), shapely.get_y(shapes))
    srid[is_wkb] = shapely.get_srid(shapes)
    unread = np.flatnonzero(~is_wkb)
    for form in (_WKT, *_PAIRS, _GEOJSON):
        parts = pc.extract_regex(text.take(unread), form)
        matched = np.asarray(parts.is_valid())
        parts = parts.filter(matched)
        found = unread[matched]
        unread = unread[~matched]
        xy = np.array([pc.replace_substring(parts.field(axis), ",", ".").cast(pa.float64()) for axis in "xy"])
        if form == _WKT:
            srid[found] = pc.utf8_lpad(parts.field("srid"), 1, "0").cast(pa.int64())
        # Only degrees are written with the northern coordinate first.
        points[:, found] = np.where((form in _PAIRS) & (np.abs(xy) > 180).any(axis=0), xy[::-1], xy)
    pairs = pc.extract_regex(text.take(unread), _TWO_ANGLES)
    points[:, unread] = [angles(pc.fill_null(pc.struct_field(pairs, axis), "")) for axis in "xy"]
    for code in pd.unique(srid[srid > 0]):
        _put_in_degrees(points, (srid == code) & ~is_placeholder(*points), int(code))
    return points[:, np.asarray(pc.index_in(cells, distinct))]


def is_placeholder(x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which points are (0, 0) or (-1, -1), as police systems write where geocoding failed."""
    return np.asarray((x == y) & ((x == 0) | (x == -1)))


def _put_in_degrees(points: NDArray[np.float64], which: NDArray[np.bool_], epsg: int) -> None:
    try:
        to_degrees = pyproj.Transformer.from_crs(epsg, DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        return  # A database's private code: the user is asked for the system.
    points[:, which] = to_degrees.transform(*points[:, which])


def locate(cells: pa.Table, locator: Locator) -> NDArray[np.float64]:
    """Two rows, x and y, with NaN where a row has no location."""
    if len(locator) == 1:
        points = points_in(cells[locator[0]])
    else:
        points = np.array([coordinates(cells[column]) for column in locator])
    points[:, is_placeholder(*points) | ~np.isfinite(points).all(axis=0)] = np.nan
    return points


def could_be_degrees(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which points have both coordinates within ±180, so that they could be degrees in either order."""
    return np.asarray((np.abs(points) <= 180).all(axis=0))
