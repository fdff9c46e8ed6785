"""Census levels and slivers, on a synthetic grid of blocks."""

from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import nhdp
from nhdp.analysis.scales import Scales
from nhdp.errors import InputError
from nhdp.geo.levels import census_pairs, own_pair
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request

# blocks of about 85 by 111 m; block groups of 3 by 3; tracts of 6 by 6
STEP = 0.001
SIDE = 12


def block_id(x, y):
    return f"42101{x // 6 * 2 + y // 6 + 1:04}00{x % 6 // 3 * 2 + y % 6 // 3 + 1}{x % 3 * 3 + y % 3:03}"


def at(x, y):
    return -75.2 + x * STEP, 40 + y * STEP


CELLS = [(x, y) for x in range(SIDE) for y in range(SIDE)]
BLOCKS = gpd.GeoDataFrame(
    {"GEOID": [block_id(*cell) for cell in CELLS], "people": 10},
    geometry=[shapely.box(*at(x, y), *at(x + 1, y + 1)) for x, y in CELLS],
    crs=4326,
)
GROUPS = BLOCKS.assign(GEOID=BLOCKS["GEOID"].str[:12]).dissolve("GEOID", as_index=False, aggfunc="sum")


def incidents(places):
    longitude, latitude = at(*np.transpose(places))
    return pd.DataFrame({"date": "2023-03-15", "longitude": longitude, "latitude": latitude})


ON_STREETS = incidents(np.round(np.random.default_rng(0).uniform(0, SIDE, (3000, 2)) * 2) / 2)


def read(fine=BLOCKS, points=ON_STREETS, **more):
    more |= {} if "counts" in more or "column" in more else {"points": [points]}
    return read_request(Request(fine=fine, **more), lambda _: None, lambda *_: None).densities


@pytest.mark.parametrize("more", [{}, {"per": "people"}, {"only": ["421010001001", "421010004002"]}])
@pytest.mark.parametrize("levels", ["block-group,tract", "Block groups, tracts", ("block group", "tract")])
def test_joined_blocks_give_what_a_layer_of_block_groups_gives(levels, more):
    joined = read(levels=levels, **more)
    direct = read(GROUPS, **more)
    for level in ("fine", "coarse"):
        pd.testing.assert_frame_equal(getattr(joined, level), getattr(direct, level))
    assert (joined.ledger, joined.geography.names) == (direct.ledger, direct.geography.names)


def test_blocks_can_lie_in_tracts_and_the_dataset_knows_its_own_pair():
    own = read()
    in_tracts = read(levels="block,tract")
    assert own_pair(own.geography) == ("block", "block group")
    assert census_pairs(own.geography) == [
        ("block", "block group"),
        ("block", "tract"),
        ("block group", "tract"),
    ]
    assert in_tracts.fine["count"].equals(own.fine["count"])
    assert in_tracts.fine["parent"].tolist() == own.fine["id"].str[:11].tolist()


def test_a_table_of_counts_is_added_up():
    counts = pd.DataFrame({"GEOID": BLOCKS["GEOID"], "year": 2020, "thefts": np.arange(len(BLOCKS))})
    found = read(counts=[counts], value=["thefts"], levels="block-group,tract").fine.set_index("id")["count"]
    assert found.to_dict() == counts.groupby(counts["GEOID"].str[:12])["thefts"].sum().to_dict()


def test_a_region_is_widened_to_whole_areas_and_can_be_of_the_new_levels():
    widened = read(levels="block-group,tract", only=[block_id(0, 0)])
    assert widened.fine["id"].tolist() == ["421010001001"]
    assert "The region is widened to whole block groups." in widened.notes
    assert len(read(levels="block,tract", only=["42101000100"]).fine) == 36


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"levels": "tract"}, "Give two census levels"),
        ({"levels": "tract,block"}, "Choose block,block group or block,tract or block group,tract"),
        ({"levels": "tract,county"}, "doesn't have the levels tract and county"),
        ({"levels": "block,tract", "fine": GROUPS}, "doesn't have the levels block and tract"),
        (
            {"levels": "block,tract", "fine": BLOCKS.assign(GEOID="b" + BLOCKS["GEOID"])},
            "Only US census areas",
        ),
        ({"levels": "block-group,tract", "column": "people"}, "can't be added up to block groups"),
    ],
)
def test_levels_that_cannot_be_had_are_refused(more, message):
    with pytest.raises(InputError, match=message):
        read(**more)


def test_a_sliver_passes_its_incidents_on_and_none_is_lost():
    island = shapely.box(*at(2.98, 2.9), *at(3.02, 3.1))
    blocks = BLOCKS.set_geometry(BLOCKS.difference(island))
    blocks.loc[len(blocks)] = {"GEOID": "421010001001999", "people": 0, "geometry": island}
    points = pd.concat([ON_STREETS, incidents([(3, 3)] * 200)])
    shared, plain = (read(blocks.set_crs(4326), points, edge=edge) for edge in (5, 0))
    assert plain.fine.set_index("id")["density"].idxmax() == "421010001001999"
    top = shared.fine.nlargest(4, "density")["id"]
    assert set(top) == {block_id(x, y) for x in (2, 3) for y in (2, 3)}
    assert shared.fine["count"].sum() == pytest.approx(len(points))
    assert any("too little for a density of its own: 1 block" in note for note in shared.notes)


@pytest.mark.slow
def test_a_lone_hot_block_is_only_on_the_map_of_blocks_and_a_hot_district_holds():
    rng = np.random.default_rng(0)
    district = rng.uniform(0.1, 2.9, (3000, 2))
    lone = rng.uniform(9.2, 9.8, (330, 2))
    points = incidents(np.vstack([rng.uniform(0, SIDE, (4000, 2)), district, lone]))
    blocks, groups = (
        nhdp.analyze(BLOCKS, points, levels=levels) for levels in (None, ["block group", "tract"])
    )
    assert blocks.zones_against(groups)[["verdict", "other_zone"]].to_numpy().tolist() == [
        ["Holds", 1],
        ["Only here", 0],
    ]
    assert groups.zones_against(blocks)["share_in_other"].tolist() == [1]
    with pytest.raises(InputError, match="small areas of different sizes"):
        blocks.zones_against(blocks)


def test_philadelphias_blocks_join_into_its_block_groups_and_no_sliver_leads(shared):
    folder = shared / "data/philadelphia"
    given = {
        "fine": folder / "blocks_2010.gpkg",
        "points": sorted(folder.glob("incidents_201?.csv.gz")),
        "address": "none",
    }
    blocks, groups = (
        read_request(Request(**given, levels=levels), lambda _: None, lambda *_: None).densities
        for levels in ((), "block-group,tract")
    )
    expected = pd.read_csv(folder / "expected_counts.csv", dtype={0: str}, index_col=0)["count_5m"]
    gaps = groups.fine.set_index("id")["count"] - expected.set_axis(expected.index.astype(str))
    assert gaps.abs().sum(skipna=False) < 0.005 * expected.sum()
    assert blocks.fine["count"].sum() == pytest.approx(groups.fine["count"].sum())
    assert blocks.fine.nlargest(20, "density")["area_km2"].min() > 0.002


@pytest.mark.parametrize(
    ("small_zones", "share", "verdict"),
    [
        ([1, 1, 1, 0, 0, 0, 0, 0], 0.75, "Holds"),
        ([1, 0, 0, 0, 0, 0, 0, 0], 0.25, "Its core holds"),
        ([0, 0, 0, 1, 1, 1, 0, 0], 0.25, "Partly"),
        ([0, 0, 0, 0, 1, 0, 0, 0], 0, "Only here"),
    ],
)
def test_the_verdict_on_a_zone_of_four_small_areas(small_zones, share, verdict, monkeypatch):
    monkeypatch.setattr("nhdp.analysis.scales.zones_of", lambda side: side)
    zones = pd.DataFrame(1, [0], ["zone", "name", "count", "incident_share", "ratio"])
    densities = SimpleNamespace(has_counts=True, smallest=0, fine=pd.DataFrame({"count": np.ones(8)}))
    small = SimpleNamespace(numbers=np.array(small_zones), table=zones, densities=densities)
    large = SimpleNamespace(numbers=np.array([1, 0]), table=zones, densities=densities)
    found = Scales(small, large, np.repeat([0, 1], 4)).zones(large)
    assert found[["share_in_other", "verdict"]].to_numpy().tolist() == [[share, verdict]]


def test_a_filter_on_offence_means_the_column_of_offences():
    rows = ON_STREETS.assign(crime_type=np.tile(["Robbery", "Theft", "Theft"], 1000))
    assert read(points=rows, where={"offence": ["Robbery"]}).fine["count"].sum() == pytest.approx(1000)
