"""Settings and files that each work alone, taken together."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from nhdp.errors import InputError
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request

IDS = [f"{county}{tract:06}{group}" for county in (42045, 42101) for tract in (100, 200) for group in (1, 2)]
AREAS = gpd.GeoDataFrame(
    {"GEOID": IDS, "people": range(100, 108)},
    geometry=[shapely.box(-75.2 + step / 100, 40, -75.19 + step / 100, 40.01) for step in range(8)],
    crs=4326,
)


def read(**settings):
    return read_request(Request(fine=AREAS, **settings), lambda _: None, lambda *_: None)


@pytest.fixture
def points():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "lon": rng.uniform(-75.2, -75.12, 1500),
            "lat": rng.uniform(40, 40.01, 1500),
            "date": pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(0, 365, 1500), "D"),
            "offence": ["Robbery", "Theft"] * 750,
            "spot": [f"s{row}" for row in range(1500)],
        }
    )


@pytest.mark.parametrize(("second", "is_repeated"), [(2024, False), (2023, True)])
def test_files_of_one_length_that_are_placed_by_id_are_compared(second, is_repeated):
    files = [
        pd.DataFrame({"GEOID": IDS * 3, "date": pd.date_range(f"{year}-03-01", periods=24)})
        for year in (2023, second)
    ]
    reading = read(points=files)
    assert reading.densities.ledger.counted == 48
    assert any("counts twice" in note for note in reading.notes) == is_repeated


def test_other_levels_keep_the_ids_that_did_not_match():
    counts = pd.DataFrame({"GEOID": [*IDS[1:], "421019999001"], "year": 2021, "n": 5})
    unmatched = read(counts=[counts], value=["n"], levels="tract,county").densities.geography.unmatched
    assert {id for _, id, _ in unmatched} == {IDS[0], "421019999001"}


def test_a_group_leaves_a_filter_of_many_values_working(points):
    assert (
        read(points=[points], where={"spot": ["s0", "s1", "s2"]}, group="robbery").densities.ledger.counted
        == 2
    )


def test_incidents_dated_by_new_years_day_stand_for_their_years(points):
    reading = read(points=[points.assign(date=[f"{2021 + row % 3}-01-01" for row in range(1500)])])
    assert reading.densities.years == 3
    assert [note[-26:] for note in reading.notes if "first of a month" in note] == [
        "each stands for 12 months."
    ]


def test_a_column_has_no_busiest_point_to_leave_out():
    with pytest.raises(InputError, match="clustered as it stands"):
        read(column="people", without_busiest=[IDS[0]])


def test_a_busiest_point_outside_the_region_changes_nothing(points):
    region = {"points": [points], "only": IDS[:2], "edge": 0}
    without = read(**region, without_busiest=[IDS[-1]]).densities
    assert without.fine["count"].tolist() == read(**region).densities.fine["count"].tolist()
