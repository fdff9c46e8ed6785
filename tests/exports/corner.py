"""A synthetic town of 36 equal squares, with one rape at the corner of four of them."""

import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import nhdp

ACROSS = 6
SIDE = 0.004  # degrees
AT_THE_CORNER = ["A07", "A08", "A13", "A14"]


def areas():
    row, column = np.divmod(np.arange(ACROSS**2), ACROSS)
    west = 10 + SIDE * column
    south = 50 + SIDE * row
    names = {
        "id": [f"A{n:02}" for n in range(ACROSS**2)],
        "tract": [f"T{n}" for n in row // 3 * 2 + column // 3],
    }
    shapes = shapely.box(west, south, west + SIDE, south + SIDE)
    return gpd.GeoDataFrame({**names, "ALAND": 1e5}, geometry=shapes, crs=4326)


def incidents():
    """Thefts are in the middle of their squares, and most are in the last. That also has three arsons."""
    rng = np.random.default_rng(0)
    squares = np.concatenate([rng.integers(18, ACROSS**2, 150), np.full(43, ACROSS**2 - 1)])
    row, column = np.divmod(squares, ACROSS)
    within = rng.uniform(0.2, 0.8, (2, len(squares)))
    return pd.DataFrame(
        {
            "date": pd.Timestamp("2023-01-01 14:10") + pd.to_timedelta(rng.integers(0, 365, 194), "D"),
            "offence": ["Theft"] * 190 + ["Arson"] * 3 + ["Rape"],
            "longitude": 10 + SIDE * np.append(column + within[0], 2),
            "latitude": 50 + SIDE * np.append(row + within[1], 2),
        }
    )


def analyzed(**keywords):
    year = {"start": "2023-01-01", "end": "2023-12-31"}
    return nhdp.analyze(areas(), incidents(), id="id", parent="tract", **year, progress=False, **keywords)


def drawn_in(page):
    """What the maps of a saved page are drawn from."""
    return json.loads(re.search(r"nhdp\.sheet\.show\((.*)\);", page)[1])["content"]


def tooltips(page):
    fine = drawn_in(page)["units"]["fine"]
    return pd.DataFrame(dict(fine["facts"]), fine["ids"])
