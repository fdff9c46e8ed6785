import json
import shutil
import zipfile

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdp import geo
from nhdp.errors import InputError
from nhdp.reading.values.numbers import coordinates
from nhdp.reading.values.points import points_in
from tests.geo import town

ROWS = pd.DataFrame(town.ROWS[:4], columns=town.HEADER)
RECORDS = ROWS.to_dict("records")
POINTS = gpd.GeoDataFrame(
    ROWS[["date", "offence"]], geometry=gpd.points_from_xy(ROWS["longitude"], ROWS["latitude"]), crs=4326
)


def in_zip(path, source, name):
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(source, name)


def kml(path, frame):
    """By GDAL, which is independent of our reader."""
    frame.to_file(plain := path.with_suffix(".kml"), driver="KML")
    if path.suffix == ".kmz":
        in_zip(path, plain, "doc.kml")


def geodatabase(path, frame):
    frame.to_file(path.with_suffix(".gdb"), driver="OpenFileGDB")
    shutil.make_archive(path.with_suffix(""), "zip", path.parent, path.with_suffix(".gdb").name)


def esri(path, frame):
    def shape(each):
        return (
            {"x": each.x, "y": each.y}
            if each.geom_type == "Point"
            else {"rings": [list(each.exterior.coords)]}
        )

    features = [
        {"attributes": row, "geometry": shape(row.pop("geometry"))}
        for row in frame.to_crs(3857).to_dict("records")
    ]
    path.write_text(
        json.dumps({"spatialReference": {"wkid": 102100, "latestWkid": 3857}, "features": features})
    )


def nested_zip(path, frame):
    kml(inner := path.with_suffix(".kmz"), frame)
    in_zip(path, inner, "inner.kmz")


LAYERS = {
    "a.kml": kml,
    "a.kmz": kml,
    "a.fgb": lambda path, frame: frame.to_file(path),
    "a.zip": geodatabase,
    "nested.zip": nested_zip,
    "a.json": esri,
    "a.csv": lambda path, frame: frame.to_csv(path, index=False),
}
TABLES = {
    "records.json": lambda path: path.write_text(json.dumps(RECORDS, indent=1)),
    "ckan.json": lambda path: path.write_text(
        json.dumps({"result": {"fields": [{"id": n} for n in range(9)], "records": RECORDS}})
    ),
    "nested.json": lambda path: path.write_text(
        json.dumps(
            [{"date": row[0], "place": {"longitude": row[2], "latitude": row[3]}} for row in town.ROWS[:4]]
        )
    ),
    "lines.jsonl": lambda path: path.write_text("".join(json.dumps(record) + "\r\n" for record in RECORDS)),
    "features.jsonl": lambda path: path.write_text("\n".join(map(json.dumps, POINTS.iterfeatures()))),
    "new.dta": lambda path: ROWS.assign(date=pd.to_datetime(ROWS["date"])).to_stata(path, version=118),
    "old.dta": lambda path: ROWS.to_stata(path, version=114),
}


@pytest.mark.filterwarnings("ignore:.*(Integer64|Layer name).*")
@pytest.mark.parametrize("name", LAYERS)
def test_boundaries_and_points_read_the_same_in_every_format(tmp_path, name):
    (areas := tmp_path / "areas").mkdir()
    LAYERS[name](areas / name, town.squares())
    fine = geo.build_geography(geo.read_layer(areas / name)).fine
    assert (fine["id"].tolist(), fine["area_km2"].tolist()) == (town.IDS, [1, 0.5, 2, 1])
    assert fine.total_bounds == pytest.approx(town.squares().total_bounds, abs=1e-7)
    LAYERS[name](tmp_path / name, POINTS)
    assert town.counts(town.read(tmp_path / name)) == town.COUNTS


@pytest.mark.parametrize("name", TABLES)
def test_records_read_the_same_in_every_format(tmp_path, name):
    TABLES[name](tmp_path / name)
    assert town.counts(town.read(tmp_path / name)) == town.COUNTS


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from(["{}°{}'{}\"W", "W {} {} {}", "-{}° {}′ {}″", "{}:{}:{}W"]),
)
def test_degrees_minutes_and_seconds(degrees, minutes, tenths, form):
    text = form.format(degrees, minutes, tenths / 10)
    assert coordinates(pa.array([text, "12N"])) == pytest.approx(
        [-(degrees + minutes / 60 + tenths / 36_000), float("nan")], nan_ok=True
    )


def test_a_pair_of_angles_in_one_cell():
    assert points_in(pa.array(["39°57'00\"N 75°09'36\"W"])).ravel() == pytest.approx([-75.16, 39.95])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.7z", b"7z\xbc\xaf\x27\x1c", "is a 7-Zip archive"),
        ("a.sav", b"$FL2@(#) SPSS", "is an SPSS file"),
        ("a.pdf", b"%PDF-1.4", "is a PDF"),
        ("a.kml", b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "damaged"),
        (
            "a.kml",
            b"<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>",
            "links are never opened",
        ),
        ("a.fgb", b"fgb\x03fgb\x00 PROJCRS[PARAMETERFILE[", "refers to another file"),
        (
            "a.json",
            b'{"exceededTransferLimit": true, "features": [{"attributes": {}}]}',
            "only the first page",
        ),
        ("a.json", b'{"a": 1}\n{"a": ', "a.json is not valid JSON, at line 2"),
    ],
)
def test_what_is_not_read_is_named_truthfully(tmp_path, name, content, message):
    (path := tmp_path / name).write_bytes(content)
    for read in (geo.read_layer, geo.open_table):
        with pytest.raises(InputError, match=message):
            read(path)


def test_another_format_under_flatgeobufs_name_never_reaches_gdal(tmp_path):
    source = town.write_boundaries(tmp_path)
    (path := tmp_path / "a.fgb").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="town"><SrcDataSource>{source}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match="not what its name says"):
        geo.read_layer(path)


def test_a_system_with_only_an_esri_code_is_proposed(tmp_path):
    areas = town.squares().set_geometry(town.squares().translate(32.2, 0.92))
    feet = areas.representative_point().to_crs("ESRI:102696")
    path = town.write_csv(
        tmp_path / "rows.csv", [["2021-03-15", each.x, each.y] for each in feet], ["date", "x", "y"]
    )
    with pytest.raises(InputError) as refusal:
        geo.read_incidents([geo.open_table(path)], geo.build_geography(geo.Layer("areas", areas)))
    assert refusal.value.value == "ESRI:102696"
