"""Opening a file of shapes of any kind, so that it can't lead to another file or an address.

GDAL picks a driver by content and follows references. So it sees only checked copies of shapefiles and
GeoPackages, under fixed names. GeoJSON, TopoJSON and GeoParquet are parsed without it.
"""

import json
import shutil
import sqlite3
import struct
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import pyproj
import shapely

from nhdp.errors import InputError
from nhdp.geo import limits
from nhdp.geo.reading.formats.archives import Scratch
from nhdp.geo.reading.formats.geojson import json_frames
from nhdp.geo.reading.formats.shape_checks import check_crs_text, copy_geopackage, damaged, prepare_shapefile
from nhdp.geo.reading.formats.text import readable
from nhdp.wording import listed

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_PARQUET_SUFFIXES = (".parquet", ".geoparquet")
LAYER_SUFFIXES = (".shp", ".geojson", ".json", ".topojson", ".gpkg", *_PARQUET_SUFFIXES)
FORMATS = "a shapefile, GeoJSON, TopoJSON, a GeoPackage or GeoParquet"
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

Frames = Iterator[tuple[str, gpd.GeoDataFrame]]


def read_frames(path: Path, most: limits.Limit = limits.ROWS) -> list[tuple[str, gpd.GeoDataFrame]]:
    """The name and content of each layer, in its own coordinate system. ``most`` limits a layer's shapes."""
    with readable(path):
        path.open("rb").close()
        limits.FILE_SIZE.check(path.stat().st_size, path.name)
        try:
            with closing(Scratch()) as scratch:
                frames = list(_frames(path, scratch, most))
        except InputError:
            raise
        except _UNREADABLE as error:
            raise damaged(path.name) from error
    for name, frame in frames:
        limits.VERTICES.check(int(shapely.get_num_coordinates(frame.geometry.array).sum()), name)
    return frames


def _frames(path: Path, scratch: Scratch, most: limits.Limit) -> Frames:
    suffixes = (*SHAPEFILE_PARTS, *LAYER_SUFFIXES)
    if path.suffix.lower() in suffixes:
        yield from _read_file(path, path.name, scratch.new_folder(), most)
    elif path.suffix.lower() == ".zip":
        members = {file: PurePosixPath(inner) for file, inner in scratch.unzip(path, suffixes).items()}
        names = [inner.name for inner in members.values()]
        for file in [file for file in members if file.suffix.lower() in LAYER_SUFFIXES] or list(members)[:1]:
            label = str(members[file]) if names.count(members[file].name) > 1 else members[file].name
            yield from _read_file(file, label, scratch.new_folder(), most)
    else:
        raise InputError(f"{path.name} is not a boundary file. Use {FORMATS}, zipped or not.")


def _read_file(path: Path, label: str, folder: Path, most: limits.Limit) -> Frames:
    suffix = ".shp" if path.suffix.lower() in SHAPEFILE_PARTS else path.suffix.lower()
    for part in _shapefile_parts(path) if suffix == ".shp" else [path]:
        limit = limits.IN_MEMORY_SIZE if suffix.endswith("json") else limits.FILE_SIZE
        limit.check(part.stat().st_size, label)
        shutil.copyfile(part, folder / f"layer{part.suffix.lower()}")
    copy = folder / f"layer{suffix}"
    if suffix.endswith("json"):
        frames = json_frames(copy, label, most)
    elif suffix in _PARQUET_SUFFIXES:
        frames = _geoparquet(copy, label, most)
    elif suffix == ".shp":
        prepare_shapefile(copy, label, most)
        frames = {"": _with_gdal(str(copy), None)}
    else:
        plain = folder / "plain.gpkg"
        tables = copy_geopackage(copy, plain, label, most)
        frames = {table: _with_gdal(_geopackage_source(plain), table) for table in tables}
    for name, frame in frames.items():
        yield f"{label} ({name})" if len(frames) > 1 else label, frame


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


def _geopackage_source(path: Path) -> str:
    """GDAL splits this at any colon outside quotes, and inside them a backslash escapes."""
    return 'GPKG:"' + str(path).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _with_gdal(source: str, layer: str | None) -> gpd.GeoDataFrame:
    with warnings.catch_warnings(action="ignore"):  # GDAL remarks on shapes that are mended later.
        return pyogrio.read_dataframe(source, layer=layer)


def _geoparquet(path: Path, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    footer = pyarrow.parquet.read_metadata(path)
    description = (footer.metadata or {}).get(b"geo")
    if description is None:
        return {}
    most.check(footer.num_rows, name)
    groups = (footer.row_group(i) for i in range(footer.num_row_groups))
    limits.UNPACKED_SIZE.check(sum(group.total_byte_size for group in groups), name)
    for column in json.loads(description)["columns"].values():
        check_crs_text(json.dumps(column.get("crs")), name)
    frame = gpd.read_parquet(path)
    frame = frame.reset_index(drop=not any(frame.index.names))
    spare = [column for column in frame.select_dtypes("geometry") if column != frame.geometry.name]
    frame = frame.drop(columns=spare)
    return {"": frame if frame.geometry.name == "geometry" else frame.rename_geometry("geometry")}
