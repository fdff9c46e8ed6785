"""A made-up town of four square block groups in a row, two to a tract, and files about it."""

import csv

import geopandas as gpd
from shapely import box

from nhdp import geo

WEST = -122.45
SOUTH = 37.70
SIDE = 0.01
IDS = ["060750100001", "060750100002", "060750200001", "060750200002"]
TRACTS = ["06075010000", "06075020000"]
HEADER = ["date", "offence", "longitude", "latitude"]
METRE = SIDE / 881  # in degrees of longitude here


def at(east, north=0.5):
    """The point so many squares from the south-west corner."""
    return round(WEST + east * SIDE, 8), round(SOUTH + north * SIDE, 8)


def squares(land=(1e6, 5e5, 2e6, 1e6)):
    shapes = [box(*at(i, 0), *at(i + 1, 1)) for i in range(4)]
    return gpd.GeoDataFrame({"GEOID": IDS, "ALAND": land}, geometry=shapes, crs=4326)


def geography(**changes):
    return geo.build_geography(geo.Layer("town", squares(**changes)))


ROWS = [
    ["2020-01-01", "Robbery", *at(0.5)],
    ["2020-06-15", "Robbery", *at(0.5)],
    ["2020-07-20", "Théft", *at(1 + 2 * METRE / SIDE)],
    ["2021-03-25", "Arson", *at(2.5)],
    ["2021-04-01", "Arson", "", ""],
    ["2021-05-01", "Robbery", 0, 0],
    ["2021-12-31", "Théft", *at(9)],
]
COUNTS = [2.5, 0.5, 1, 0]


def write_csv(path, rows=ROWS, header=HEADER):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
    return path


def write_boundaries(folder, **changes):
    path = folder / "town.geojson"
    path.write_text(squares(**changes).to_json(drop_id=True))
    return path


def read(*paths, columns=None, **changes):
    return geo.read_incidents([geo.open_table(path) for path in paths], geography(**changes), columns)


def counts(dataset, **selection):
    return dataset.densities(geo.Selection(**selection)).fine["count"].tolist()
