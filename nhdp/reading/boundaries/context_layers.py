"""Layers that say where the areas are: neighbourhoods, streets and water."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.errors import InputError
from nhdp.geo.geography import DEGREES, Geography
from nhdp.geo.headers import best_named
from nhdp.geo.places.gazetteer import directions
from nhdp.geo.places.streets import street_name, titled
from nhdp.reading.boundaries.layers import in_degrees
from nhdp.reading.columns.places import any_name_column, guess_name_column
from nhdp.reading.formats.table import cell_text
from nhdp.wording import listed

NamedFrames = Sequence[tuple[str, gpd.GeoDataFrame]]  # each layer's name and shapes

_MARGIN = 0.15  # of the map's size, within which features are kept
_BESIDE_METRES = 15  # A street this near to an area is one of its streets.
_DETAIL_METRES = 8  # to which shapes are simplified
_STREETS_KEPT = 6  # for each area
_MAJOR_STREETS = 45  # the fewest to draw, if there are so many
_MOST_MAJOR = 150  # the most to draw
_LESS_THAN_AN_ADDRESS = 1e-3  # a layer's streets weigh this much in all, so that addresses come first
_SMALLEST_WATER = 1e-4  # of the map's area
_CLASS_NAMES = (r"mtfcc|highway|fclass|.*(functional|road)class.*|class",)
_MOTORWAYS = r"(?i)^S1100$|motorway$|freeway|expressway|interstate"
_MAIN_ROADS = r"(?i)^S1200$|^(?:trunk|primary)$|principal|major|^a road"
_NO_ROADS = r"(?i)^S1[5-8]\d\d$|foot|path|cycle|steps|track|service|_link|ramp|alley"


def with_neighbourhoods(geography: Geography, frames: NamedFrames) -> Geography:
    """The geography with each area's neighbourhood, from layers of named polygons or points.

    An area is in the polygon that holds most of it, or else belongs to the nearest point.
    """
    named = _features(geography, frames, (2, 0), "named neighbourhoods, as polygons or points", of_areas=True)
    named = named[named["name"] != ""].assign(name=named["name"].map(titled)).reset_index(drop=True)
    units = _in_metres(geography, geography.fine)
    shapes = _in_metres(geography, named)
    if (shapely.get_dimensions(shapes) == 2).all():
        unit, other = shapely.STRtree(shapes).query(units, "intersects")
        order = np.argsort(-shapely.area(shapely.intersection(units[unit], shapes[other])), kind="stable")
        unit = unit[order]
        other = other[order]
    else:
        spacing = np.sqrt(shapely.area(units).sum() / len(shapes))
        unit, other = shapely.STRtree(shapes).query_nearest(shapely.point_on_surface(units), 2 * spacing)
    words = pd.DataFrame(
        {"id": geography.fine["id"].to_numpy()[unit], "text": named["name"].to_numpy()[other]}
    )
    places = geography.places.with_words("neighbourhood", words.drop_duplicates("id"))
    return replace(
        geography, places=places.with_features("neighbourhood", _simplified(geography, named.assign(rank=0)))
    )


def with_streets(geography: Geography, frames: NamedFrames) -> Geography:
    """The geography with each area's longest streets to name it by, and the major ones to draw."""
    lines = _features(geography, frames, (1,), "streets, as lines with a column of names", of_areas=False)
    lines = (
        lines[~lines["class"].str.contains(_NO_ROADS)]
        .assign(name=lines["name"].map(street_name))
        .reset_index(drop=True)
    )
    metres = _in_metres(geography, lines)
    street, names = pd.factorize(lines["name"])
    # 0 is a motorway, 1 a main road, and 2 any other.
    rank = np.select([lines["class"].str.contains(each) for each in (_MOTORWAYS, _MAIN_ROADS)], [0, 1], 2)

    around = shapely.buffer(
        shapely.simplify(_in_metres(geography, geography.fine), _DETAIL_METRES), _BESIDE_METRES, quad_segs=1
    )
    unit, line = shapely.STRtree(metres).query(around, "intersects")
    pieces = shapely.intersection(around[unit], metres[line])
    pairs = pd.DataFrame({"unit": unit, "street": street[line]})
    # Locals steer by main roads, but nobody stands on a motorway.
    weights = shapely.length(pieces) * np.array([0.3, 3, 1])[rank[line]]
    words = pairs.assign(weight=weights).groupby(["unit", "street"], as_index=False).sum()
    pieces_in_degrees = gpd.GeoSeries(pieces, crs=geography.fine.estimate_utm_crs()).to_crs(DEGREES)
    points, piece = shapely.get_coordinates(pieces_in_degrees.array, return_index=True)
    words = words.assign(
        id=geography.fine["id"].to_numpy()[words["unit"]],
        text=names[words["street"]],
        angle=directions(points, pairs.iloc[piece], words),
    )
    words = words.query("text != '' and weight > 0").sort_values("weight", ascending=False)
    words["weight"] *= _LESS_THAN_AN_ADDRESS / words.groupby("id")["weight"].transform("sum")
    places = geography.places.with_words("street", words.groupby("id").head(_STREETS_KEPT))
    major = _major(lines.assign(rank=rank, length=shapely.length(metres)))
    return replace(geography, places=places.with_features("street", _simplified(geography, major)))


def with_water(geography: Geography, frames: NamedFrames) -> Geography:
    """The geography with its rivers and lakes to draw, less the smallest."""
    water = _features(geography, frames, (2,), "water, as polygons", of_areas=None)
    least = _SMALLEST_WATER * shapely.area(geography.fine.geometry.array).sum()
    parts = shapely.get_parts(shapely.union_all(water.geometry.array))
    kept = gpd.GeoDataFrame(geometry=parts[shapely.area(parts) >= least], crs=DEGREES).assign(name="", rank=0)
    return replace(geography, places=geography.places.with_features("water", _simplified(geography, kept)))


def _features(
    geography: Geography, frames: NamedFrames, dimensions: tuple[int, ...], wanted: str, of_areas: bool | None
) -> gpd.GeoDataFrame:
    """[name, class, geometry] near the map, of the first kind of shape that the layers have.

    With ``of_areas`` None, they need no names.
    """
    files = listed(name for name, _ in frames) or "The file"
    present = {int(each) for _, frame in frames for each in shapely.get_dimensions(frame.geometry.array)}
    if (dimension := next((each for each in dimensions if each in present), None)) is None:
        raise InputError(f"{files} holds no {wanted}. Check that it is the right file.")
    west, south, east, north = geography.fine.total_bounds
    margin = _MARGIN * max(east - west, north - south)
    parts = []
    for name, whole in frames:
        frame = whole[shapely.get_dimensions(whole.geometry.array) == dimension]
        if frame.empty:
            continue
        texts = {
            str(column): frame[column].map(cell_text).astype("str")
            for column in frame
            if column != frame.geometry.name
        }
        column = None
        if of_areas is not None:
            column = guess_name_column(texts.values(), of_areas) or any_name_column(texts.values())
        if of_areas is not None and column is None:
            raise InputError(
                f"{name} has no column of names. Its columns are: {listed(texts, 30) or 'none'}. Call the "
                "one with the names “name”."
            )
        shapes = in_degrees(name, frame, None, [])[0].make_valid(method="structure", keep_collapsed=False)
        kind = best_named(texts, _CLASS_NAMES)
        columns = {"name": texts[column] if column else "", "class": texts[kind] if kind else ""}
        near = shapes.clip_by_rect(west - margin, south - margin, east + margin, north + margin)
        mended = near.make_valid(method="structure", keep_collapsed=False)
        parts.append(gpd.GeoDataFrame(columns, index=frame.index, geometry=mended)[~near.is_empty])
    features = pd.concat(parts, ignore_index=True)
    if features.empty:
        raise InputError(f"Nothing in {files} is near the map. Check that it is of the same place.")
    return features


def _major(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The streets to draw, with one shape for each name: the major ones, and the longest of the rest."""
    lines = lines[(lines["name"] != "") | (lines["rank"] == 0)]
    streets = lines.groupby("name").agg(rank=("rank", "min"), length=("length", "sum"))
    streets = streets.sort_values(["rank", "length"], ascending=[True, False])
    streets = streets[: int(np.clip((streets["rank"] < 2).sum(), _MAJOR_STREETS, _MOST_MAJOR))]
    shapes = lines[lines["name"].isin(streets.index)].dissolve("name").line_merge()
    return gpd.GeoDataFrame(streets[["rank"]], geometry=shapes[streets.index]).reset_index()


def _in_metres(geography: Geography, frame: gpd.GeoDataFrame) -> np.ndarray:
    return np.asarray(frame.geometry.to_crs(geography.fine.estimate_utm_crs()).to_numpy())


def _simplified(geography: Geography, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    metres = features.geometry.to_crs(geography.fine.estimate_utm_crs())
    shapes = (
        metres.simplify(_DETAIL_METRES).to_crs(DEGREES).make_valid(method="structure", keep_collapsed=False)
    )
    return features.set_geometry(shapes)[~shapes.is_empty]
