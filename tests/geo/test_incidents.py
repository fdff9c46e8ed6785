import gzip
import re
import unicodedata
from datetime import date

import pytest

from nhdp import geo
from nhdp.errors import InputError
from nhdp.reading.formats import delimited
from tests.geo import town


@pytest.fixture
def path(tmp_path):
    return town.write_csv(tmp_path / "incidents.csv")


@pytest.fixture(params=[40, 1 << 20], ids=["small blocks", "one block"])
def any_block_size(request, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", request.param)


def with_dates(form):
    return lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", form, text).encode()


SAVED_AS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "macOS accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title and empty rows": lambda text: f"Crime, by month\n\n{text},,,\n\n".encode(),
    "repeated header": lambda text: text.replace("2021-03", ",".join(town.HEADER) + "\n2021-03").encode(),
    "padded": lambda text: text.replace(",", " , ").encode(),
    "short rows": lambda text: text.replace(",,\n", "\n").encode(),
    "null words": lambda text: text.replace(",,\n", ",NA,(null)\n").encode(),
    "line break in a cell": lambda text: text.replace("Arson", '"Ar\nson"').encode(),
    "inch mark": lambda text: text.replace("Arson", 'Knife 5" long').encode(),
    "US dates": with_dates(r"\2/\3/\1 11:30:00 PM"),
    "day first": with_dates(r"\3/\2/\1"),
    "time zones": with_dates(r"\1-\2-\3T23:30:00-05:00"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_the_way_a_file_is_saved_does_not_matter(path, form, any_block_size):
    path.write_bytes(SAVED_AS[form](path.read_text(encoding="utf-8")))
    dataset = town.read(path)
    result = dataset.densities(geo.Selection())
    assert result.ledger == geo.Ledger(rows=7, counted=4, no_location=2, outside=1, shared=1)
    assert result.fine["count"].tolist() == town.COUNTS
    assert town.counts(dataset, where={"offence": ["Théft"]}, start="2020-07-20") == [0.5, 0.5, 0, 0]
    assert (result.start, result.end) == (date(2020, 1, 1), date(2021, 12, 31))


def test_files_may_order_spell_and_have_columns_differently(path, tmp_path):
    header = ["Latitude", "Weapon", "LONGITUDE", "Offence", "Date"]
    x, y = town.at(3.5)
    other = town.write_csv(tmp_path / "other.csv", [[y, "gun", x, "Arson", "31 Jan 2021"]], header)
    dataset = town.read(path, other)
    assert town.counts(dataset, where={"offence": ["Arson"]}) == [0, 0, 1, 1]
    assert town.counts(dataset, where={"Weapon": ["gun"]}) == [0, 0, 0, 1]


def test_odd_rows_are_accounted_for_and_noted(tmp_path, any_block_size):
    odd = [
        ["2020-02-02", "Arson", 5995436.2, 2086543.9],
        ["unknown", "Arson", *town.at(0.5)],
        ["2020-02-02", "Theft", "petty", *town.at(0.5)],
    ]
    dataset = town.read(town.write_csv(tmp_path / "odd.csv", town.ROWS + odd))
    ledger = dataset.densities(geo.Selection()).ledger
    assert (ledger.rows, ledger.other_units, ledger.no_date, ledger.malformed) == (10, 1, 1, 1)
    for told in ("feet or metres", "unknown", "line 11"):
        assert told in " ".join(dataset.notes)


def test_the_same_file_twice_is_noted(path):
    assert "counts twice" in town.read(path, path).notes[0]


def test_months_cover_their_whole_length(tmp_path):
    path = town.write_csv(tmp_path / "months.csv", [["2021-02", "Arson", *town.at(0.5)]])
    assert town.read(path).densities(geo.Selection()).years == 28 / 365


def test_the_order_of_day_and_month_is_asked_for_when_nothing_settles_it(tmp_path):
    path = town.write_csv(tmp_path / "few.csv", [["01/02/2021", "Arson", *town.at(0.5)]])
    with pytest.raises(InputError, match="01/02/2021 could have the day or the month first"):
        town.read(path)
    columns = geo.IncidentColumns("longitude", "latitude", "date", day_first=True)
    assert town.read(path, columns=columns).rows.period.start == date(2021, 2, 1)


def test_guesses_prefer_degrees_and_the_local_date_of_the_incident(tmp_path):
    header = ["Updated On", "stamp_time", "Date", "X", "Y", "Lng", "Lat", "Description", "Primary Type"]
    row = ["2022-01-01", "2021-01-02 03:00:00+00", "2021-01-01", 6e6, 2e6, *town.at(0.5), "Bag", "Theft"]
    table = geo.open_table(town.write_csv(tmp_path / "wide.csv", [row], header))
    assert geo.guess_incident_columns(table) == geo.IncidentColumns("Lng", "Lat", "Date", "Primary Type")
    assert geo.guess_incident_columns(table, "EPSG:2227").x == "X"


BROKEN = {
    "is empty": lambda text: b"",
    "no rows": lambda text: text.splitlines()[0].encode(),
    "cut short": lambda text: gzip.compress(text.encode())[:-20],
    "Excel workbook": lambda text: b"PK\x03\x04" + text.encode(),
    "line 3 is never closed": lambda text: text.replace("15,Robbery", '15,"Robbery').encode(),
    "holds the longitude": lambda text: text.replace("longitude", "where").encode(),
    "feet or metres": lambda text: text.replace("-122.", "5990").encode(),
    "falls on the map": lambda text: text.replace("-122.", "-75.").encode(),
    "not a plain number": lambda text: text.replace("-122.", "west 122.").encode(),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_refusal_names_the_file_and_the_cause(path, cause, any_block_size):
    path.write_bytes(BROKEN[cause](path.read_text(encoding="utf-8")))
    with pytest.raises(InputError, match=rf"incidents\.csv.*{cause}"):
        town.read(path)
