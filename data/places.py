"""Synthetic names for the sample city's streets and districts, and addresses and times for its incidents."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data import plan

# fmt: off
NEIGHBOURHOODS = (
    "Downtown", "Harbourside", "Parkview", "Northgate", "Highfield", "Eastbank", "Lighthouse Point",
    "Old Mill", "Southport", "Westmoor", "Orchard Hill", "Riverbend",
)
MAIN_ROADS = (
    "Harbour Ave", "Western Ave", "Northern Ave", "Market Blvd", "Ridge Rd", "Beacon Rd", "Mill Rd",
    "County Line Rd",
)
_FIRST_PARTS = (
    "Alder", "Ash", "Birch", "Briar", "Cedar", "Clover", "Elm", "Fern", "Fox", "Glen", "Hazel", "Heron",
    "Holly", "Ivy", "Juniper", "Lark", "Laurel", "Linden", "Maple", "Meadow", "Oak", "Pine", "Raven", "Reed",
    "Rose", "Rowan", "Sage", "Stone", "Thorn", "Willow", "Wren", "Yew",
)
_SECOND_PARTS = (
    "", "bank", "brook", "burn", "crest", "dale", "field", "ford", "gate", "grove", "haven", "hurst", "mere",
    "ridge", "ton", "vale", "wood",
)
# fmt: on
_METRES_A_NUMBER = 2
# The hour about which each offence happens, and by how many hours that varies.
_HOURS = {"Theft": (15, 4), "Burglary": (13, 6), "Drug offence": (19, 4)}
_NIGHT = (23, 4)


def name_streets(
    grid_lines: list[shapely.Geometry], city: shapely.Geometry, rng: np.random.Generator
) -> gpd.GeoDataFrame:
    """[FULLNAME, MTFCC], with the census's codes for main and local roads. The lines are on the plan."""
    lines = np.array([*plan.AVENUES, *plan.BOUNDARY_ROADS, *grid_lines])
    inside = shapely.intersection(shapely.transform(shapely.segmentize(lines, 60), plan.bend), city)
    names = rng.permutation(
        [
            f"{first}{second} {kind}"
            for first in _FIRST_PARTS
            for second in _SECOND_PARTS
            for kind in ("St", "Ln")
        ]
    )
    is_main = np.arange(len(lines)) < len(MAIN_ROADS)
    streets = gpd.GeoDataFrame(
        {"MTFCC": np.where(is_main, "S1200", "S1400")}, geometry=shapely.simplify(inside, 2)
    )
    streets = streets[streets.length > 50]
    return streets.assign(FULLNAME=[*MAIN_ROADS, *names[: len(streets) - len(MAIN_ROADS)]]).reset_index(
        drop=True
    )


def neighbourhoods(blocks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    districts = blocks[["district", "geometry"]].dissolve("district").simplify(15)
    return gpd.GeoDataFrame({"NAME": NEIGHBOURHOODS}, geometry=districts.to_numpy())


def water(city: shapely.Geometry) -> gpd.GeoDataFrame:
    shapes = shapely.transform(
        shapely.segmentize([plan.RIVER, plan.BAY, plan.RESERVOIR, plan.HARBOUR_BASIN], 60), plan.bend
    )
    return gpd.GeoDataFrame(
        geometry=shapely.simplify(shapely.intersection(shapes, shapely.envelope(city.buffer(1200))), 5)
    )


def with_addresses(
    incidents: pd.DataFrame, streets: gpd.GeoDataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Add `time` and `address`. An incident that is on no street has no address."""
    points = shapely.points(incidents[["x", "y"]].fillna(1e6).to_numpy())
    row, street = streets.sindex.nearest(points, return_all=False, max_distance=30)
    along = np.asarray(shapely.line_locate_point(streets.geometry.to_numpy()[street], points[row]))
    numbers = pd.Series(100 + along // _METRES_A_NUMBER, incidents.index[row]).astype(int).astype(str)
    middle, spread = np.array([_HOURS.get(offence, _NIGHT) for offence in incidents["offence"]]).T
    minutes = np.asarray(rng.normal(middle, spread) * 6).astype(int) * 10 % (24 * 60)
    times = [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]
    return incidents.assign(time=times, address=numbers + " " + streets["FULLNAME"].to_numpy()[street])
