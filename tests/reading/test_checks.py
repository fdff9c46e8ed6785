"""The checks of a result, whatever its files looked like."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely

from nhdp.errors import InputError, Note, Question, note_lines, ranked
from nhdp.reading.columns.near_names import with_near_names
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request
from tests.reading import grid

TOTALS = grid.table().groupby("area_id")["count"].sum().tolist()


def points(**more):
    return grid.incidents(**more).drop(columns="area")


def on_hexagons(rows, **options):
    return read_request(Request(points=[rows], **options), lambda _: None, lambda *_: None)


def around(rng, longitude, latitude, rows, spread=0.01):
    x = (longitude + rng.uniform(-spread, spread, rows) + 180) % 360 - 180
    days = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(0, 365, rows), "D")
    return pd.DataFrame(
        {"longitude": x, "latitude": latitude + rng.uniform(-spread, spread, rows), "date": days}
    )


def test_an_ordinary_city_gets_no_warning():
    assert grid.warnings(grid.read(points())) == grid.warnings(grid.read(grid.table())) == ""


def test_a_date_column_that_puts_years_in_one_day_gives_way():
    rows = points()
    days = rows["date"].dt
    reading = grid.read(
        rows.assign(year=days.year, month=days.month, day=days.day, date="1970-01-01 00:00:43")
    )
    assert reading.densities.years == 3
    assert "the date columns disagree" in grid.warnings(reading)


@pytest.mark.parametrize("shape", ["seasons", "doubling"])
def test_a_quiet_start_is_not_stray_dates(shape):
    days = np.arange(365 if shape == "seasons" else 1461)
    rate = 1 - 0.8 * np.cos(2 * np.pi * (days - 20) / 365) if shape == "seasons" else 2 ** (days / 365)
    chosen = np.random.default_rng(0).choice(days, 3000, p=rate / rate.sum())
    reading = grid.read(points().assign(date=pd.Timestamp("2020-01-01") + pd.to_timedelta(chosen, "D")))
    assert reading.densities.ledger.counted == 3000


def test_a_table_of_names_is_matched_to_the_maps_names():
    table = grid.table().replace({"area_id": dict(zip(grid.IDS, grid.NAMES, strict=True))})
    city = grid.areas(name=grid.NAMES).rename(columns={"area_id": "code"})
    assert grid.counts(grid.read(table, fine=city))[grid.NAMES].tolist() == TOTALS
    with pytest.raises(InputError, match="ids"):
        grid.read(table, fine=city, id="code")


def test_a_regions_code_is_not_taken_for_the_districts():
    codes = [f"{number:02}" for number in range(1, 17)]
    table = grid.table().replace({"area_id": dict(zip(grid.IDS, [*codes[:-1], "95"], strict=True))})
    table = table.rename(columns={"area_id": "code_district"}).assign(code_region=["03", "04"] * 24)
    reading = grid.read(table, fine=grid.areas(area_id=codes))
    assert grid.counts(reading).tolist() == TOTALS[:-1]
    assert reading.densities.ledger.outside == 3


def test_numbers_that_match_by_chance_give_way_to_those_that_the_names_bear_out():
    city = grid.areas(area_id=range(1, 17), official=range(16, 0, -1), name=grid.NAMES)
    table = (
        grid.table().assign(area_id=np.repeat(np.arange(16, 0, -1), 3)).rename(columns={"area_id": "code"})
    )
    found = grid.read(table.assign(place=np.repeat(grid.NAMES, 3)), fine=city).densities.named("fine")
    assert found.set_index("name")["count"][grid.NAMES].tolist() == TOTALS
    with pytest.raises(Question, match="fits several columns of the map"):
        grid.read(table, fine=city)


def test_two_columns_of_areas_that_give_different_maps_are_asked_about():
    rng = np.random.default_rng(0)
    rows = points()[["date"]].assign(
        origin=rng.choice(grid.IDS, 3000), destination=rng.choice(grid.IDS, 3000)
    )
    with pytest.raises(Question, match="by origin, 100% of the rows"):
        grid.read(rows)
    assert (
        grid.counts(grid.read(rows, area="origin")).tolist()
        == rows["origin"].value_counts()[grid.IDS].tolist()
    )


def test_names_match_without_accents_and_nearly_if_nothing_else_could():
    names = ["São Brás", "Århus", "Kingston (Vic.)", *grid.NAMES[3:]]
    written = ["sao-bras", "Aarhus", "Kingston", *grid.NAMES[3:]]
    table = grid.table().assign(area_id=np.repeat(written, 3))
    reading = grid.read(table, fine=grid.areas(area_id=names))
    assert grid.counts(reading)[names].tolist() == TOTALS
    assert "Aarhus for Århus, Kingston for Kingston (Vic.)" in grid.warnings(reading)
    exact = grid.read(table, fine=grid.areas(area_id=names), spelling="exact")
    assert exact.densities.left_out["id"].tolist() == ["Kingston (Vic.)", "Århus"]


@pytest.mark.parametrize(
    ("name", "left_over"),
    [
        ("East Harlem", ["West Harlem"]),
        ("Harlem", ["Harlem North"]),
        ("Ward 1", ["Ward 11"]),
        ("Newton", ["Newton Abbot", "Newton Ferrers"]),
    ],
)
def test_a_name_that_could_be_another_place_is_not_matched(name, left_over):
    unit = np.append(np.arange(16), -1).astype(np.int32)
    assert with_near_names([*grid.NAMES, name], unit, [*grid.NAMES, *left_over])[1] == {}


def test_a_land_column_left_over_from_other_areas_gives_way_to_the_shapes():
    city = grid.areas(ALAND20=np.tile([9e5, 6e4, 0, 4e5], 4))
    reading = grid.read(points(), fine=city)
    assert reading.densities.fine["area_km2"].between(0.97, 0.98).sum() == 16
    assert "The shapes are measured instead" in grid.warnings(reading)
    assert "under half the shapes' own area" in grid.warnings(grid.read(points(), fine=city, land="ALAND20"))
    assert grid.warnings(grid.read(points(), fine=city, land="none")) == ""


def test_land_that_water_makes_up_is_trusted():
    land = np.tile([9e5, 6e4, 1e5, 4e5], 4)
    reading = grid.read(points(), fine=grid.areas(ALAND=land, AWATER=9.75e5 - land))
    assert (reading.densities.fine["area_km2"].tolist(), grid.warnings(reading)) == (
        (land / 1e6).tolist(),
        "",
    )


def test_overlapping_areas_are_named():
    city = grid.areas()
    city.loc[16] = ["A16", "W", shapely.union_all(city.geometry[[0, 1, 4, 5]])]
    assert "A16 covers A00, A01, A04, A05" in grid.warnings(
        grid.read(points(), fine=city.set_crs(4326, allow_override=True))
    )


def test_one_name_across_a_border_is_an_area_in_each_district():
    city = grid.areas(area_id=[*grid.IDS[:8], "A04", *grid.IDS[9:]])
    reading = grid.read(points(), fine=city, id="area_id", parent="district")
    assert {"A04 (W)", "A04 (E)"} <= set(grid.counts(reading).index)


def test_dropped_rows_are_set_against_the_chosen_ones_and_a_filter_is_no_loss():
    rows = points(rows=400).assign(offence=["Robbery"] * 40 + ["Theft"] * 360)
    rows.loc[:13, "longitude"] += 1
    reading = grid.read(rows, group="robbery")
    assert "Of the 40 chosen rows, 14 are outside the map" in grid.warnings(reading)
    assert reading.card["Left out"] == "14 of 40 chosen rows (outside the map: 14)"
    assert grid.read(rows, where={"offence": ["Theft"]}).card["Left out"] == "nothing"


def test_an_offence_whose_places_are_withheld_is_named():
    rows = points()
    rows.loc[:99, ["offence", "longitude", "latitude"]] = ["Rape", np.nan, np.nan]
    assert "the map leaves them out: Rape (100 rows)" in grid.warnings(grid.read(rows))


def test_rows_of_one_incident_are_found_though_each_was_moved():
    rows = points(rows=100).assign(case_number=[f"23-{number}" for number in range(100)])
    moved = pd.concat([rows, rows[:40].assign(longitude=rows["longitude"][:40] + 1e-4)])
    assert grid.read(moved, once=True).densities.ledger.counted == 100
    unnamed = grid.read(moved.drop(columns="case_number"), once=True)
    assert "No column of incident ids was found" in grid.warnings(unnamed)


def test_files_with_the_same_incidents_and_no_ids_are_named():
    rows = points()
    assert "1,500 rows at the same points on the same days" in grid.warnings(grid.read(rows, rows[::2]))
    assert grid.warnings(grid.read(rows[::2], rows[1::2])) == ""


def test_a_sheet_of_other_records_for_the_same_dates_is_not_added_unasked(tmp_path):
    rows = points(rows=200)
    other = rows[:50].assign(age=30, sex="F", officer="B")
    with pytest.raises(Question, match="Events has 200 rows, People has 50 rows"):
        grid.read(grid.workbook(tmp_path / "a.xlsx", {"Events": rows, "People": other}))
    named = grid.workbook(tmp_path / "b.xlsx", {"Events": rows, "Arrests": rows[:50]})
    assert grid.read(named).densities.ledger.counted == 200


def test_coordinates_that_fit_no_system_give_way_to_the_areas_ids():
    rows = grid.incidents(rows=300)
    damaged = rows.assign(longitude=9e8 + rows.index, latitude=4e9, area=np.array(grid.IDS)[rows["area"]])
    assert grid.counts(grid.read(damaged)).tolist() == np.bincount(rows["area"]).tolist()


def test_hexagons_cross_the_date_line_and_keep_a_far_city_and_a_near_airport():
    rng = np.random.default_rng(0)
    town = on_hexagons(around(rng, 180, -16.8, 600, 0.02)).densities
    assert town.ledger.counted == 600
    assert len(town.fine) < 100 and town.fine["area_km2"].max() < 1
    coasts = pd.concat([around(rng, -75, 40, 360), around(rng, -122, 37, 60)])
    assert on_hexagons(coasts).densities.ledger.counted == 420
    airport = pd.concat([around(rng, -87.7, 41.8, 6000, 0.1), around(rng, -87.9, 41.8, 30, 0.001)])
    assert on_hexagons(airport).densities.ledger.counted == 6030


def test_hexagons_say_where_the_rows_are_that_they_leave_out():
    rng = np.random.default_rng(0)
    reading = on_hexagons(
        pd.concat([around(rng, -87.7, 41.8, 2000, 0.03), around(rng, -87.7, 43.8, 12, 1e-5)])
    )
    assert reading.densities.ledger.outside == 12
    assert any("with 12, is about 22" in note and "km north of" in note for note in reading.notes)


def test_too_many_hexagons_are_refused_before_any_is_laid(monkeypatch):
    monkeypatch.delattr(shapely, "union_all")
    with pytest.raises(InputError, match="Resolution 11 would take"):
        on_hexagons(around(np.random.default_rng(0), -77, 41, 3000, 1.5), hexagons=11)


def test_streets_and_wards_give_what_names_they_have():
    wards = grid.areas(name=[f"Ward {number}" for number in range(16)])[["name", "geometry"]]
    roads = wards.assign(name=["Elm St", *[""] * 15], geometry=wards.exterior).rename(
        columns={"name": "FULLNAME"}
    )
    names = grid.read(points(), names=[wards], streets=[roads]).densities.named("fine")["name"]
    assert "Elm St" in names[0] and "Ward 15" in names[15]


def test_notes_are_ranked_and_the_slight_ones_folded():
    notes = [
        Note.remark("done"),
        Note.of("some", 0.1),
        "unweighed",
        Note.of("most", 0.9),
        Note.of("few", 0.001),
    ]
    assert ranked(notes) == (["most", "some", "unweighed"], ["few", "done"])
    assert note_lines(notes[:2], str.upper) == [
        "Note: SOME",
        "Also, with little or no effect on the map:",
        "  DONE",
    ]


def test_a_table_that_a_portal_cut_off_is_named():
    months = pd.period_range("2015-01", periods=63, freq="M").astype(str)
    reading = grid.read(grid.table(years=months).rename(columns={"year": "month"})[:1000])
    assert reading.densities.start == date(2015, 1, 1)
    assert ranked(reading.notes)[0][0].startswith("incidents: there are exactly 1,000 rows")
