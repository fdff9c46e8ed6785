"""Dates, rows and areas that a file's format alone would get wrong. All files here are synthetic."""

import zipfile
from dataclasses import replace
from datetime import date, timedelta

import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

import nhdp
from nhdp import geo
from nhdp.errors import InputError
from nhdp.geo.ids import find_ids
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request
from nhdp.workspace.datasets import load_dataset, save_dataset
from tests.geo import town

YEAR = [date(2022, 1, 1) + timedelta(day) for day in range(365)]


def read(folder, rows, header, **more):
    request = Request(
        fine=town.write_boundaries(folder), points=[town.write_csv(folder / "rows.csv", rows, header)], **more
    )
    return read_request(request, lambda _: None, lambda *_: None)


def dated(days):
    return [[day, "Theft", *town.at(0.5)] for day in days]


@pytest.mark.parametrize(
    ("later", "earlier"),
    [("Reported", "Occurred"), ("fecha_inicio", "fecha_hechos"), ("RPT_DT", "FR_DT"), ("date1", "date2")],
)
def test_the_day_of_the_incident_is_preferred_by_name_or_as_the_earlier(tmp_path, later, earlier):
    rows = [
        [day + timedelta(200 * (number % 5 == 0)), *row]
        for number, (day, row) in enumerate(zip(YEAR, dated(YEAR), strict=True))
    ]
    assert read(tmp_path, rows, [later, earlier, *town.HEADER[1:]]).densities.years == 1


def test_a_file_of_a_periods_reports_keeps_every_row_and_says_so(tmp_path):
    rows = [
        [day, day - timedelta(400 * (number % 40 == 0)), "Theft", *town.at(0.5)]
        for number, day in enumerate(YEAR)
    ]
    reading = read(tmp_path, rows, ["report_date", "start_date", *town.HEADER[1:]])
    assert (reading.densities.ledger.counted, reading.card["Date"]) == (
        365,
        "the column report_date, the day of the report",
    )


def test_two_dates_that_nothing_decides_between_are_asked_about(tmp_path):
    rows = [[other, *row] for other, row in zip(YEAR[::-1], dated(YEAR), strict=True)]
    header = ["date_a", "date_b", *town.HEADER[1:]]
    with pytest.raises(InputError, match="by date_a, the first rows run from 2022-01-01") as refusal:
        read(tmp_path, rows, header)
    assert refusal.value.about == ("date",)
    assert read(tmp_path, rows, header, date="date_b").densities.ledger.counted == 365


def test_late_reports_do_not_stretch_the_period_and_an_old_dataset_keeps_its_own(tmp_path):
    late = [date(2021, 12, 31) - timedelta(int(1.3**step)) for step in range(22)]
    dataset = town.read(town.write_csv(tmp_path / "rows.csv", dated([*late, *YEAR * 3])))
    densities = load_dataset(save_dataset("Town", dataset).id).densities(geo.Selection())
    assert (densities.years, densities.ledger.filtered_out) == (1, 22)
    assert "22 rows" in densities.notes[0]
    assert replace(dataset, recorded=None).period.start == min(late)


@given(st.integers(0, 2**16), st.sampled_from([0.1, 1, 8]), st.sampled_from([0, 0.5]))
def test_an_honest_period_is_never_cut(tmp_path_factory, seed, rate, seasons):
    rates = rate * (1 + seasons * np.cos(np.arange(365) * 2 * np.pi / 365 + seed))
    days = np.repeat(YEAR, np.random.default_rng(seed).poisson(rates))
    dataset = town.read(town.write_csv(tmp_path_factory.mktemp("rows") / "rows.csv", dated(days)))
    assert dataset.densities(geo.Selection()).ledger.counted == len(days)


def test_a_month_with_only_late_reports_is_noted(tmp_path):
    days = [day for day in YEAR * 2 if day.month != 6] + [date(2022, 6, day) for day in (6, 12, 18, 24)]
    assert (
        "almost no rows for 1 month of this period (2022-06)"
        in read(tmp_path, dated(days), town.HEADER).notes[0]
    )


def test_a_count_column_is_honoured_with_its_withdrawals(tmp_path):
    rows = [
        ["2021-12-30", "Theft", *town.at(0.5), 3],
        ["2022-01-05", "THEFT", *town.at(0.5), "−1"],
        ["2022-01-06", "Arson", *town.at(1.5), 1],
        ["2022-01-07", "Theft", *town.at(1.5), -1],
        ["2022-01-08", "Theft", *town.at(2.5), ""],
    ]
    reading = read(tmp_path, rows, header := [*town.HEADER, "OffenseCount"])
    assert (reading.densities.fine["count"].tolist(), reading.densities.ledger.no_count) == ([2, 1, 0, 0], 1)
    assert "1 match no earlier report" in " ".join(reading.notes)
    assert town.counts(load_dataset(save_dataset("Town", town.read(tmp_path / "rows.csv")).id)) == [
        2,
        1,
        0,
        0,
    ]
    assert read(tmp_path, rows, header, count="none").densities.fine["count"].tolist() == [2, 2, 1, 0]
    assert read(tmp_path, rows, [*town.HEADER, "victim_count"]).densities.fine["count"].sum() == 5


def test_rows_are_placed_by_their_areas_id_and_the_unmatched_are_listed(tmp_path):
    ids = [town.IDS[0], town.IDS[0].lstrip("0"), town.IDS[2], town.IDS[3], "999", ""]
    densities = read(
        tmp_path, [["2022-03-15", "Theft", id] for id in ids], ["date", "offence", "where"]
    ).densities
    assert (densities.fine["count"].tolist(), densities.ledger.outside, densities.ledger.no_location) == (
        [2, 0, 1, 1],
        1,
        1,
    )
    assert densities.geography.unmatched == (("rows.csv", "999", "not on the map"),)
    rows = [[*row, town.IDS[3]] for row in town.ROWS]
    assert read(tmp_path, rows, [*town.HEADER, "unit"], area="unit").densities.fine["count"].tolist() == [
        0,
        0,
        0,
        7,
    ]


def test_chosen_rows_with_no_location_are_warned_of(tmp_path):
    rows = [*dated(YEAR), ["2022-05-01", "Rape", "", ""]]
    assert "None of the 1 chosen row" in read(tmp_path, rows, town.HEADER, group="violent").notes[0]


def test_of_a_zip_only_the_incidents_are_read_unless_others_are_picked(tmp_path):
    with zipfile.ZipFile(inner := tmp_path / "inner.zip", "w") as archive:
        archive.write(town.write_csv(tmp_path / "a.csv", dated(YEAR[:5])), "offences.csv")
        archive.write(
            town.write_csv(tmp_path / "b.csv", dated(YEAR[:3]), ["date", "charge", "lon", "lat"]),
            "arrests.csv",
        )
    with zipfile.ZipFile(outer := tmp_path / "outer.zip", "w") as archive:
        archive.write(inner, "inner.zip")
    request = Request(fine=town.write_boundaries(tmp_path), points=[outer])
    usual, picked = (
        read_request(each, lambda _: None, lambda *_: None)
        for each in (request, replace(request, table=["arrest"]))
    )
    assert (usual.densities.ledger.rows, picked.densities.ledger.rows) == (5, 3)
    assert "arrests.csv" in usual.notes[0]


def built(frame, coarse=None, **columns):
    fine = geo.Layer("areas", frame)
    coarse = coarse if coarse is None else geo.Layer("large", coarse)
    return geo.build_geography(fine, coarse, geo.guess_boundary_columns(fine, coarse, **columns))


@pytest.mark.parametrize(
    "figures", [{"Einwohner": [5, 9, 7, 8]}, {"v": [5, 9, 7, 5]}, {"v": [0.123, 0.456, 0.789, 0.987]}, {}]
)
def test_a_measurement_is_never_the_id(figures):
    assert built(town.squares()[["geometry"]].assign(**figures)).fine["id"].tolist() == ["1", "2", "3", "4"]


def test_distant_namesakes_stay_apart_and_pieces_of_one_area_join():
    frame = town.squares()[["geometry"]].assign(name=["Centre", "Hill", "Bay", "Centre"])
    halves = [box(*town.at(start, 0), *town.at(start + 2, 1)) for start in (0, 2)]
    large = gpd.GeoDataFrame({"district": ["W", "E"]}, geometry=halves, crs=4326)
    for geography in (built(frame, large), built(frame.assign(ward=list("WWEE")), parent="ward")):
        assert geography.fine["id"].tolist() == ["Bay", "Centre (E)", "Centre (W)", "Hill"]
    assert len(built(frame.assign(ward=list("WEEW")), id="name", parent="ward").fine) == 3


def test_the_tracts_of_two_counties_are_not_merged():
    frame = town.squares().assign(
        GEOID=["060750100001", "060750100002", "060810100001", "060810100002"], TRACTCE="010000"
    )
    assert built(frame, parent="TRACTCE").coarse["id"].tolist() == ["06075010000", "06081010000"]


@pytest.mark.parametrize(
    ("wanted", "known", "found"),
    [
        (["G06007500100001", "G0600750"], ["06075", "060750100001"], [1, 0]),
        (["2", "200", "8.1", "Census Tract 9.02"], ["020000", "000200", "000810", "000902"], [1, 0, 2, 3]),
        (["000801", "000900"], ["9", "8.01"], [1, 0]),
        (["8.01"], ["06075000801", "06075000900"], [0]),
        (["8.01"], ["06075000801", "06081000801"], [-1]),
        (["1", "2"], ["000100", "000200"], [-1, -1]),
    ],
)
def test_ids_match_across_their_usual_spellings(wanted, known, found):
    assert find_ids(wanted, known).tolist() == found


def test_a_figure_that_equals_an_id_by_chance_is_not_joined_on(tmp_path):
    rows = [["north", town.IDS[1], 1], ["south", 12, 2], ["east", 13, 3]]
    with pytest.raises(InputError, match="no column holds the ids"):
        geo.join_table(
            town.geography(), geo.open_table(town.write_csv(tmp_path / "t.csv", rows, ["side", "a", "b"]))
        )


def test_one_level_is_clustered_mapped_and_offered_a_parent(tmp_path):
    areas, incidents = nhdp.sample_city()
    areas = areas[["ALAND", "geometry"]].assign(
        cell=[f"c{n}" for n in range(len(areas))], half=areas["GEOID"].str[8]
    )
    result = nhdp.analyze(areas, incidents, progress=False)
    assert "a column that could name them: half" in " ".join(result.notes)
    assert (result.fine["fine_cluster"].max(), len(result.zones) > 3) == (5, True)
    assert not [sentence for sentence in result.findings if "large area" in sentence]
    result.save(tmp_path / "report.html")
    assert "Density by large area" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    result.save(tmp_path / "run.nhdp")
    assert nhdp.load(tmp_path / "run.nhdp").findings == result.findings
