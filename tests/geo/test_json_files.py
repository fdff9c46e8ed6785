"""JSON as portals give it, whole or a page at a time."""

import json
import zipfile

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdp import geo
from nhdp.errors import InputError
from nhdp.reading.formats.json_records import records_frame
from nhdp.reading.formats.opening import open_tables
from nhdp.reading.values.points import points_in
from tests.geo import town

ROWS = town.ROWS[:4]
RECORDS = [dict(zip(town.HEADER, row, strict=True)) for row in ROWS]


def point(x, y):
    return {"type": "Point", "coordinates": [x, y]}


def collection(rows=ROWS, **more):
    features = [{"type": "Feature", "properties": {"date": r[0]}, "geometry": point(*r[2:])} for r in rows]
    return {"type": "FeatureCollection", "features": features, **more}


def esri(rows, **more):
    features = [{"attributes": {"date": row[0]}, "geometry": {"x": row[2], "y": row[3]}} for row in rows]
    return {"features": features, **more}


def written(folder, *contents):
    paths = [folder / f"{number}.json" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_text(json.dumps(content))
    return paths


def read(*paths):
    return geo.read_incidents(open_tables(paths), town.geography())


def zipped(folder, members):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return folder / "all.zip"


SOCRATA_COLUMNS = [
    {"name": "created_at", "dataTypeName": "meta_data"},
    {"name": "When", "dataTypeName": "calendar_date"},
    {"name": "Place", "subColumnTypes": ["human_address", "latitude", "longitude"]},
]
WHOLE = {
    "a point": [{"date": row[0], "location": point(*row[2:])} for row in ROWS],
    "a nested point": [{"date": row[0], "place": {"geo": point(*row[2:])}} for row in ROWS],
    "nested twice": [{"date": row[0], "place": {"geo": {"lon": row[2], "lat": row[3]}}} for row in ROWS],
    "a field called attributes": [record | {"attributes": {"night": True}} for record in RECORDS],
    "a deep value": [record | {"notes": json.loads('{"a":' * 500 + "1" + "}" * 500)} for record in RECORDS],
    "rows.json": {
        "meta": {"view": {"columns": SOCRATA_COLUMNS}},
        "data": [[1_700_000_000, row[0], [None, str(row[3]), str(row[2])]] for row in ROWS],
    },
    "all of a query": {"result": {"fields": [{"id": "date"}], "records": RECORDS, "total": 4}},
    "a total of something else": {"data": RECORDS, "total": 900},
}


@pytest.mark.parametrize("form", WHOLE)
def test_a_whole_answer_is_read_with_no_note(tmp_path, form):
    dataset = read(*written(tmp_path, WHOLE[form]))
    assert (town.counts(dataset), dataset.notes) == (town.COUNTS, ())


@given(st.floats(-180, 180), st.floats(-90, 90))
def test_a_geojson_point_keeps_its_longitude_first(x, y):
    cells = records_frame([{"at": point(x, y)}], "a.json")["at.coordinates"]
    assert points_in(pa.array(cells, pa.string())).ravel().tolist() == [x, y]


def test_a_list_for_each_year_is_read_and_another_kind_is_named(tmp_path):
    content = {"2020": RECORDS[:3], "2021": RECORDS[3:], "stations": [{"name": "North"}]}
    dataset = read(*written(tmp_path, content))
    assert town.counts(dataset) == town.COUNTS
    assert dataset.notes == (
        "0.json: each of these lists is a table: 2020, 2021.",
        "0.json: not read, as another kind of list: stations.",
    )


def test_a_point_with_null_coordinates_is_one_row_with_no_location(tmp_path):
    dataset = read(*written(tmp_path, collection([*ROWS, ["2020-02-02", "", None, None]])))
    assert (town.counts(dataset), len(dataset.rows.day)) == (town.COUNTS, 5)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (collection(exceededTransferLimit=True), "it has more rows"),
        (collection(properties={"exceededTransferLimit": True}), "it has more rows"),
        (collection(numberMatched=9), "it has 9 rows, and 4 were given"),
        ({"result": {"records": RECORDS, "total": 2000}}, "it has 2,000 rows, and 4 were given"),
        ({"total_count": 5, "results": RECORDS}, "it has 5 rows, and 4 were given"),
    ],
)
def test_one_page_of_a_query_gets_a_note(tmp_path, content, said):
    (note,) = read(*written(tmp_path, content)).notes
    assert note.startswith("0.json is one page of a query") and said in note


def test_all_the_pages_of_a_query_are_read_together(tmp_path):
    dataset = read(
        *written(tmp_path, *({"records": part, "total": 4} for part in (RECORDS[:3], RECORDS[3:])))
    )
    assert (town.counts(dataset), dataset.notes) == (town.COUNTS, ())


def test_a_whole_query_does_not_make_up_for_another(tmp_path):
    queries = {"records": RECORDS[:3], "total": 3}, {"records": RECORDS[3:], "total": 2}
    (note,) = read(*written(tmp_path, *queries)).notes
    assert note.startswith("1.json is one page of a query")


def test_esri_pages_need_their_last_one(tmp_path):
    first = esri(ROWS[:3], exceededTransferLimit=True)
    last = esri(ROWS[3:])
    dataset = read(zipped(tmp_path, {"1.json": json.dumps(first), "2.json": json.dumps(last)}))
    assert town.counts(dataset) == town.COUNTS
    assert "If each file is a query of its own, the counts are too low" in dataset.notes[0]
    with pytest.raises(InputError, match="only the first page"):
        read(*written(tmp_path, first, first))


def test_one_page_of_boundaries_is_refused(tmp_path):
    (path,) = written(tmp_path, json.loads(town.squares().to_json()) | {"exceededTransferLimit": True})
    with pytest.raises(InputError, match="only the first page"):
        geo.read_layer(path)


@pytest.mark.parametrize(("rows", "is_noted"), [(1000, True), (1001, False)])
def test_exactly_a_portals_limit_of_rows_gets_a_note(tmp_path, rows, is_noted):
    dataset = town.read(town.write_csv(tmp_path / "rows.csv", (ROWS * 300)[:rows]))
    assert any("exactly 1,000 rows" in note for note in dataset.notes) == is_noted


@pytest.mark.parametrize(("name", "text"), [("b.json", '[{"date": "2021'), ("b.kml", "<kml><Document><Pla")])
def test_a_damaged_file_in_a_zip_stops_the_reading(tmp_path, name, text):
    with pytest.raises(InputError, match=rf"all\.zip \({name}\) is (damaged|not valid JSON)"):
        read(zipped(tmp_path, {"a.json": json.dumps(RECORDS), name: text}))


def test_a_description_in_a_zip_is_passed_over(tmp_path):
    dataset = read(zipped(tmp_path, {"a.json": json.dumps(RECORDS), "about.json": '{"title": "Crime"}'}))
    assert town.counts(dataset) == town.COUNTS
    assert dataset.notes == ("all.zip: not read, as hidden or not a table of data: about.json.",)


def test_endless_nested_keys_are_refused(tmp_path):
    records = [{"tags": {f"{row}-{key}": 1 for key in range(30)}} for row in range(700)]
    with pytest.raises(InputError, match="limit of 20,000 columns"):
        open_tables(written(tmp_path, records))
