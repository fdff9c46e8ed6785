"""Layers of areas: the polygons of a file, mended and in degrees."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from nhdp.errors import Answer, InputError, Note, Question
from nhdp.geo.geography import DEGREES
from nhdp.reading import limits
from nhdp.reading.formats.geojson import within_degrees
from nhdp.reading.formats.shape_checks import damaged
from nhdp.reading.formats.shapes import FORMATS, read_frames
from nhdp.reading.formats.table import cell_text
from nhdp.wording import counted, listed

# Degrees by which a layer may lie beyond the region that its coordinate system is meant for.
_CRS_MARGIN = 3
_CRS_SETTINGS = ("fine_crs", "coarse_crs")
ROW_NUMBER = "row number"  # the id of a layer that has none


class UnknownCrsError(InputError):
    """A layer's coordinate system is missing or doesn't fit it. It can be read once that is given."""


@dataclass(frozen=True, eq=False)
class Layer:
    """The polygons of one layer of a file. ``read_layer`` makes one.

    Attributes:
        name: what messages call it.
        shapes: valid, flat polygons in degrees, with the file's own columns.
        notes: sentences on what was skipped or assumed.
        crs: the coordinate system that the shapes came in.
    """

    name: str
    shapes: gpd.GeoDataFrame
    notes: tuple[str, ...] = ()
    crs: pyproj.CRS | str = DEGREES
    _texts: dict[str, pd.Series] = field(default_factory=dict, init=False, repr=False)

    @property
    def columns(self) -> list[str]:
        return [column for column in self.shapes.columns if column != "geometry"]

    @property
    def id_choices(self) -> list[str]:
        return list(dict.fromkeys([*self.columns, ROW_NUMBER]))

    def with_text(self, column: str, values: pd.Series, note: str) -> "Layer":
        """A copy with this column of text, and a note that says why."""
        return replace(self, shapes=self.shapes.assign(**{column: values}), notes=(*self.notes, note))

    def text(self, column: str) -> pd.Series:
        """A column as ids: 12 and 12.0 are both ``12``, and a missing value is blank."""
        if column not in self._texts:
            is_row_number = column == ROW_NUMBER and column not in self.shapes
            cells = range(1, len(self.shapes) + 1) if is_row_number else self.shapes[column].tolist()
            values = [cell_text(value) for value in cells]
            self._texts[column] = pd.Series(values, self.shapes.index, "str", column)
        return self._texts[column]


def read_layer(path: Path | str, layer: str | None = None, crs: str | None = None) -> Layer:
    """Read the one layer of polygons in a map file, mended and in degrees.

    Args:
        path: a shapefile, GeoJSON, a GeoPackage or any other map format, zipped or not.
        layer: the layer's name, if the file has several.
        crs: a code such as ``"EPSG:2272"``, for a file that names no coordinate system.

    For example, ``geo.read_layer("data/sample_city/block_groups.geojson")``.
    """
    frames = _polygon_frames(Path(path))
    chosen = [found for found in frames if layer is None or layer.casefold() in _spellings(found[0])]
    if len(chosen) != 1:
        fault = "several layers" if chosen else f"no layer {layer}, only"
        raise Question(
            f"{Path(path).name} holds {fault}: {listed((name for name, _ in chosen or frames), 20)}. "
            "Name the one you want.",
            about=("fine_layer", "coarse_layer"),
            prompt=f"Which layer of {Path(path).name} is it?",
            answers=(Answer(name, name, counted(len(frame), "shape")) for name, frame in frames),
        )
    return layer_from(*chosen[0], crs)


def read_layers(path: Path | str, crs: str | None = None) -> list[Layer]:
    """Read every layer of polygons in a file, the one with most shapes first.

    ``path`` and ``crs`` are as for ``read_layer``.
    """
    layers = [layer_from(name, frame, crs) for name, frame in _polygon_frames(Path(path))]
    return sorted(layers, key=lambda layer: -len(layer.shapes))


def holds_polygons(frame: gpd.GeoDataFrame) -> bool:
    return bool((shapely.get_dimensions(frame.geometry.array) == 2).any())


def _polygon_frames(path: Path) -> list[tuple[str, gpd.GeoDataFrame]]:
    frames = [(name, frame) for name, frame in read_frames(path, limits.UNITS) if holds_polygons(frame)]
    if not frames:
        raise InputError(f"{path.name} holds no polygons. Boundaries are areas, in {FORMATS}.")
    return frames


def _spellings(name: str) -> set[str]:
    """The names that a layer answers to: ``a/b.shp`` and ``a.gpkg (b)`` both answer to ``b`` too."""
    path = PurePosixPath(name)
    inner = re.fullmatch(r".*?\.\w+ \((.*)\)", name)
    others = [inner[1]] if inner else [path.name, path.stem, str(path.with_suffix(""))]
    return {spelling.casefold() for spelling in (name, *others)}


def layer_from(name: str, frame: gpd.GeoDataFrame, crs: str | None) -> Layer:
    """A frame's polygons as a layer: in degrees, mended, and without the shapes that have no area."""
    notes: list[str] = []
    shapes, own_crs = in_degrees(name, frame, crs, notes)
    mixed = shapes.geom_type == "GeometryCollection"
    shapes[mixed] = shapes[mixed].map(_polygons_of)
    shapes = shapes.where(shapely.get_dimensions(shapes.array) == 2)
    invalid = ~shapes.isna() & ~shapes.is_valid
    shapes[invalid] = shapes[invalid].make_valid(method="structure", keep_collapsed=False)
    usable = shapely.area(shapes.array) > 0
    if not usable.any():
        raise damaged(name)
    if not usable.all():
        text = (
            f"{name}: skipped {counted(int((~usable).sum()), 'shape')} with no area, in row "
            f"{listed(np.flatnonzero(~usable) + 1)}."
        )
        are_labels = (frame.geom_type[~usable] == "Point").all()
        notes.append(Note.remark(text) if are_labels else text)
    return Layer(name, frame.set_geometry(shapes)[usable].reset_index(drop=True), tuple(notes), own_crs)


def in_degrees(
    name: str, frame: gpd.GeoDataFrame, given: str | None, notes: list[str]
) -> tuple[gpd.GeoSeries, pyproj.CRS | str]:
    """The shapes in degrees, and the system they were in: their own if it fits, or else the ``given``."""
    shapes = frame.geometry.force_2d()
    crs = frame.crs
    if not np.isfinite(shapely.get_coordinates(shapes.array)).all():
        raise damaged(name)
    if crs is not None and _fits(crs, frame):
        placed = shapes.to_crs(DEGREES)
        if np.isfinite(placed.total_bounds).all():
            return placed, crs
    if given:
        return _from_given_crs(name, shapes, given, notes)
    if not within_degrees(frame):
        raise UnknownCrsError(
            f"{name} is not in longitude and latitude, and doesn't say what it is in. Add the shapefile's "
            ".prj, or give its coordinate system, such as EPSG:2272.",
            about=_CRS_SETTINGS,
        )
    notes.append(f"{name} names no coordinate system that fits it, and was read as longitude and latitude.")
    return shapes.set_crs(DEGREES, allow_override=True), DEGREES


def _fits(crs: pyproj.CRS, frame: gpd.GeoDataFrame) -> bool:
    if crs.is_geographic:
        return within_degrees(frame)
    # A map a few metres wide, right at the origin, is in degrees under the wrong label.
    return crs.is_projected and not (within_degrees(frame) and np.ptp(frame.total_bounds[::2]) < 10)


def _from_given_crs(
    name: str, shapes: gpd.GeoSeries, given: str, notes: list[str]
) -> tuple[gpd.GeoSeries, pyproj.CRS]:
    authority, _, code = given.strip().upper().rpartition(":")
    try:
        if not re.fullmatch(r"[A-Z]*\d+", authority + code.strip()):
            raise pyproj.exceptions.CRSError(given)
        crs = pyproj.CRS.from_authority(authority or "EPSG", code.strip())
        placed = shapes.set_crs(crs, allow_override=True).to_crs(DEGREES)
    except pyproj.exceptions.ProjError as error:
        raise UnknownCrsError(
            f"{given} is no known coordinate system. Give a code such as EPSG:2272.", about=_CRS_SETTINGS
        ) from error
    x, y = np.median(shapely.get_coordinates(placed.array), axis=0)
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    fits_across = west > east or west - _CRS_MARGIN <= x <= east + _CRS_MARGIN
    fits_upwards = south - _CRS_MARGIN <= y <= north + _CRS_MARGIN
    if not (within_degrees(placed) and fits_across and fits_upwards):
        raise UnknownCrsError(
            f"Read as {crs.name}, {name} would lie outside the region that system is for. Check the code.",
            about=_CRS_SETTINGS,
        )
    notes.append(f"{name} was read as {crs.name}, which puts it at latitude {y:.2f}, longitude {x:.2f}.")
    return placed, crs


def _polygons_of(collection: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(collection))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
