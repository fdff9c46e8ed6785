"""A synthetic export of a police department's incidents, of any length and on any map."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import shapely

from nhdp import geo

OFFENCES = ("Homicide", "Robbery", "Assault", "Burglary", "Theft", "Vandalism", "Fraud", "Arson")
_DISTINCT = 0.15
_ON_BORDERS = 0.6
_UNLOCATED = 0.01
_ROWS_AT_ONCE = 500_000


def write_incidents(path: Path, geography: geo.Geography, rows: int) -> int:
    """Returns the number of distinct locations. Rows are in no order, which is the slowest to read."""
    rng = np.random.default_rng(0)
    places = _places(geography, int(rows * _DISTINCT), rng)
    place = rng.permutation(np.arange(rows) % len(places))
    with path.open("wb") as file:
        for first in range(0, rows, _ROWS_AT_ONCE):
            chosen = place[first : first + _ROWS_AT_ONCE]
            size = len(chosen)
            moment = np.datetime64("2015-01-01T00:00") + rng.integers(3653 * 24 * 60, size=size)
            unlocated = rng.random(size) < _UNLOCATED
            block = pa.array(chosen % 20_000).cast(pa.string())
            columns = {
                "incident_id": 10**11 + first + np.arange(size),
                "date": moment.astype("datetime64[s]"),
                "district": chosen % 22 + 1,
                "address": pc.binary_join_element_wise(block, "BLOCK SYNTHETIC ST", " "),
                "offence": pa.array(OFFENCES).take(rng.integers(len(OFFENCES), size=size)),
                "longitude": pa.array(places[chosen, 0], mask=unlocated),
                "latitude": pa.array(places[chosen, 1], mask=unlocated),
            }
            options = pyarrow.csv.WriteOptions(include_header=first == 0, quoting_style="none")
            pyarrow.csv.write_csv(pa.table(columns), file, options)
    return len(np.unique(places[:, 0] + 1j * places[:, 1]))


def _places(geography: geo.Geography, count: int, rng: np.random.Generator) -> np.ndarray:
    """Most lie within a metre or so of a border, as geocoded addresses do."""
    shapes = geography.fine.geometry.to_numpy()
    unit = rng.integers(len(shapes), size=count)
    border = shapely.line_interpolate_point(
        shapely.boundary(shapes)[unit], rng.random(count), normalized=True
    )
    edge = shapely.get_coordinates(border)
    middle = shapely.get_coordinates(shapely.point_on_surface(shapes))[unit]
    inwards = np.where(rng.random(count) < _ON_BORDERS, 0, rng.random(count))[:, None]
    return np.round(edge + inwards * (middle - edge) + rng.normal(0, 5e-6, (count, 2)), 8)
