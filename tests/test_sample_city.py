import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from data.make_sample_city import DEFAULT_FOLDER, make_sample_city

METRES = "EPSG:32607"  # the city's UTM zone
YEARS = [2019, 2020, 2021, 2022, 2023, 2024]


def read_incidents(folder):
    return pd.concat([pd.read_csv(folder / f"incidents_{year}.csv.gz") for year in YEARS], ignore_index=True)


def read_planted(folder):
    return json.loads((folder / "planted.json").read_bytes())


@pytest.fixture(scope="module")
def block_groups():
    return gpd.read_file(DEFAULT_FOLDER / "block_groups.geojson").set_index("GEOID")


@pytest.fixture(scope="module")
def tracts():
    return gpd.read_file(DEFAULT_FOLDER / "tracts.geojson").set_index("GEOID")


@pytest.fixture(scope="module")
def incidents():
    return read_incidents(DEFAULT_FOLDER)


@pytest.fixture(scope="module")
def shares(block_groups, incidents):
    """A row for each incident and block group within 5 m of it, worked out apart from the dashboard."""
    located = incidents.dropna()
    points = gpd.GeoDataFrame(
        {"year": located["date"].str[:4].astype(int)},
        geometry=gpd.points_from_xy(located["longitude"], located["latitude"], crs="EPSG:4326"),
    )
    pairs = points.to_crs(METRES).sjoin(block_groups.to_crs(METRES), predicate="dwithin", distance=5)
    return pairs.assign(share=1 / pairs.groupby(level=0)["year"].transform("size"))


def density(shares, units, years):
    chosen = shares[shares["year"].isin(years)]
    counts = chosen["share"].groupby(chosen["GEOID"].str[: len(units.index[0])]).sum()
    return counts / len(years) / (units["ALAND"] / 1e6)


@pytest.mark.slow
def test_the_generator_reproduces_the_committed_files(tmp_path, incidents):
    make_sample_city(tmp_path)

    for name in ("block_groups.geojson", "tracts.geojson"):
        made = gpd.read_file(tmp_path / name)
        committed = gpd.read_file(DEFAULT_FOLDER / name)
        pd.testing.assert_frame_equal(
            made.drop(columns="geometry"), committed.drop(columns="geometry"), check_exact=False, rtol=1e-3
        )
        assert shapely.hausdorff_distance(made.geometry, committed.geometry).max() < 1e-5  # about a metre
    pd.testing.assert_frame_equal(read_incidents(tmp_path), incidents, rtol=0, atol=2e-5)
    assert read_planted(tmp_path) == read_planted(DEFAULT_FOLDER)


def test_units_cover_the_two_river_banks_without_gaps_or_overlaps(block_groups, tracts):
    for units in (block_groups, tracts):
        assert units.is_valid.all()
        assert (units.geom_type == "Polygon").all()
        assert shapely.coverage_is_valid(units.to_crs(METRES).geometry.to_numpy(), gap_width=10)
        assert [len(bank.interiors) for bank in units.union_all().geoms] == [0, 0]


def test_block_groups_nest_exactly_in_tracts(block_groups, tracts):
    assert block_groups.index.is_unique
    assert block_groups.index.str.fullmatch(r"99\d{10}").all()
    parents = block_groups.index.str[:11]
    assert parents.value_counts().between(2, 6).all()

    merged = block_groups.drop(columns="NOTE").dissolve(parents, aggfunc="sum")
    assert_geodataframe_equal(merged, tracts.drop(columns="NOTE"), check_like=True)


def test_land_area_is_the_true_area_except_for_the_planted_water(block_groups):
    is_water = block_groups["ALAND"] == 0
    assert block_groups.index[is_water].tolist() == read_planted(DEFAULT_FOLDER)["no_land"]
    assert is_water.sum() == 2
    land = block_groups[~is_water].to_crs(METRES)
    np.testing.assert_allclose(land["ALAND"], land.area, rtol=0.002)


def test_every_record_says_that_it_is_synthetic(block_groups, tracts, incidents):
    assert {*block_groups["NOTE"], *tracts["NOTE"]} == {"synthetic"}
    assert incidents["incident_id"].str.startswith("SYNTHETIC-").all()


def test_incidents_have_the_flaws_of_a_police_export(incidents, shares):
    without_location = incidents["longitude"].isna().sum()
    outside = len(incidents) - without_location - shares.index.nunique()
    on_borders = shares.index[shares["share"] < 1].nunique()

    assert without_location / len(incidents) == pytest.approx(0.01, abs=0.002)
    assert 0.001 < outside / len(incidents) < 0.005
    assert 0.2 < on_borders / len(incidents) < 0.5
    assert (shares["ALAND"] > 0).all()


@pytest.mark.parametrize(
    "spot", read_planted(DEFAULT_FOLDER)["hidden_hot_spots"], ids=lambda spot: spot["block_group"]
)
def test_a_hot_spot_is_high_in_its_years_while_its_tract_is_ordinary(spot, shares, block_groups, tracts):
    hot_years = range(spot["first_year"], spot["last_year"] + 1)
    fine = density(shares, block_groups, hot_years)
    coarse = density(shares, tracts, hot_years)
    assert fine[spot["block_group"]] > fine.quantile(0.95)
    assert coarse[spot["tract"]] < 1.25 * coarse.median()

    if cool_years := [year for year in YEARS if year not in hot_years]:
        cool = density(shares, block_groups, cool_years)
        assert cool[spot["block_group"]] < 2 * cool.median()
