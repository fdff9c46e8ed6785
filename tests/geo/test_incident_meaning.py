import random
from datetime import date

import numpy as np
import pyarrow as pa
import pyproj
import pytest
import shapely
from typer.testing import CliRunner

from nhdp import geo
from nhdp.cli import cli
from nhdp.errors import InputError
from nhdp.geo.periods import Period, day_of_number
from nhdp.reading.checks.repeats import repeats_at_a_glance
from nhdp.reading.resolve.files import guess_each
from nhdp.reading.values.case_numbers import NO_ID, id_hashes
from nhdp.reading.values.dates import parse_days, without_time
from tests.geo import town

FEET = pyproj.Transformer.from_crs(4326, 2227, always_xy=True).transform
SPOTS = [town.at(0.5), town.at(0.4, 0.2), town.at(1.5), town.at(3.5, 0.9)]
DAYS = ["2021-01-15", "2021-02-02", "2021-03-03", "2021-12-31"]
COUNTS = [2, 1, 0, 1]


@pytest.fixture
def write(tmp_path):
    def write(header, cells, name="incidents.csv"):
        """``cells`` makes a row from its day, longitude and latitude."""
        rows = [cells(day, *spot) for day, spot in zip(DAYS, SPOTS, strict=True)]
        return town.write_csv(tmp_path / name, rows, header.split(","))

    return write


def ewkb(x, y, srid):
    return shapely.to_wkb(shapely.set_srid(shapely.Point(x, y), srid), hex=True, include_srid=True)


POINTS = {
    "WKT": lambda x, y: f"POINT ({x} {y})",
    "WKT with a height": lambda x, y: f"Point Z({x} {y} 12)",
    "WKT, swapped": lambda x, y: f"POINT({y} {x})",
    "EWKT in feet": lambda x, y: "SRID=2227;POINT({} {})".format(*FEET(x, y)),
    "WKB": lambda x, y: shapely.Point(x, y).wkb_hex.lower(),
    "EWKB in feet": lambda x, y: ewkb(*FEET(x, y), 2227),
    "pair": lambda x, y: f"({y}, {x})",
    "bare pair, longitude first": lambda x, y: f"{x},{y}",
    "pair after an address": lambda x, y: f"12 Oak St\n({y}, {x})",
    "decimal commas": lambda x, y: f"({y}; {x})".replace(".", ","),
    "GeoJSON": lambda x, y: shapely.to_geojson(shapely.Point(x, y)),
}


@pytest.mark.parametrize("form", POINTS)
def test_a_point_can_be_in_one_cell(write, form):
    assert town.counts(town.read(write("date,spot", lambda d, x, y: [d, POINTS[form](x, y)]))) == COUNTS


@pytest.mark.parametrize("blank", ["", "NA", "POINT EMPTY", "POINT (0 0)", "(-1.0, -1.0)", ewkb(0, 0, 2227)])
def test_a_placeholder_is_no_location(write, blank):
    path = write("date,geom", lambda d, x, y: [d, blank if d == DAYS[0] else f"POINT ({x} {y})"])
    assert town.read(path).densities(geo.Selection()).ledger.no_location == 1


@pytest.mark.parametrize(
    "header",
    [
        "FECHA HECHO,Delito,Longitud,Latitud",
        "Data da Ocorrência,Natureza,LONGITUDE,LATITUDE",
        "Date des faits,Type d'infraction,Coordonnée X,Coordonnée Y",
        "Tatzeit,Straftat,Längengrad,Breitengrad",
    ],
)
def test_files_in_other_languages_and_forms_load_together(write, header):
    first = write("Date,Offense,geom", lambda d, x, y: [d, "Arson", f"POINT ({x} {y})"], "first.csv")
    dataset = town.read(first, write(header, lambda d, x, y: [d, "Robo" if d > DAYS[2] else "(null)", x, y]))
    assert town.counts(dataset) == [2 * count for count in COUNTS]
    assert town.counts(dataset, where={"Offense": ["Robo"]}) == [0, 0, 0, 1]
    assert dataset.choices["Offense"] == ("", "Arson", "Robo")


@pytest.mark.parametrize("swapped", [DAYS, DAYS[:1], DAYS[1:]])
def test_swapped_coordinates_are_read_rightly_and_noted(write, swapped):
    dataset = town.read(write("date,lon,lat", lambda d, x, y: [d, y, x] if d in swapped else [d, x, y]))
    assert town.counts(dataset) == COUNTS
    assert f"wrong way round in {len(swapped)} row" in dataset.notes[0]


def test_feet_among_degrees_are_recovered_from_another_column(write):
    path = write(
        "date,lon,lat,geom", lambda d, x, y: [d, *(FEET(x, y) if d == DAYS[3] else (x, y)), ewkb(x, y, 4326)]
    )
    dataset = town.read(path)
    assert town.counts(dataset) == COUNTS
    assert "in 1 row. Those were placed by geom" in dataset.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "03/31/2024 11:30 PM",
        "31/03/2024 9 pm",
        "31.03.2024 um 14:30 Uhr",
        "2024-03-31T23:30:00-05:00",
        "20240331235900",
        "45382.98",
        "1711886400000",
        "domingo, 31 de marzo de 2024",
        "31 de Março de 2024",
        "31 mars 2024 à 14h30",
        "31. März 2024",
        "Sun, 31 Mar 2024 10:00:00 GMT",
        "March 31st, 2024",
    ],
)
def test_ways_to_write_a_day(text):
    (day,), resolution = parse_days(without_time(pa.array([text])).to_pylist(), None, "file")
    assert (day_of_number(day), resolution) == (date(2024, 3, 31), "day")


@pytest.mark.parametrize(
    "text", ["2024-08", "202408", "08/2024", "août 2024", "ago-24", "agosto de 2024", "2024 Aug"]
)
def test_ways_to_write_a_month(text):
    (day,), resolution = parse_days([text], None, "file")
    assert (day_of_number(day), resolution) == (date(2024, 8, 1), "month")


@pytest.mark.parametrize(
    ("header", "cells", "start"),
    [
        ("Año,Mes", lambda d: [d[:4], {"01": "Enero", "02": "Febrero"}.get(d[5:7], d[5:7])], 1),
        ("YEAR,MONTH,DAY", lambda d: d.split("-"), 15),
        ("Month", lambda d: [f"{d[:7]}-01"], 1),
    ],
)
def test_dates_in_several_columns_and_months_saved_as_days(write, header, cells, start):
    rows = town.read(write(f"lon,lat,{header}", lambda d, x, y: [x, y, *cells(d)])).rows
    assert rows.period == (date(2021, 1, start), date(2021, 12, 31))
    assert rows.resolution == ("month" if start == 1 else "day")


def test_a_file_with_the_same_header_settles_the_order_of_day_and_month(write):
    unsure = write("date,lon,lat", lambda d, x, y: ["02/03/2021", x, y], "unsure.csv")
    sure = write("date,lon,lat", lambda d, x, y: ["25/03/2021", x, y])
    assert town.read(unsure, sure).rows.period.start == date(2021, 3, 2)


def test_a_utc_stamp_is_noted_only_when_there_is_no_local_date(write):
    both = write("time,lon,lat,day", lambda d, x, y: [f"{d}T03:00:00Z", x, y, d], "both.csv")
    only = write("time,lon,lat", lambda d, x, y: [f"{d}T03:00:00Z", x, y])
    assert not town.read(both).notes
    assert "days are taken in UTC" in town.read(only).notes[0]


def test_rows_with_no_dates_cover_the_stated_period(write):
    path = write("lon,lat", lambda d, x, y: [x, y])
    with pytest.raises(InputError, match="give the period that it covers"):
        town.read(path)
    columns = geo.IncidentColumns("lon", "lat", period=Period(date(2020, 1, 1), date(2021, 12, 31)))
    result = town.read(path, columns=columns).densities(geo.Selection())
    assert (result.years, result.fine["count"].tolist()) == (2, COUNTS)


def test_rows_are_one_incident_if_they_share_an_id_and_a_date(tmp_path):
    ids = ["A1", "A1", "A2", "", "", "2.02E+11", "2.02E+11", "A1"]
    rows = [[id_, DAYS[i == 7], *SPOTS[0]] for i, id_ in enumerate(ids)]
    path = town.write_csv(tmp_path / "cases.csv", rows, ["Case Number", "date", "lon", "lat"])
    assert town.read(path).rows.incident.tolist() == [0, 0, -1, -1, -1, -1, -1, -1]


def test_a_code_shared_by_different_places_is_not_taken_for_an_id(write):
    path = write("Crime ID,date,lon,lat", lambda d, x, y: [1 + (d > DAYS[1]), d, x, y])
    assert geo.guess_incident_columns(geo.open_table(path)).incident is None


def test_hashes_tell_ids_apart_whatever_their_neighbours():
    chance = random.Random(0)
    ids = sorted({"1" + "".join(chance.choices("01AB", k=chance.randrange(40))) for _ in range(3000)})
    hashes = id_hashes(pa.array(ids))
    assert len(set(hashes) - {NO_ID}) == len(ids)
    assert [id_hashes(pa.array([f" 0{text}.00"]))[0] for text in ids[:50]] == hashes[:50].tolist()


def test_repeats_are_noticed_before_and_after_loading(write):
    one = write("Case No,date,lon,lat", lambda d, x, y: [f"C{d}", d, x, y], "one.csv")
    resaved = write("Fecha,geom", lambda d, x, y: [d.replace("-", "/"), f"POINT ({x} {y})"], "resaved.csv")
    later = write("Case No,date,lon,lat", lambda d, x, y: [f"C{d}", max(d, DAYS[2]), x, y], "later.csv")
    for other, before, after in [
        (one, "same file", "same file"),
        (resaved, "same rows", "same dates and places"),
        (later, "overlap", "overlap in 2 incidents"),
    ]:
        tables = [geo.open_table(one), geo.open_table(other)]
        assert before in repeats_at_a_glance(tables, guess_each(tables, None))[0]
        assert after in town.read(one, other).notes[0]


def test_the_command_asks_each_question_and_takes_the_answer(write, tmp_path):
    def run(path, *flags):
        files = ["--fine", town.write_boundaries(tmp_path), "--points", path, "--out", tmp_path / "out.csv"]
        result = CliRunner().invoke(cli, ["densities", *map(str, files), *flags])
        return f"{result.output} {result.exception}"

    path = write("date,x,y", lambda d, x, y: ["02/03/2021", *FEET(x, y)])
    assert "--crs EPSG:2227" in run(path)
    assert "--day-first or --month-first" in run(path, "--crs", "2227")
    assert "2021-03-02 to" in run(path, "--crs", "2227", "--day-first")
    assert "(2.00 years)" in run(path, "--crs=2227", "--date=none", "--from=2020-01-01", "--to=2021-12-31")
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=2).tolist() == COUNTS
