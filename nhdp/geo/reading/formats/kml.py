"""KML, parsed here because GDAL's drivers can follow its links to other files and addresses."""

import html
import re
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import shapely

from nhdp.errors import InputError
from nhdp.geo import limits
from nhdp.geo.geography import DEGREES
from nhdp.geo.reading.formats.shape_checks import damaged

# ArcGIS writes a shape's columns as an HTML table in its description.
_TABLE_ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>")


class _NoEntities(ElementTree.TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ElementTree.ParseError("entities can expand without end")


def kml_frames(path: Path, name: str, most: limits.Limit) -> dict[str, gpd.GeoDataFrame]:
    """All its placemarks, as one layer."""
    try:
        root = ElementTree.parse(path, ElementTree.XMLParser(target=_NoEntities())).getroot()
    except ElementTree.ParseError as error:
        raise damaged(name) from error
    marks = root.findall(".//{*}Placemark")
    most.check(len(marks), name)
    if not marks and root.find(".//{*}NetworkLink") is not None:
        raise InputError(
            f"{name} only links to another map, and links are never opened. Export the map itself."
        )
    columns = pd.DataFrame(map(_columns, marks), dtype=object).rename(
        columns={"geometry": "geometry (column)"}
    )
    return {"": gpd.GeoDataFrame(columns, geometry=list(map(_shape, marks)), crs=DEGREES)} if marks else {}


def _columns(mark: ElementTree.Element) -> dict[str, str | None]:
    own = {"name": mark.findtext("{*}name"), "time": mark.findtext("{*}TimeStamp/{*}when")}
    simple = {each.get("name", ""): each.text for each in mark.iterfind(".//{*}SimpleData")}
    data = {each.get("name", ""): each.findtext("{*}value") for each in mark.iterfind(".//{*}Data")}
    described = {
        html.unescape(key): html.unescape(text)
        for key, text in _TABLE_ROW.findall(mark.findtext("{*}description") or "")
    }
    return {key: text for key, text in own.items() if text} | described | simple | data


def _shape(mark: ElementTree.Element) -> shapely.Geometry | None:
    polygons = [
        shapely.Polygon(shells[0], _paths(each, "{*}innerBoundaryIs/{*}LinearRing"))
        for each in mark.iterfind(".//{*}Polygon")
        if (shells := _paths(each, "{*}outerBoundaryIs/{*}LinearRing"))
    ]
    if polygons:
        return shapely.MultiPolygon(polygons)
    if lines := _paths(mark, ".//{*}LineString"):
        return shapely.MultiLineString(lines)
    points = _paths(mark, ".//{*}Point")
    return shapely.Point(points[0][0]) if points else None


def _paths(element: ElementTree.Element, where: str) -> list[list[list[float]]]:
    texts = (each.text or "" for each in element.iterfind(where + "/{*}coordinates"))
    return [
        [list(map(float, vertex.split(",")[:2])) for vertex in re.sub(r", +", ",", text).split()]
        for text in texts
        if text.strip()
    ]
