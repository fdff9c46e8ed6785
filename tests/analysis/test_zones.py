from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, stats

import nhdp
from nhdp.analysis.getis_ord import getis_ord
from nhdp.analysis.habits import busiest_days
from nhdp.analysis.zones import zone_numbers
from nhdp.geo.periods import Period
from tests.sample import sample_densities

SIDE = 10
CELL = 0.005
BLOCK = [22, 23, 32, 33]
LONE = 77
QUIET = 40
BUSY = 400
AT_THE_SHOP = 300


@pytest.fixture(scope="module")
def city():
    """Synthetic: a grid with a block of busy weekend nights, and a lone cell with one busy shop."""
    rng = np.random.default_rng(0)
    (row, column) = np.divmod(np.arange(SIDE**2), SIDE)
    cells = shapely.box(column * CELL, row * CELL, (column + 1) * CELL, (row + 1) * CELL)
    areas = gpd.GeoDataFrame(
        {"id": [f"c{n}" for n in range(SIDE**2)], "district": row // 2}, geometry=cells, crs=4326
    )
    cell = np.repeat(np.arange(SIDE**2), np.where(np.isin(np.arange(SIDE**2), BLOCK), BUSY, QUIET))
    east, north = ((each[cell] + rng.uniform(0.1, 0.9, len(cell))) * CELL for each in (column, row))
    in_block = np.isin(cell, BLOCK)
    days = pd.date_range("2023-01-01", "2023-12-31")
    day = np.where(in_block, rng.choice(days[days.day_of_week >= 5], len(cell)), rng.choice(days, len(cell)))
    hour = np.where(in_block, rng.integers(21, 27, len(cell)) % 24, rng.integers(0, 24, len(cell)))
    rows = pd.DataFrame(
        {
            "longitude": east,
            "latitude": north,
            "date": day + pd.to_timedelta(60 * hour + 30, "min"),
            "offence": np.where(in_block, "ASSAULT", "THEFT"),
            "address": np.where(in_block, "12 CLUB ST", "3 QUIET RD"),
        }
    )
    shop = rows[cell == LONE].sample(AT_THE_SHOP, replace=True, random_state=0)
    return areas, pd.concat(
        [rows, shop.assign(longitude=7.5 * CELL, latitude=7.5 * CELL, address="1 MALL RD")]
    )


def analyzed(city, **more):
    return nhdp.analyze(*city, parent="district", progress=False, **more)


@pytest.fixture(scope="module")
def result(city):
    return analyzed(city)


def test_planted_zones_are_found_ranked_and_described(city, result):
    (_, block), (_, lone) = result.zones.iterrows()
    assert (block["name"], block["areas"], block["count"], block["one_address"]) == (
        "Club St",
        4,
        4 * BUSY,
        0,
    )
    assert (block["incident_share"], block["land_share"]) == pytest.approx(
        (4 * BUSY / len(city[1]), 0.04), rel=1e-3
    )
    assert block["ratio_lower"] < block["incident_share"] / 0.04 < block["ratio_upper"]
    # The interval of a binomial share is an independent answer.
    lower, upper = stats.beta.interval(0.9, 4 * BUSY, len(city[1]) - 4 * BUSY)
    assert block["ratio_upper"] - block["ratio_lower"] == pytest.approx((upper - lower) / 0.04, rel=0.25)
    assert block[["offences", "days", "hours"]].tolist() == [
        "Assault (100%)",
        "Saturday and Sunday (100%)",
        "21:00 to 03:00 (100%)",
    ]
    assert block["geometry"].symmetric_difference(city[0].geometry[BLOCK].union_all()).area < 1e-12
    assert (lone["name"], lone["one_address"]) == ("Mall Rd & Quiet Rd", 1)
    assert lone["point_share"] == pytest.approx(AT_THE_SHOP / (AT_THE_SHOP + QUIET))
    assert "Mall Rd & Quiet Rd (mostly one address)" in " ".join(result.findings)


def test_without_its_one_address_a_zone_goes_and_the_rows_are_accounted_for(city):
    result = analyzed(city, without_busiest=[f"c{LONE}"])
    assert result.zones["name"].tolist() == ["Club St"]
    assert result.rows["counted"] == result.rows["rows"] - AT_THE_SHOP


def test_exports_carry_names_and_zones(result, tmp_path):
    result.save(tmp_path / "out.gpkg")
    assert (
        gpd.read_file(tmp_path / "out.gpkg", layer="zones")["name"].tolist() == result.zones["name"].tolist()
    )
    fine = gpd.read_file(tmp_path / "out.gpkg", layer="fine").set_index("id")
    assert (
        fine.loc[[f"c{cell}" for cell in BLOCK], ["name", "zone"]].to_numpy().tolist() == [["Club St", 1]] * 4
    )
    result.save(tmp_path / "out.html")
    first_page = (tmp_path / "out.html").read_text(encoding="utf-8").partition("Zone by zone")[0]
    assert "The busiest zone is Club St" in first_page
    result.save(tmp_path / "out.nhdp")
    pd.testing.assert_frame_equal(nhdp.load(tmp_path / "out.nhdp").zones, result.zones)


@given(st.lists(st.booleans(), min_size=25, max_size=25))
def test_zones_are_the_connected_parts_from_the_heaviest_down(flags):
    cells = np.arange(25).reshape(5, 5)
    weights = 2.0 ** np.arange(25)
    pairs = np.hstack(
        [[cells[:, :-1].ravel(), cells[:, 1:].ravel()], [cells[:-1].ravel(), cells[1:].ravel()]]
    ).T
    numbers = zone_numbers(np.array(flags), pairs, weights)
    (parts, count) = ndimage.label(np.reshape(flags, (5, 5)))
    assert len(set(zip(numbers, parts.ravel(), strict=True)) - {(0, 0)}) == numbers.max() == count
    assert (np.diff(np.bincount(numbers, weights)[1:]) < 0).all()


def test_a_month_with_five_weekends_makes_no_peak_and_a_week_tells_nothing():
    december = Period(date(2018, 12, 1), date(2018, 12, 30))
    even = 500 * np.array([4, 4, 4, 4, 4, 5, 5])
    assert busiest_days(even, december) == "no clear peak"
    assert busiest_days(even * [2, 1, 1, 1, 1, 1, 2], december) == "Sunday and Monday (46%)"
    assert busiest_days(even, Period(date(2018, 12, 1), date(2018, 12, 8))) == ""


def test_gi_star_is_ord_and_getis_formula_with_the_false_discovery_rate_held():
    densities = sample_densities()
    values = densities.fine["density"].to_numpy()
    found = getis_ord(densities)
    size = len(values)
    near = np.eye(len(values))
    near[tuple(densities.neighbours.T)] = near[tuple(densities.neighbours.T[::-1])] = 1
    counts = near.sum(axis=1)
    z = (near @ values - counts * values.mean()) / (
        values.std() * np.sqrt(counts * (size - counts) / (size - 1))
    )
    np.testing.assert_allclose(found["z"], z, atol=1e-8)
    chances = np.sort(2 * stats.norm.sf(np.abs(z)))
    discoveries = np.flatnonzero(chances <= 0.05 * np.arange(1, size + 1) / size).max() + 1
    assert (found["verdict"] != "Not significant").sum() == discoveries < (chances < 0.05).sum()
