"""GeoJSON, TopoJSON and Esri JSON, parsed here because GDAL would fetch a linked coordinate system."""

import re
from functools import reduce
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from nhdp.geo.geography import DEGREES
from nhdp.reading import limits
from nhdp.reading.formats.json_text import Json, parse_json
from nhdp.reading.formats.pages import only_a_page, page_of
from nhdp.reading.formats.table import columns_of

_CRS_CODE = re.compile(r"(EPSG|ESRI)(?:[:/][\d.]*)?[:/](\d+)$", re.IGNORECASE)
_FIRST_ESRI_CODE = 37_000  # Lower codes of coordinate systems are taken to be EPSG's.


def json_frames(path: Path, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    """The layers of a file that must hold a whole map."""
    content = parse_json(path, name)
    layers = json_layers(content, name, most)
    if layers and page_of(content, sum(map(len, layers.values()))).is_partial:
        raise only_a_page(name)
    return layers


def json_layers(content: Any, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    """The layers by name: none if this is some other JSON."""
    if _first_record(content).get("type") == "Feature":
        content = {"type": "FeatureCollection", "features": content}
    elif is_esri(content):
        content = _from_esri(content)
    kind = content.get("type") if isinstance(content, dict) else None
    if kind == "Topology":
        layers = _Topology(content, name).layers(most)
    elif kind in ("FeatureCollection", "Feature"):
        layers = {"": content.get("features", [content])}
    else:
        return {}
    for features in layers.values():
        most.check(len(features), name)
    return {layer: _frame(features, content.get("crs"), name) for layer, features in layers.items()}


def is_esri(content: Any) -> bool:
    if not isinstance(content, dict) or content.get("type"):
        return False
    return "attributes" in _first_record(content.get("features"))


def _first_record(content: Any) -> Json:
    is_records = isinstance(content, list) and content and isinstance(content[0], dict)
    return content[0] if is_records else {}


def _from_esri(content: Json) -> Json:
    system = content.get("spatialReference") or {}
    code = system.get("latestWkid") or system.get("wkid")
    features = [
        {"properties": each.get("attributes"), "geometry": _esri_shape(each.get("geometry") or {})}
        for each in content["features"]
    ]
    crs = code and f"{'ESRI' if code >= _FIRST_ESRI_CODE else 'EPSG'}:{code}"
    return {"type": "FeatureCollection", "features": features, "crs": crs}


def _esri_shape(shape: Json) -> Json | None:
    long_enough = [ring for ring in shape.get("rings", ()) if len(ring) > 3]
    rings = [shapely.Polygon([vertex[:2] for vertex in ring]) for ring in long_enough]
    if rings:
        # Outer rings run clockwise, and holes the other way, though not every writer keeps to that.
        return dict(reduce(shapely.symmetric_difference, shapely.make_valid(rings)).__geo_interface__)
    if paths := shape.get("paths"):
        return {"type": "MultiLineString", "coordinates": paths}
    try:
        return {"type": "Point", "coordinates": [float(shape["x"]), float(shape["y"])]}
    except (KeyError, TypeError, ValueError):
        return None


def within_degrees(frame: gpd.GeoDataFrame) -> bool:
    """Whether every vertex could be a longitude and a latitude."""
    return bool((abs(shapely.get_coordinates(frame.geometry.array)) <= (180.001, 90)).all())


def _frame(features: list[Json], crs_member: Any, name: str) -> gpd.GeoDataFrame:
    columns = columns_of([_record(feature) for feature in features], name)
    frame = gpd.GeoDataFrame(columns, geometry=[_shape(feature.get("geometry")) for feature in features])
    if crs_member and "CRS84" not in str(crs_member):
        return frame.set_crs(crs) if (crs := _named_crs(crs_member)) else frame
    return frame.set_crs(DEGREES) if within_degrees(frame) else frame


def _record(feature: Json) -> Json:
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return own_id | (feature.get("properties") or {})


def _named_crs(member: Any) -> pyproj.CRS | None:
    """The system that GeoJSON's ``crs`` member names by an authority's code. A link is not followed."""
    details = member.get("properties") or {} if isinstance(member, dict) else {"name": member}
    code = _CRS_CODE.search(str(details.get("name") or f"EPSG:{details.get('code')}"))
    try:
        return pyproj.CRS.from_authority(code[1].upper(), code[2]) if code else None
    except pyproj.exceptions.CRSError:
        return None


def _shape(geometry: Json | None) -> shapely.Geometry | None:
    if not geometry:
        return None
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    if geometry["type"] == "Point":
        return _point(geometry.get("coordinates"))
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


def _point(position: Any) -> shapely.Point | None:
    """The point, or None for the nulls or blanks that exports write where geocoding failed."""
    try:
        return shapely.Point(float(position[0]), float(position[1]))
    except (LookupError, TypeError, ValueError):
        return None


class _Topology:
    """A TopoJSON file, whose shapes are lists of shared arcs. Their vertices may be steps on a grid."""

    def __init__(self, content: Json, name: str) -> None:
        grid = content.get("transform")
        self.name = name
        self.objects = content["objects"]
        self.scale, self.shift = np.array([grid["scale"], grid["translate"]] if grid else [1, 0], float)
        arcs = (np.array([v[:2] for v in arc], float).reshape(-1, 2) for arc in content.get("arcs", []))
        self.arcs = [self._placed(arc.cumsum(axis=0) if grid else arc) for arc in arcs]

    def layers(self, most: limits.Limit) -> dict[str, list[Json]]:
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
        if isinstance(part, list):
            return sum(map(self._vertices, part))
        return len(self.arcs[max(part, ~part)])

    def _geometry(self, shape: Json) -> Json | None:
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
        """The vertices of these arcs, end to end. The number ~n stands for arc n, reversed."""
        arcs = [self.arcs[number] if number >= 0 else self.arcs[~number][::-1] for number in numbers]
        vertices = list(arcs[0]) if arcs else []
        for arc in arcs[1:]:
            vertices += arc[1:]  # Each begins where the last one ended.
        return vertices

    def _placed(self, positions: Any) -> Any:
        return (np.asarray(positions) * self.scale + self.shift).tolist()
