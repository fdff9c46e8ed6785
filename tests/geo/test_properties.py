import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdp import geo
from tests.geo import town

seeds = st.integers(0, 2**32 - 1)

pytestmark = pytest.mark.slow


def random_rows(seed):
    """Inside, on borders, off the map, and with no location or no date."""
    random = np.random.default_rng(seed)
    rows = [["2020-01-01", "Arson", *town.at(0.5)], ["2021-12-31", "Arson", *town.at(3.5)]]
    for _ in range(60):
        day = str(date(2020, 1, 1) + timedelta(int(random.integers(730))))
        place = town.at(random.integers(-1, 10) / 2, random.uniform(0.1, 0.9))
        offence = random.choice(["Arson", "Robbery"])
        rows.append(
            [day if random.random() < 0.9 else "", offence, *(place if random.random() < 0.9 else ("", ""))]
        )
    return rows


def densities(rows, selection, crs="EPSG:4326"):
    with tempfile.TemporaryDirectory() as folder:
        path = town.write_csv(Path(folder, "rows.csv"), rows)
        columns = geo.IncidentColumns("longitude", "latitude", "date", "offence", crs)
        return town.read(path, columns=columns, land=(1e6, 0, 1e6, 1e6)).densities(selection)


@given(seeds, st.sampled_from([0, 5, 50]), st.dates(date(2020, 1, 1), date(2021, 12, 31)))
def test_rows_add_up_and_counts_are_conserved(seed, edge, start):
    rows = random_rows(seed)
    result = densities(rows, geo.Selection(edge=edge, start=start, where={"offence": ["Arson"]}))
    chosen = [row for row in rows if row[0] >= str(start) and row[1] == "Arson"]
    on_map = [row for row in chosen if row[2] != "" and town.at(0)[0] <= row[2] <= town.at(4)[0]]
    assert sum(result.ledger.outcomes().values()) == len(rows)
    assert result.ledger.no_date == sum(row[0] == "" for row in rows)
    assert result.ledger.counted == len(on_map)
    fitted = result.fine["count"].sum()
    assert fitted + result.left_out["count"].sum() == pytest.approx(len(on_map))
    assert result.timeline["count"].sum() == pytest.approx(len(on_map))
    assert [result.coarse["count"].sum(), result.history["count"].sum()] == pytest.approx([fitted] * 2)


@given(seeds, st.sampled_from(["EPSG:2227", "EPSG:3857", "EPSG:32610"]))
def test_row_order_and_crs_do_not_matter(seed, crs):
    rows = random_rows(seed)
    project = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    moved = [row if row[2] == "" else [*row[:2], *project(*row[2:])] for row in rows]
    np.random.default_rng(seed).shuffle(moved)
    plain = densities(rows, geo.Selection())
    changed = densities(moved, geo.Selection(), crs)
    assert changed.ledger == plain.ledger
    assert changed.fine["density"].tolist() == pytest.approx(plain.fine["density"].tolist())
