"""Reading polygons from shapefiles (zipped or loose), GeoJSON and GeoPackages.

GDAL picks a driver by content and can follow references to other files. So it only sees copies, under
fixed names, whose first bytes are a shapefile's or a GeoPackage's. GeoJSON is parsed without it.
"""

import json
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
import shapely

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES
from nhdp.geo.reading.text import read_text, readable
from nhdp.geo.wording import counted, listed

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
LAYER_SUFFIXES = (".shp", ".geojson", ".json", ".gpkg")
_FIRST_BYTES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
_LARGEST_UNPACKED = 4 << 30
_UNREADABLE = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    pyproj.exceptions.ProjError,
    shapely.errors.ShapelyError,
    zipfile.BadZipFile,
    zlib.error,
    # What malformed GeoJSON and encrypted archives raise.
    AttributeError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
)

_File = Path | zipfile.Path


@dataclass(frozen=True, eq=False)
class Layer:
    """Valid, flat polygons in degrees, with the file's own columns."""

    name: str
    shapes: gpd.GeoDataFrame
    notes: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return [column for column in self.shapes.columns if column != "geometry"]

    def text(self, column: str) -> pd.Series:
        """A column as ids: 12 and 12.0 are both ``12``, and a missing value is blank."""
        return self.shapes[column].map(_as_id).astype("str")


def read_layer(path: Path | str) -> Layer:
    """The one layer of polygons in a file."""
    layers = read_layers(path)
    if len(layers) > 1:
        raise InputError(
            f"{Path(path).name} holds several layers: {listed(layer.name for layer in layers)}. "
            "Save the one you want in a file of its own, or choose it on the Data page."
        )
    return layers[0]


def read_layers(path: Path | str) -> list[Layer]:
    """Every layer of polygons in a file, the one with most shapes first."""
    path = Path(path)
    with readable(path), tempfile.TemporaryDirectory() as scratch:
        path.open("rb").close()
        try:
            found = list(_frames(path, Path(scratch)))
            layers = [_layer(name, frame) for name, frame in found if _is_polygon(frame).any()]
        except InputError:
            raise
        except _UNREADABLE as error:
            raise _damaged(path.name) from error
    if not layers:
        raise InputError(
            f"{path.name} holds no polygons. Boundaries are areas, in a shapefile, GeoJSON or a GeoPackage."
        )
    return sorted(layers, key=lambda layer: -len(layer.shapes))


def _frames(path: Path, scratch: Path) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
                raise InputError(f"{path.name} unpacks to over 4 GB. Cut the boundaries to your region.")
            members = [zipfile.Path(archive, name) for name in archive.namelist()]
            for member in members:
                if member.suffix.lower() in LAYER_SUFFIXES and not member.name.startswith("._"):
                    siblings = [other for other in members if str(other.parent) == str(member.parent)]
                    yield from _read_file(member, siblings, scratch)
    elif suffix in SHAPEFILE_PARTS:
        yield from _read_file(path.with_suffix(".shp"), [*path.parent.iterdir()], scratch)
    elif suffix in LAYER_SUFFIXES:
        yield from _read_file(path, [], scratch)
    else:
        raise InputError(
            f"{path.name} is not a boundary file. Use a shapefile (.shp or .zip), GeoJSON or a GeoPackage."
        )


def _read_file(
    file: _File, siblings: Sequence[_File], scratch: Path
) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    suffix = file.suffix.lower()
    folder = Path(tempfile.mkdtemp(dir=scratch))
    parts = _shapefile_parts(file, siblings) if suffix == ".shp" else {suffix: file}
    for part_suffix, part in parts.items():
        with part.open("rb") as source, (folder / f"layer{part_suffix}").open("wb") as target:
            shutil.copyfileobj(source, target)
    copy = folder / f"layer{suffix}"
    if suffix not in _FIRST_BYTES:
        yield file.name, _geojson(copy, file.name)
        return
    with copy.open("rb") as content:
        if not content.read(16).startswith(_FIRST_BYTES[suffix]):
            raise _damaged(file.name)
    names = [name for name, kind in pyogrio.list_layers(copy) if kind]
    for name in names:
        with warnings.catch_warnings(action="ignore"):  # GDAL remarks on shapes that are mended below.
            frame = pyogrio.read_dataframe(copy, layer=name)
        yield f"{file.name} ({name})" if len(names) > 1 else file.name, frame


def _shapefile_parts(file: _File, siblings: Sequence[_File]) -> dict[str, _File]:
    same_stem = (other for other in siblings if other.stem.lower() == file.stem.lower())
    parts = {other.suffix.lower(): other for other in same_stem if other.suffix.lower() in SHAPEFILE_PARTS}
    if missing := [file.stem + suffix for suffix in SHAPEFILE_PARTS[:3] if suffix not in parts]:
        raise InputError(
            f"The shapefile {file.name} lacks {listed(missing)}. Give its .shp, .shx, .dbf and .prj "
            "files together, or a zip of them."
        )
    return parts


def _geojson(path: Path, name: str) -> gpd.GeoDataFrame:
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not valid GeoJSON, at line {error.lineno} ({error.msg}). Export it again as UTF-8."
        ) from error
    except InputError as error:
        raise _damaged(name) from error
    if isinstance(content, dict) and content.get("type") == "Topology":
        raise InputError(f"{name} is TopoJSON. Convert it to GeoJSON, a GeoPackage or a shapefile.")
    if not isinstance(content, dict) or content.get("type") not in ("FeatureCollection", "Feature"):
        return gpd.GeoDataFrame(geometry=[])
    features = content.get("features", [content])
    records = [({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features]
    shapes = [shapely.geometry.shape(f["geometry"]) if f.get("geometry") else None for f in features]
    crs = ((content.get("crs") or {}).get("properties") or {}).get("name")
    frame = gpd.GeoDataFrame(pd.DataFrame(records, dtype=object), geometry=shapes, crs=crs)
    return frame.set_crs(DEGREES) if crs is None and _within_degrees(frame) else frame


def _layer(name: str, frame: gpd.GeoDataFrame) -> Layer:
    notes = []
    if frame.crs is None or frame.crs.is_geographic or frame.crs.is_engineering:
        if not _within_degrees(frame):
            raise InputError(
                f"{name} is not in longitude and latitude, and doesn't say what it is in. Add the "
                "shapefile's .prj, or export it again in WGS 84."
            )
        if frame.crs is None or frame.crs.is_engineering:
            notes.append(f"{name} names no coordinate system, and was read as longitude and latitude.")
            frame = frame.set_crs(DEGREES, allow_override=True)
    shapes = frame.geometry.force_2d().to_crs(DEGREES).where(_is_polygon(frame))
    invalid = shapes.notna() & ~shapes.is_valid
    shapes[invalid] = shapes[invalid].make_valid(method="structure", keep_collapsed=False)
    usable = shapely.area(shapes.array) > 0
    if not usable.any():
        raise _damaged(name)
    if not usable.all():
        notes.append(f"{name}: skipped {counted(int((~usable).sum()), 'shape')} with no area.")
    return Layer(name, frame.set_geometry(shapes)[usable].reset_index(drop=True), tuple(notes))


def _is_polygon(frame: gpd.GeoDataFrame) -> Any:
    return shapely.get_dimensions(frame.geometry.array) == 2


def _within_degrees(frame: gpd.GeoDataFrame) -> bool:
    return bool((abs(shapely.get_coordinates(frame.geometry.array)) <= (180.001, 90)).all())


def _as_id(value: object) -> str:
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged, or is not what its name says. Download or export it again.")
