"""KML, parsed here because GDAL's drivers can follow its links to other files and addresses."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import shapely

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES
from nhdp.reading import limits
from nhdp.reading.formats.shape_checks import damaged
from nhdp.reading.formats.table import columns_of
from nhdp.reading.formats.text import open_text

# ArcGIS writes a shape's columns as an HTML table in its description.
_TABLE_ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>")
_SPARE_TAGS = 2_000_000  # for styles and folders
_TAGS_A_PLACEMARK = 2_000  # several hundred columns' worth
_BLOCK_CHARACTERS = 1 << 24

_Vertices = list[tuple[float, float]]


class _NoEntities(ElementTree.TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ElementTree.ParseError("entities can expand without end")


def kml_frames(path: Path, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    """All the file's placemarks, as one layer."""
    _check_tags(path, name)
    try:
        root = ElementTree.parse(path, ElementTree.XMLParser(target=_NoEntities())).getroot()
    except ElementTree.ParseError as error:
        raise damaged(name) from error
    marks = list(_placemarks(root, None))
    most.check(len(marks), name)
    if not marks and root.find(".//{*}NetworkLink") is not None:
        raise InputError(
            f"{name} only links to another map, and links are never opened. Export the map itself."
        )
    if not marks:
        return {}
    columns = columns_of([_columns(mark, time) for mark, time in marks], name)
    return {"": gpd.GeoDataFrame(columns, geometry=[_shape(mark) for mark, _ in marks], crs=DEGREES)}


def _check_tags(path: Path, name: str) -> None:
    """Refuse a file with too many tags, before parsing it. A small KMZ could otherwise fill the memory."""
    tags = placemarks = 0
    with open_text(path) as (text, _):
        while block := text.read(_BLOCK_CHARACTERS):
            tags += block.count("<")
            placemarks += block.count("Placemark") // 2
    most = _SPARE_TAGS + _TAGS_A_PLACEMARK * placemarks
    if tags > most:
        raise InputError(
            f"{name} is over the limit of {most:,} tags for its number of placemarks. Export it as GeoJSON "
            "or a GeoPackage."
        )


def _placemarks(
    container: ElementTree.Element, time: str | None
) -> Iterator[tuple[ElementTree.Element, str | None]]:
    """Each placemark and its time, which it takes from its folder if it has none."""
    time = container.findtext("{*}TimeStamp/{*}when") or container.findtext("{*}TimeSpan/{*}begin") or time
    if container.tag.rpartition("}")[2] == "Placemark":
        yield container, time
        return
    for child in container:
        if len(child) or child.tag.endswith("Placemark"):
            yield from _placemarks(child, time)


def _columns(mark: ElementTree.Element, time: str | None) -> dict[str, str | None]:
    own = {"name": mark.findtext("{*}name"), "time": time}
    simple = {each.get("name", ""): each.text for each in mark.iterfind(".//{*}SimpleData")}
    data = {each.get("name", ""): each.findtext("{*}value") for each in mark.iterfind(".//{*}Data")}
    described = {
        html.unescape(key): html.unescape(text)
        for key, text in _TABLE_ROW.findall(mark.findtext("{*}description") or "")
    }
    return {key: text for key, text in own.items() if text} | described | simple | data


def _shape(mark: ElementTree.Element) -> shapely.Geometry | None:
    """A placemark's shape, or None if any coordinate is not a number. The readers account for such rows."""
    try:
        polygons = [
            shapely.Polygon(shells[0], _paths(each, "{*}innerBoundaryIs/{*}LinearRing", fewest=3))
            for each in mark.iterfind(".//{*}Polygon")
            if (shells := _paths(each, "{*}outerBoundaryIs/{*}LinearRing", fewest=3))
        ]
        if polygons:
            return shapely.MultiPolygon(polygons)
        if lines := _paths(mark, ".//{*}LineString", fewest=2):
            return shapely.MultiLineString(lines)
        points = {vertex for path in _paths(mark, ".//{*}Point", fewest=1) for vertex in path}
    except ValueError:
        return None
    if len(points) > 1:
        return shapely.MultiPoint(sorted(points))
    return shapely.Point(*points) if points else None


def _paths(element: ElementTree.Element, where: str, fewest: int) -> list[_Vertices]:
    """The lists of vertices at ``where`` that have enough. Simplifying leaves rings of one or two."""
    paths = (_vertices(each.text or "") for each in element.iterfind(where + "/{*}coordinates"))
    return [path for path in paths if len(path) >= fewest]


def _vertices(text: str) -> _Vertices:
    vertices = (vertex.split(",") for vertex in re.sub(r", +", ",", text).split())
    return [(float(x), float(y)) for x, y, *_ in vertices]
