"""Opening a file of shapes of any kind, so that it can't lead to another file or an address.

GDAL picks a driver by content and follows references. So it sees only checked copies of shapefiles,
GeoPackages, FlatGeobuf and File Geodatabases, under fixed names. The other formats are parsed without it.
"""

import json
import re
import shutil
import sqlite3
import struct
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import pyproj
import shapely

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES
from nhdp.reading import limits
from nhdp.reading.formats.archives import Scratch, check_depth, kind_of, refuse_unread_format
from nhdp.reading.formats.delimited import open_delimited
from nhdp.reading.formats.geojson import json_frames, within_degrees
from nhdp.reading.formats.kml import kml_frames
from nhdp.reading.formats.parquet_columns import shape_columns
from nhdp.reading.formats.shape_checks import (
    check_binary_start,
    check_crs_text,
    copy_geopackage,
    damaged,
    prepare_shapefile,
)
from nhdp.reading.formats.text import readable
from nhdp.space import no_temporary_space
from nhdp.wording import listed

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_PARQUET_SUFFIXES = (".parquet", ".geoparquet")
LAYER_SUFFIXES = (".shp", ".geojson", ".json", ".topojson", ".gpkg", ".kml", ".fgb", *_PARQUET_SUFFIXES)
ARCHIVE_SUFFIXES = (".zip", ".kmz")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
GEODATABASE_PART = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
FORMATS = (
    "a shapefile, GeoJSON, TopoJSON, Esri JSON, a GeoPackage, GeoParquet, KML, FlatGeobuf, a zipped File "
    "Geodatabase or CSV with WKT"
)
_UNREADABLE = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    pyproj.exceptions.ProjError,
    shapely.errors.ShapelyError,
    pa.ArrowException,
    sqlite3.Error,
    struct.error,
    # What malformed JSON raises.
    AttributeError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
)
# SQLite reports a full quota, or a limit on a file's size, only as a failed write.
_SQLITE_NO_SPACE = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)

Frames = Iterator[tuple[str, gpd.GeoDataFrame]]


def read_frames(path: Path, most: limits.Limit = limits.ROWS) -> list[tuple[str, gpd.GeoDataFrame]]:
    """The name and content of each layer, in its own coordinate system. ``most`` limits a layer's shapes."""
    with readable(path):
        path.open("rb").close()
        limits.FILE_SIZE.check(path.stat().st_size, path.name)
        with undamaged(path.name), closing(Scratch()) as scratch:
            frames = list(_frames(path, scratch, most))
    for name, frame in frames:
        limits.VERTICES.check(int(shapely.get_num_coordinates(frame.geometry.array).sum()), name)
    return frames


@contextmanager
def undamaged(name: str) -> Iterator[None]:
    """Turn what a parser raises on a malformed file into one plain message."""
    try:
        yield
    except InputError:
        raise
    except _UNREADABLE as error:
        if getattr(error, "sqlite_errorcode", None) in _SQLITE_NO_SPACE:
            raise no_temporary_space() from error
        raise damaged(name) from error


def _frames(path: Path, scratch: Scratch, most: limits.Limit, depth: int = 0) -> Frames:
    suffixes = (*SHAPEFILE_PARTS, *LAYER_SUFFIXES, *_TEXT_SUFFIXES)
    if path.suffix.lower() in suffixes:
        yield from _read_file(path, path.name, scratch.new_folder(), most)
        return
    if path.suffix.lower() not in ARCHIVE_SUFFIXES:
        refuse_unread_format(path)
        raise InputError(f"{path.name} is not a boundary file. Use {FORMATS}, zipped or not.")
    check_depth(depth, path.name)
    unpacked = scratch.unzip(path, (*suffixes, *ARCHIVE_SUFFIXES, ".gdbtable", ".gdbtablx"))
    members = {file: PurePosixPath(inner) for file, inner in unpacked.items()}
    names = [inner.name for inner in members.values()]
    databases: dict[PurePosixPath, list[Path]] = {}
    for file in (file for file in members if GEODATABASE_PART.fullmatch(file.name)):
        databases.setdefault(members[file].parent, []).append(file)
    for folder, parts in databases.items():
        yield from _geodatabase(parts, folder.name or path.name, scratch.new_folder(), most)
    # The first of these kinds that the zip has. The others are then notes, tables or spare copies.
    kinds: list[tuple[str, ...]] = [LAYER_SUFFIXES]
    if not databases:
        kinds += [ARCHIVE_SUFFIXES, SHAPEFILE_PARTS, (".csv", ".tsv")]
    found = ([file for file in members if file.suffix.lower() in kind] for kind in kinds)
    for file in next(filter(None, found), []):
        label = str(members[file]) if names.count(members[file].name) > 1 else members[file].name
        if file.suffix.lower() in ARCHIVE_SUFFIXES:
            yield from _frames(file, scratch, most, depth + 1)
        else:
            yield from _read_file(
                file, path.name if label == "doc.kml" else label, scratch.new_folder(), most
            )


def _read_file(path: Path, label: str, folder: Path, most: limits.Limit) -> Frames:
    """The layers of one unpacked file, read from a copy in ``folder``."""
    suffix = ".shp" if path.suffix.lower() in SHAPEFILE_PARTS else path.suffix.lower()
    parts = _shapefile_parts(path) if suffix == ".shp" else [path]
    is_read_whole = suffix.endswith(("json", "kml", *_TEXT_SUFFIXES))
    limit = limits.IN_MEMORY_SIZE if is_read_whole else limits.FILE_SIZE
    for part in parts:
        limit.check(part.stat().st_size, label)
        shutil.copyfile(part, folder / f"layer{part.suffix.lower()}")
    copy = folder / f"layer{suffix}"
    if suffix.endswith("json"):
        frames = json_frames(copy, label, most)
    elif suffix in _PARQUET_SUFFIXES:
        frames = _geoparquet(copy, label, most)
    elif suffix == ".kml":
        frames = kml_frames(copy, label, most)
    elif suffix in _TEXT_SUFFIXES:
        frames = _written_shapes(copy, label, most)
    elif suffix == ".fgb":
        if kind_of(copy) != "fgb":
            raise damaged(label)
        check_binary_start(copy, label)
        frames = _counted_layers(copy, label, most)
    elif suffix == ".shp":
        prepare_shapefile(copy, label, most)
        frames = {"": _with_gdal(str(copy), None)}
    else:
        plain = folder / "plain.gpkg"
        tables = copy_geopackage(copy, plain, label, most)
        frames = {table: _with_gdal(_geopackage_address(plain), table) for table in tables}
    for name, frame in frames.items():
        yield f"{label} ({name})" if len(frames) > 1 else label, frame


def _geodatabase(parts: list[Path], label: str, folder: Path, most: limits.Limit) -> Frames:
    (copy := folder / "layer.gdb").mkdir()
    for part in parts:
        check_binary_start(part, label)
        shutil.copyfile(part, copy / part.name)
    frames = _counted_layers(copy, label, most)
    for name, frame in frames.items():
        yield f"{label} ({name})" if len(frames) > 1 else label, frame


def _counted_layers(path: Path, label: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    names = [name for name, shape in pyogrio.list_layers(path) if shape]
    for name in names:
        most.check(pyogrio.read_info(path, layer=name)["features"], label)
    return {name: _with_gdal(str(path), name) for name in names}


def _written_shapes(path: Path, label: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    """The one layer of a table with a column of WKT, or none if it has no such column."""
    table = open_delimited(path, label)
    written = r"(?i)(?:SRID=\d+;)?(?:MULTI)?(?:POLYGON|LINESTRING|POINT) ?Z?M? ?\("
    shares = {
        column: table.sample[column].str.normalize("NFKC").str.match(written).mean()
        for column in table.searched
    }
    column = max(shares, key=shares.__getitem__)
    if not shares[column] > 0:  # It is NaN for a table with no rows.
        return {}
    cells = table.whole().reset_index(drop=True)
    most.check(len(cells), label)
    parts = cells.pop(column).str.normalize("NFKC").str.extract(r"(?is)^(?:SRID=(\d+);)?(.*)")
    shapes = shapely.from_wkt(parts[1].to_numpy(object), on_invalid="ignore")
    frame = gpd.GeoDataFrame(cells.rename(columns={"geometry": "geometry (column)"}), geometry=shapes)
    if len(codes := parts[0].dropna().unique()) == 1:
        return {"": frame.set_crs(epsg=int(codes[0]))}
    return {"": frame.set_crs(DEGREES) if within_degrees(frame) else frame}


def _shapefile_parts(path: Path) -> list[Path]:
    parts = {
        other.suffix.lower(): other
        for other in sorted(path.parent.iterdir(), key=lambda other: other.stem == path.stem)
        if other.suffix.lower() in SHAPEFILE_PARTS and other.stem.lower() == path.stem.lower()
    }
    holds = {".shp": "its shapes", ".dbf": "its ids and other columns"}
    if missing := [f"{path.stem}{suffix} ({what})" for suffix, what in holds.items() if suffix not in parts]:
        raise InputError(
            f"The shapefile {path.stem} lacks {listed(missing)}. Give its .shp, .shx, .dbf and .prj files "
            "together, or a zip of them."
        )
    return [*parts.values()]


def _geopackage_address(path: Path) -> str:
    """The path as GDAL takes it, which splits at a colon outside quotes and escapes with backslashes."""
    return 'GPKG:"' + str(path).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _with_gdal(address: str, layer: str | None) -> gpd.GeoDataFrame:
    with warnings.catch_warnings(action="ignore"):  # GDAL remarks on shapes that are mended later.
        return pyogrio.read_dataframe(address, layer=layer)


def _geoparquet(path: Path, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    footer = pyarrow.parquet.read_metadata(path)
    shapes = shape_columns(footer)
    if not shapes:
        return {}
    most.check(footer.num_rows, name)
    groups = (footer.row_group(i) for i in range(footer.num_row_groups))
    limits.UNPACKED_SIZE.check(sum(group.total_byte_size for group in groups), name)
    for column in shapes.values():
        check_crs_text(json.dumps(column.get("crs")), name)
    frame = gpd.read_parquet(path) if b"geo" in (footer.metadata or {}) else _typed_shapes(path, shapes)
    frame = frame.reset_index(drop=not any(frame.index.names))
    spare = [column for column in frame.select_dtypes("geometry") if column != frame.geometry.name]
    frame = frame.drop(columns=spare)
    return {"": frame if frame.geometry.name == "geometry" else frame.rename_geometry("geometry")}


def _typed_shapes(path: Path, shapes: dict[str, dict]) -> gpd.GeoDataFrame:
    """Read a file that marks its shapes only by Parquet's own type, which GeoPandas doesn't look for."""
    table = pyarrow.parquet.read_table(path)
    column, about = next(iter(shapes.items()))
    geometry = shapely.from_wkb(table[column].to_pylist(), on_invalid="ignore")
    columns = table.drop_columns(list(shapes)).to_pandas().rename(columns={"geometry": "geometry (column)"})
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=about.get("crs", DEGREES))
