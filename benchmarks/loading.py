"""From a CSV file to counts, against the way that an analyst would write it."""

import statistics
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from benchmarks.incident_file import OFFENCES, write_incidents
from benchmarks.inputs import Inputs
from benchmarks.measure import timed
from nhdp import geo

ROWS = 1_500_000
REPEATS = 3
FILTERS = [
    geo.Selection(where={"offence": OFFENCES[:4]}),
    geo.Selection(where={"offence": OFFENCES[2:]}),
    geo.Selection(start=date(2017, 3, 1), end=date(2023, 8, 31)),
]


def run(inputs: Inputs) -> None:
    geography = inputs.geography
    path = inputs.scratch / "incidents.csv"
    distinct = write_incidents(path, geography, ROWS)
    print(
        f"  {ROWS:,} synthetic rows, {path.stat().st_size / 1e6:.0f} MB, {distinct / ROWS:.0%} of locations "
        f"distinct, {len(geography.fine):,} units. Medians of {REPEATS} turns each."
    )
    plain_times = []
    our_times = []
    for _ in range(REPEATS):
        joined, seconds = timed(_read_and_join, path, geography.fine)
        plain_times.append(seconds)
        dataset, seconds = timed(load, path, geography)
        our_times.append(seconds)
    plain = statistics.median(plain_times)
    ours = statistics.median(our_times)
    print(f"  pandas.read_csv and geopandas.sjoin: {plain:.2f} s")
    print(f"  nhdp, sharing incidents on borders: {ours:.2f} s, {plain / ours:.1f}× as fast")
    slowest = max(timed(dataset.densities, selection)[1] for selection in FILTERS)
    print(f"  a change of filter: {slowest:.3f} s, the slowest of {len(FILTERS)}")
    counts = dataset.densities(geo.Selection(edge=0)).fine.set_index("id")["count"]
    difference = np.abs(counts - joined.reindex(counts.index, fill_value=0)).sum()
    print(f"  without sharing, the two differ by {difference:,.0f} of {joined.sum():,} incidents")


def load(path: Path, geography: geo.Geography) -> geo.Dataset:
    """All that the Data page does before it has counts."""
    dataset = geo.read_incidents([geo.open_table(path)], geography)
    dataset.densities(geo.Selection())
    return dataset


def _read_and_join(path: Path, units: gpd.GeoDataFrame) -> pd.Series:
    rows = pd.read_csv(path)
    points = gpd.GeoDataFrame(
        rows, geometry=gpd.points_from_xy(rows["longitude"], rows["latitude"]), crs=4326
    )
    return gpd.sjoin(points, units[["id", "geometry"]])["id"].value_counts()
