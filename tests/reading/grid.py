"""A synthetic city of 16 square areas in a west and an east district, and ways to write files about it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.errors import ranked
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request

WEST = -90.0
SOUTH = 38.0
SIDE = 0.01
IDS = [f"A{number:02}" for number in range(16)]
NAMES = [
    f"{tree} {place}" for tree in ("Elm", "Fir", "Oak", "Yew") for place in ("Hill", "Park", "Vale", "Cross")
]
YEARS = (2021, 2022, 2023)


def corner(area):
    return WEST + area // 4 * SIDE, SOUTH + area % 4 * SIDE


def areas(**columns):
    shapes = [shapely.box(x, y, x + SIDE, y + SIDE) for x, y in map(corner, range(16))]
    usual = {"area_id": IDS, "district": ["W"] * 8 + ["E"] * 8}
    return gpd.GeoDataFrame(usual | columns, geometry=shapes, crs=4326)


def incidents(seed=0, rows=3000, weights=None):
    """Over three whole years, and well inside their areas. ``area`` is each row's position among them."""
    rng = np.random.default_rng(seed)
    area = rng.choice(16, rows, p=weights)
    days = np.append([0, 1094], rng.integers(0, 1095, rows - 2))
    x, y = corner(area)
    return pd.DataFrame(
        {
            "area": area,
            "date": pd.Timestamp("2021-01-01") + pd.to_timedelta(days, "D"),
            "offence": rng.choice(["Robbery", "Burglary"], rows),
            "longitude": x + rng.uniform(0.1, 0.9, rows) * SIDE,
            "latitude": y + rng.uniform(0.1, 0.9, rows) * SIDE,
        }
    )


def table(seed=0, mean=60, years=YEARS):
    """A row for each area and year."""
    cells = pd.MultiIndex.from_product([IDS, years], names=["area_id", "year"]).to_frame(index=False)
    return cells.assign(count=np.random.default_rng(seed).poisson(mean, len(cells)))


def read(*points, fine=None, **options):
    request = Request(fine=areas() if fine is None else fine, points=points, **options)
    return read_request(request, lambda _: None, lambda *_: None)


def counts(reading):
    return reading.densities.fine.set_index("id")["count"]


def warnings(reading):
    return " ".join(ranked(reading.notes)[0])


def written(frame, path, **options):
    frame.to_csv(path, index=False, **options)
    return path


def workbook(path, sheets):
    with pd.ExcelWriter(path) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return path
