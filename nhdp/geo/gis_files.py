"""GeoPackages and zipped shapefiles, which GDAL makes in the temporary folder.

GDAL doesn't report a write that fails as it closes a file, so each file is checked before it is used.
"""

import io
import sqlite3
import struct
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import pyogrio
import shapely

from nhdp.errors import InputError
from nhdp.geo.format_limits import Tell, for_geopackage, for_shapefile, geopackage_column
from nhdp.space import probe_space, temporary_folder

_GEOPACKAGE_VERSION = "1.2"  # older GIS tools warn of a later one
_SHAPE_HEADER_BYTES = 100
_INDEX_ENTRY_BYTES = 8
_TABLE_HEADER_BYTES = 32
_VERTEX_BYTES = 16
_MOST_GROWTH = 3  # a file's size over its layers' size in memory, with room for SQLite's journal


class _CutShortError(Exception):
    """GDAL reported nothing, but its file is not whole."""


def geopackage_bytes(layers: Mapping[str, gpd.GeoDataFrame], tell: Tell) -> bytes:
    """A GeoPackage with these layers. ``tell`` is given a note on each name that had to change."""
    with _gdal_folder("GeoPackage", layers.values()) as folder:
        path = folder / "units.gpkg"
        for name, layer in layers.items():
            frame = for_geopackage(layer, tell)
            shapes = geopackage_column("geom", "shapes", frame.columns, tell)
            numbers = geopackage_column("fid", "row numbers", frame.columns, tell)
            pyogrio.write_dataframe(
                frame,
                path,
                name,
                promote_to_multi=True,
                dataset_options={"VERSION": _GEOPACKAGE_VERSION},
                layer_options={"FID": numbers, "GEOMETRY_NAME": shapes},
            )
            _check_geopackage(path, name, shapes, len(frame))
        return path.read_bytes()


def shapefiles_bytes(layers: Mapping[str, gpd.GeoDataFrame], tell: Tell) -> bytes:
    """A zip with a shapefile for each layer."""
    content = io.BytesIO()
    with _gdal_folder("shapefile", layers.values()) as folder:
        for name, layer in layers.items():
            path = folder / f"{name}.shp"
            pyogrio.write_dataframe(for_shapefile(layer, tell), path, encoding="UTF-8")
            _check_shapefile(path, len(layer))
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in sorted(folder.iterdir()):
                archive.write(part, part.name)
    return content.getvalue()


@contextmanager
def _gdal_folder(kind: str, layers: Iterable[gpd.GeoDataFrame]) -> Iterator[Path]:
    """A temporary folder, in which a failure of GDAL is explained."""
    failures = (pyogrio.errors.DataLayerError, pyogrio.errors.DataSourceError, sqlite3.Error, _CutShortError)
    with temporary_folder() as folder, warnings.catch_warnings():
        # GDAL remarks on each number whose last decimals don't fit.
        warnings.filterwarnings("ignore", category=RuntimeWarning)
        try:
            yield folder
        except failures as error:
            written = sum(part.stat().st_size for part in folder.iterdir())
            probe_space(folder, written + _MOST_GROWTH * sum(map(_bytes_in_memory, layers)))
            raise InputError(f"Can't make a {kind} of this ({error}). Choose another format.") from error


def _bytes_in_memory(layer: gpd.GeoDataFrame) -> int:
    vertices = shapely.get_num_coordinates(layer.geometry.array).sum()
    return int(layer.memory_usage(deep=True).sum() + _VERTEX_BYTES * vertices)


def _check_geopackage(path: Path, layer: str, shapes_column: str, rows: int) -> None:
    # The last that GDAL writes are the triggers of the spatial index and of its count of rows.
    last = {f"rtree_{layer}_{shapes_column}_delete", f"trigger_delete_feature_count_{layer}"}
    with closing(sqlite3.connect(path)) as database:
        (written,) = database.execute(f'SELECT count(*) FROM "{layer}"').fetchone()
        names = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    if written != rows or not last <= names:
        raise _CutShortError(f"the layer {layer} was cut short")


def _check_shapefile(path: Path, rows: int) -> None:
    endings = {".prj": b"]", ".cpg": b"UTF-8"}
    parts = [path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", *endings)]
    is_whole = (
        all(part.exists() for part in parts)
        and all(path.with_suffix(suffix).read_bytes().endswith(end) for suffix, end in endings.items())
        and path.with_suffix(".shx").stat().st_size == _SHAPE_HEADER_BYTES + _INDEX_ENTRY_BYTES * rows
        and _has_all_shapes(path)
        and _has_all_rows(path.with_suffix(".dbf"), rows)
    )
    if not is_whole:
        raise _CutShortError(f"the layer {path.stem} was cut short")


def _has_all_shapes(path: Path) -> bool:
    """Whether a .shp is as long as its header says, in words of two bytes."""
    with path.open("rb") as file:
        header = file.read(_SHAPE_HEADER_BYTES)
    return len(header) == _SHAPE_HEADER_BYTES and path.stat().st_size == 2 * int.from_bytes(header[24:28])


def _has_all_rows(path: Path, rows: int) -> bool:
    """Whether a .dbf lists so many rows, and is as long as they and the byte that marks its end."""
    with path.open("rb") as file:
        header = file.read(_TABLE_HEADER_BYTES)
    if len(header) < _TABLE_HEADER_BYTES:
        return False
    listed_rows, first_row, row_bytes = struct.unpack_from("<IHH", header, 4)
    return listed_rows == rows and path.stat().st_size == first_row + rows * row_bytes + 1
