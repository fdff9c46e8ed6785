"""Opening a file of shapes of any kind, so that it can't lead to another file or an address.

GDAL picks a driver by content and follows references. So it sees only checked copies of shapefiles and
GeoPackages, under fixed names. GeoJSON, TopoJSON and GeoParquet are parsed without it.
"""

import json
import shutil
import sqlite3
import struct
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, NamedTuple

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import pyproj
import shapely

from nhdp.errors import InputError
from nhdp.geo import limits
from nhdp.geo.reading.feature_checks import check_crs_text, copy_geopackage, damaged, prepare_shapefile
from nhdp.geo.reading.feature_json import json_frames
from nhdp.geo.reading.text import readable
from nhdp.geo.wording import listed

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
    zipfile.BadZipFile,
    zlib.error,
    # What malformed JSON and encrypted archives raise.
    AttributeError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
)

Frames = Iterator[tuple[str, gpd.GeoDataFrame]]


class _File(NamedTuple):
    """A file on disk, or a member of an archive. ``label`` names it to the user."""

    path: Path | PurePosixPath
    label: str
    archive: zipfile.ZipFile | None = None
    member: zipfile.ZipInfo | None = None

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def size(self) -> int:
        return self.member.file_size if self.member else Path(self.path).stat().st_size

    def open(self) -> IO[bytes]:
        return self.archive.open(self.member) if self.archive and self.member else Path(self.path).open("rb")


def read_frames(path: Path, most: limits.Limit = limits.ROWS) -> list[tuple[str, gpd.GeoDataFrame]]:
    """The name and content of each layer, in its own coordinate system. ``most`` limits a layer's shapes."""
    with readable(path), tempfile.TemporaryDirectory() as scratch:
        path.open("rb").close()
        limits.FILE_SIZE.check(path.stat().st_size, path.name)
        try:
            frames = list(_frames(path, Path(scratch), most))
        except InputError:
            raise
        except _UNREADABLE as error:
            raise damaged(path.name) from error
    for name, frame in frames:
        limits.VERTICES.check(int(shapely.get_num_coordinates(frame.geometry.array).sum()), name)
    return frames


def _frames(path: Path, scratch: Path, most: limits.Limit) -> Frames:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            members = _members(archive, path.name)
            whole = [member for member in members if member.suffix in LAYER_SUFFIXES]
            for member in whole or [member for member in members if member.suffix in SHAPEFILE_PARTS][:1]:
                yield from _read_file(member, members, scratch, most)
    elif suffix in (*SHAPEFILE_PARTS, *LAYER_SUFFIXES):
        beside = path.parent.iterdir() if suffix in SHAPEFILE_PARTS else []
        yield from _read_file(_File(path, path.name), [_File(p, p.name) for p in beside], scratch, most)
    else:
        raise InputError(f"{path.name} is not a boundary file. Use {FORMATS}, zipped or not.")


def _members(archive: zipfile.ZipFile, name: str) -> list[_File]:
    entries = archive.infolist()
    limits.ZIP_MEMBERS.check(len(entries), name)
    limits.UNPACKED_SIZE.check(sum(entry.file_size for entry in entries), name)
    paths = {PurePosixPath(e.filename.replace("\\", "/")): e for e in entries if not e.is_dir()}
    kept = [path for path in paths if "__MACOSX" not in path.parts and not path.name.startswith("._")]
    names = [path.name for path in kept]
    return [_File(p, str(p) if names.count(p.name) > 1 else p.name, archive, paths[p]) for p in kept]


def _read_file(file: _File, others: Sequence[_File], scratch: Path, most: limits.Limit) -> Frames:
    is_shapefile = file.suffix in SHAPEFILE_PARTS
    is_json = file.suffix.endswith("json")
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for part in _shapefile_parts(file, others) if is_shapefile else [file]:
        (limits.IN_MEMORY_SIZE if is_json else limits.FILE_SIZE).check(part.size, part.label)
        with part.open() as source, (folder / f"layer{part.suffix}").open("wb") as target:
            shutil.copyfileobj(source, target)
    copy = folder / f"layer{'.shp' if is_shapefile else file.suffix}"
    if is_json:
        frames = json_frames(copy, file.label, most)
    elif file.suffix in _PARQUET_SUFFIXES:
        frames = _geoparquet(copy, file.label, most)
    elif is_shapefile:
        prepare_shapefile(copy, file.label, most)
        frames = {"": _with_gdal(str(copy), None)}
    else:
        plain = folder / "plain.gpkg"
        tables = copy_geopackage(copy, plain, file.label, most)
        frames = {table: _with_gdal(geopackage_source(plain), table) for table in tables}
    for name, frame in frames.items():
        yield f"{file.label} ({name})" if len(frames) > 1 else file.label, frame


def _shapefile_parts(file: _File, others: Sequence[_File]) -> list[_File]:
    stem = file.path.stem
    parts = {
        other.suffix: other
        for other in sorted(others, key=lambda other: other.path.stem == stem)
        if other.suffix in SHAPEFILE_PARTS
        and (other.path.parent, other.path.stem.lower()) == (file.path.parent, stem.lower())
    }
    holds = {".shp": "its shapes", ".dbf": "its ids and other columns"}
    if missing := [f"{stem}{suffix} ({what})" for suffix, what in holds.items() if suffix not in parts]:
        raise InputError(
            f"The shapefile {stem} lacks {listed(missing)}. Give its .shp, .shx, .dbf and .prj files "
            "together, or a zip of them."
        )
    return [*parts.values()]


def geopackage_source(path: PurePath) -> str:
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
