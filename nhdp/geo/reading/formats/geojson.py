"""JSON of every kind, parsed here because GDAL would fetch a linked coordinate system."""

import json
import re
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from nhdp.errors import InputError
from nhdp.geo import limits
from nhdp.geo.geography import DEGREES
from nhdp.geo.reading.formats.shape_checks import damaged
from nhdp.geo.reading.formats.text import open_text

_BLOCK_CHARACTERS = 1 << 24
_CRS_CODE = re.compile(r"(EPSG|ESRI)(?:[:/][\d.]*)?[:/](\d+)$", re.IGNORECASE)
_NEXT_DOCUMENT = re.compile(r"[^\s\x1e]")
_RECORD_KEYS, _DEEPEST_KEY = ("records", "data", "rows", "results", "items", "value", "features"), 3
_FIRST_ESRI_CODE = 37_000
_Json = dict[str, Any]


def json_frames(path: Path, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    """The layers by name: none if the file is some other JSON."""
    content = _parse(path, name)
    if (
        isinstance(content, list)
        and content
        and isinstance(content[0], dict)
        and content[0].get("type") == "Feature"
    ):
        content = {"type": "FeatureCollection", "features": content}
    kind = content.get("type") if isinstance(content, dict) else None
    if not kind and isinstance(content, dict) and "attributes" in (content.get("features") or [{}])[0]:
        content, kind = _from_esri(content, name), "FeatureCollection"
    if kind == "Topology":
        layers = _Topology(content, name).layers(most)
    elif kind in ("FeatureCollection", "Feature"):
        layers = {"": content.get("features", [content])}
    else:
        return {}
    for features in layers.values():
        most.check(len(features), name)
    return {layer: _frame(features, content.get("crs")) for layer, features in layers.items()}


def json_records(path: Path, name: str) -> pd.DataFrame | None:
    """A list of records, at the top or under a key or two. Nested values get names such as ``place.lat``."""
    lists = list(_lists_of_records(_parse(path, name), "", _DEEPEST_KEY))
    if not lists:
        return None
    _, records = max(lists, key=lambda found: (found[0].lower() in _RECORD_KEYS, len(found[1])))
    if "attributes" in records[0] or {"geometry", "properties"} <= records[0].keys():
        return None
    limits.ROWS.check(len(records), name)
    limits.COLUMNS.check(len({key for record in records for key in record}), name)
    return pd.json_normalize(records, max_level=1)


def _lists_of_records(content: Any, key: str, depth: int) -> Iterator[tuple[str, list[_Json]]]:
    if isinstance(content, list) and content and all(isinstance(each, dict) for each in content):
        yield key, content
    elif isinstance(content, dict) and depth and content.get("type") not in ("Topology", "Feature"):
        for inner, value in content.items():
            yield from _lists_of_records(value, inner, depth - 1)


def _from_esri(content: _Json, name: str) -> _Json:
    if content.get("exceededTransferLimit"):
        raise InputError(
            f"{name} is only the first page of a query: the server says that it has more rows. Download "
            "them all."
        )
    system = content.get("spatialReference") or {}
    code = system.get("latestWkid") or system.get("wkid")
    features = [
        {"properties": each.get("attributes"), "geometry": _esri_shape(each.get("geometry") or {})}
        for each in content["features"]
    ]
    return {"features": features, "crs": code and f"{'ESRI' if code >= _FIRST_ESRI_CODE else 'EPSG'}:{code}"}


def _esri_shape(shape: _Json) -> _Json | None:
    if rings := [
        shapely.Polygon([vertex[:2] for vertex in ring]) for ring in shape.get("rings", ()) if len(ring) > 3
    ]:
        # Outer rings run clockwise, and holes the other way, though not every writer keeps to that.
        return dict(reduce(shapely.symmetric_difference, shapely.make_valid(rings)).__geo_interface__)
    if paths := shape.get("paths"):
        return {"type": "MultiLineString", "coordinates": paths}
    try:
        return {"type": "Point", "coordinates": [float(shape["x"]), float(shape["y"])]}
    except (KeyError, TypeError, ValueError):
        return None


def within_degrees(frame: gpd.GeoDataFrame) -> bool:
    return bool((abs(shapely.get_coordinates(frame.geometry.array)) <= (180.001, 90)).all())


def _parse(path: Path, name: str) -> Any:
    blocks: list[str] = []
    size = 0
    try:
        with open_text(path) as (text, _):
            while size <= limits.IN_MEMORY_SIZE.most and (block := text.read(_BLOCK_CHARACTERS)):
                blocks.append(block)
                size += len(block)
    except InputError as error:
        raise damaged(name) from error
    limits.IN_MEMORY_SIZE.check(size, name)  # It may have been gzipped.
    whole, decoder = "".join(blocks), json.JSONDecoder()
    documents, position = [], 0
    try:
        while start := _NEXT_DOCUMENT.search(whole, position):  # JSON Lines has one on each line
            document, position = decoder.raw_decode(whole, start.start())
            documents.append(document)
    except RecursionError as error:
        raise damaged(name) from error
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not valid JSON, at line {error.lineno} ({error.msg}). Export it again."
        ) from error
    return documents[0] if len(documents) == 1 else documents


def _frame(features: list[_Json], crs_member: Any) -> gpd.GeoDataFrame:
    records = [({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features]
    columns = pd.DataFrame(records, dtype=object).rename(columns={"geometry": "geometry (column)"})
    frame = gpd.GeoDataFrame(columns, geometry=[_shape(feature.get("geometry")) for feature in features])
    if crs_member and "CRS84" not in str(crs_member):
        return frame.set_crs(crs) if (crs := _named_crs(crs_member)) else frame
    return frame.set_crs(DEGREES) if within_degrees(frame) else frame


def _named_crs(member: Any) -> pyproj.CRS | None:
    """Only an authority's code is looked up. A link is not followed."""
    details = member.get("properties") or {} if isinstance(member, dict) else {"name": member}
    code = _CRS_CODE.search(str(details.get("name") or f"EPSG:{details.get('code')}"))
    try:
        return pyproj.CRS.from_authority(code[1].upper(), code[2]) if code else None
    except pyproj.exceptions.CRSError:
        return None


def _shape(geometry: _Json | None) -> shapely.Geometry | None:
    if not geometry:
        return None
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    if geometry["type"] not in ("Polygon", "MultiPolygon"):
        return shapely.geometry.shape(geometry)
    coordinates = geometry.get("coordinates") or []
    polygons = []
    for rings in [coordinates] if geometry["type"] == "Polygon" else coordinates:
        # Simplifying leaves rings of one or two vertices, and some exports give only some vertices a height.
        if rings and len(rings[0]) > 2:
            shell, *holes = ([vertex[:2] for vertex in ring] for ring in rings if len(ring) > 2)
            polygons.append(shapely.Polygon(shell, holes))
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


class _Topology:
    """TopoJSON's shapes are lists of shared arcs, whose vertices may be steps on a grid."""

    def __init__(self, content: _Json, name: str) -> None:
        grid = content.get("transform")
        self.name, self.objects = name, content["objects"]
        self.scale, self.shift = np.array([grid["scale"], grid["translate"]] if grid else [1, 0], float)
        arcs = (np.array([v[:2] for v in arc], float).reshape(-1, 2) for arc in content.get("arcs", []))
        self.arcs = [self._placed(arc.cumsum(axis=0) if grid else arc) for arc in arcs]

    def layers(self, most: limits.Limit) -> dict[str, list[_Json]]:
        layers = {name: layer.get("geometries", [layer]) for name, layer in self.objects.items()}
        for shapes in layers.values():
            most.check(len(shapes), self.name)
        # One arc can be used any number of times, so a small file can describe endless vertices.
        limits.VERTICES.check(self._vertices([*layers.values()]), self.name)
        return {
            name: [shape | {"geometry": self._geometry(shape)} for shape in shapes]
            for name, shapes in layers.items()
        }

    def _vertices(self, part: Any) -> int:
        if isinstance(part, dict):
            return self._vertices(part.get("arcs") or part.get("geometries") or [])
        return sum(map(self._vertices, part)) if isinstance(part, list) else len(self.arcs[max(part, ~part)])

    def _geometry(self, shape: _Json) -> _Json | None:
        match kind := shape.get("type"):
            case "GeometryCollection":
                return {"type": kind, "geometries": [self._geometry(part) for part in shape["geometries"]]}
            case "Point":
                return {"type": kind, "coordinates": self._placed(shape["coordinates"][:2])}
            case "Polygon" | "MultiPolygon":
                polygons = [shape["arcs"]] if kind == "Polygon" else shape["arcs"]
                return {"type": "MultiPolygon", "coordinates": [[*map(self._ring, p)] for p in polygons]}
        return None

    def _ring(self, numbers: list[int]) -> list[Any]:
        arcs = [self.arcs[number] if number >= 0 else self.arcs[~number][::-1] for number in numbers]
        return [vertex for position, arc in enumerate(arcs) for vertex in arc[bool(position) :]]

    def _placed(self, positions: Any) -> Any:
        return (np.asarray(positions) * self.scale + self.shift).tolist()
