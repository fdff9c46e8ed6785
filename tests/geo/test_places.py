import re

import geopandas as gpd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, Point, box

from nhdp import geo
from nhdp.errors import InputError
from nhdp.geo.places.streets import search_words, streets_in
from nhdp.geo.rows import NO_HOUR
from nhdp.reading.sources import with_context_layers
from nhdp.reading.values.hours import hours_of
from nhdp.workspace.datasets import load_dataset, save_dataset
from tests.geo import town

HEADER = [*town.HEADER, "address"]


def names(geography, level="fine"):
    return geography.place_names(level, getattr(geography, level)["id"]).tolist()


def along(address, start, end, count):
    steps = [number / max(count - 1, 1) for number in range(count)]
    places = [[a + step * (b - a) for a, b in zip(start, end, strict=True)] for step in steps]
    return [["2020-01-15", "Theft", *town.at(*place), address] for place in places]


def layer(shapes, **columns):
    return [gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)]


@pytest.mark.parametrize(
    ("address", "streets"),
    [
        ("3100 BLOCK KENSINGTON AV", ["Kensington Ave"]),
        ("31 Kensington Avenue, Apt 4, Philadelphia, PA 19134", ["Kensington Ave"]),
        ("034XX W 063RD ST", ["W 63rd St"]),
        ("1200 - 1299 BLOCK OF U STREET NW", ["U St NW"]),
        ("MARKET ST \\ 5TH ST", ["Market St", "5th St"]),
        ("12 1/2 Elm St #3", ["Elm St"]),
        ("Hauptstraße 12a", ["Hauptstraße"]),
        ("On or near Supermarket", []),
        ("UNKNOWN", []),
        ("1234", []),
        ("I- 80", ["I-80"]),
    ],
)
def test_an_address_gives_its_streets(address, streets):
    assert streets_in(address) == streets


@given(
    st.integers(1, 99_999),
    st.sampled_from(
        ["{} Elm St", "{}b elm street", "Elm St {}", "{}-{} Elm St", "Elm St, no. {}", "Flat 2, {} Elm St"]
    ),
)
def test_no_house_number_is_kept(number, form):
    assert streets_in(form.format(number, number + 2)) == ["Elm St"]


def test_an_area_is_named_by_crossing_streets_of_three_incidents_or_more(tmp_path):
    rows = [
        *along("10 MAIN AV", (0.1, 0.5), (0.9, 0.5), 4),
        *along("20 Main Ave", (0.1, 0.5), (0.9, 0.5), 4),
        *along("5 PARALLEL ST", (0.1, 0.8), (0.9, 0.8), 6),
        *along("7 CROSS ST", (0.5, 0.1), (0.5, 0.9), 3),
        *along("9 PRIVATE LN", (1.5, 0.1), (1.5, 0.9), 2),
        *along("9 LONELY RD", (3.5, 0.1), (3.5, 0.9), 2),
    ]
    dataset = town.read(town.write_csv(tmp_path / "rows.csv", rows, HEADER))
    expected = ["Main Ave & Cross St", "Near Main Ave & Cross St", "", ""]
    assert names(dataset.geography) == expected
    assert not dataset.geography.places.words["text"].str.contains("Private|Lonely").any()
    assert names(load_dataset(save_dataset("Town", dataset).id).geography) == expected


def test_a_namesake_far_away_does_not_turn_a_street(tmp_path):
    rows = [
        *along("1 MAIN ST", (0.1, 0.5), (0.9, 0.5), 9),
        *along("1 OAK ST", (0.1, 0.2), (0.9, 0.2), 6),
        *along("1 OAK ST", (1.2, 0.05), (1.2, 0.95), 30),
        *along("1 CROSS ST", (0.5, 0.1), (0.5, 0.9), 3),
    ]
    assert (
        names(town.read(town.write_csv(tmp_path / "rows.csv", rows, HEADER)).geography)[0]
        == "Main St & Cross St"
    )


def test_stray_points_in_one_area_do_not_turn_a_street_in_its_whole_tract(tmp_path):
    rows = [
        *along("1 OAK ST", (0.1, 0.1), (0.9, 0.8), 12),
        *along("1 MAIN ST", (0.1, 0.5), (0.9, 0.5), 9),
        *along("1 MAIN ST", (1.1, 0.5), (1.9, 0.5), 20),
        *along("1 OAK ST", (1.1, 0.2), (1.9, 0.2), 11),
        *along("1 CROSS ST", (1.5, 0.1), (1.5, 0.9), 4),
    ]
    geography = town.read(town.write_csv(tmp_path / "rows.csv", rows, HEADER)).geography
    assert names(geography, "coarse")[0] == "Main St & Cross St"


def test_the_rows_of_one_incident_and_a_victims_home_give_no_name(tmp_path):
    rows = [[*row, "20-000123"] for row in along("1 MAIN ST", (0.5, 0.5), (0.5, 0.5), 5)]
    path = town.write_csv(tmp_path / "rows.csv", rows, [*HEADER, "case"])
    columns = geo.IncidentColumns("longitude", "latitude", "date", incident="case", address="address")
    assert names(town.read(path, columns=columns).geography) == [""] * 4
    path = town.write_csv(tmp_path / "homes.csv", rows, [*town.HEADER, "victim_address", "note"])
    assert names(town.read(path).geography) == [""] * 4


def test_each_source_of_names_takes_its_place():
    streets = layer(
        [LineString([town.at(0), town.at(2)]), LineString([town.at(0.5, 0), town.at(0.5, 0.8)])],
        FULLNAME=["LONG ROAD", "Short St"],
    )
    polygons = layer(
        [box(*town.at(0, 0), *town.at(1.4, 1)), box(*town.at(1.4, 0), *town.at(3, 1))],
        name=["WEST END", "Mid"],
    )
    geography = with_context_layers(town.geography(), {"streets": streets, "names": polygons})
    assert names(geography)[:2] == ["Long Rd & Short St, West End", "Long Rd, Mid"]
    points = layer([Point(town.at(0.2)), Point(town.at(3.9))], name=["West", "East"])
    assert names(with_context_layers(town.geography(), {"names": points})) == ["West", "West", "East", "East"]
    own = geo.build_geography(
        geo.Layer("town", town.squares().assign(NAME=["Ash", "Birch", "Cedar", "Deal"]))
    )
    assert names(with_context_layers(own, {"names": polygons})) == ["Ash", "Birch", "Cedar", "Deal"]
    coded = town.squares().assign(NAME=[f"Block Group {number}" for number in range(4)])
    assert names(geo.build_geography(geo.Layer("town", coded))) == [""] * 4


@pytest.mark.parametrize(
    ("setting", "shapes", "column", "message"),
    [
        ("streets", [box(*town.at(0, 0), *town.at(1, 1))], "name", "holds no streets"),
        ("names", [Point(town.at(1))], "code", "no column of names"),
        ("names", [Point(2, 48)], "name", "near the map"),
    ],
)
def test_a_wrong_layer_is_refused(setting, shapes, column, message):
    with pytest.raises(InputError, match=message):
        with_context_layers(town.geography(), {setting: layer(shapes, **{column: ["Somewhere"]})})


@pytest.mark.parametrize(
    ("text", "alone", "hour"),
    [
        ("2020-01-05T23:59:00", False, 23),
        ("01/05/2020 12:30:00 AM", False, 0),
        ("1/5/2020 1:05 PM", False, 13),
        ("2020-01-05 00:00:00", False, NO_HOUR),
        ("2020-01-05", False, NO_HOUR),
        ("0730", True, 7),
        ("25:00", True, NO_HOUR),
    ],
)
def test_hours_are_read_as_written(text, alone, hour):
    assert hours_of(pa.array([text]), alone).tolist() == [hour]


def test_philadelphias_addresses_name_its_block_groups(shared):
    folder = shared / "data" / "philadelphia"
    geography = geo.build_geography(geo.read_layer(folder / "Census_Block_Groups_2010.zip"))
    tables = [geo.open_table(folder / f"incidents_{year}.csv.gz") for year in (2016, 2017, 2018)]
    found = names(geo.read_incidents(tables, geography).geography)
    assert sum(bool(name) and not name.startswith("Near") for name in found) >= 1325
    assert "Kensington Ave & E Allegheny Ave" in found
    assert [name for name in found if re.search(r"(?<![-\d])\d+\b", name)] == []


def test_a_groups_second_street_lies_along_its_first(tmp_path):
    rows = [
        *along("1 MAIN ST", (0.1, 0.5), (0.9, 0.5), 20),
        *along("1 CROSS ST", (0.5, 0.1), (0.5, 0.9), 3),
        *along("1 FAR ST", (1.5, 0.1), (1.5, 0.9), 10),
    ]
    geography = town.read(town.write_csv(tmp_path / "rows.csv", rows, HEADER)).geography
    assert names(geography, "coarse")[0] == "Main St & Cross St"


def test_a_search_ignores_how_streets_are_spelled():
    assert search_words("North Broad Street and erie AVENUE") < search_words(
        "N Broad St & W Erie Ave, Nicetown"
    )
    assert not search_words("South Broad") < search_words("N Broad St & W Erie Ave")
