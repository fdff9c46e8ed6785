"""Boundary files as they come, and files that try to lead elsewhere."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import pytest
import shapely

from nhdp import geo
from nhdp.errors import InputError
from nhdp.reading import limits
from nhdp.reading.boundaries.layers import UnknownCrsError
from nhdp.reading.formats import archives
from tests.geo import town


def assert_is_town(layer):
    assert layer.text("GEOID").tolist() == town.IDS
    assert shapely.area(layer.shapes.symmetric_difference(town.squares()).array).max() < 1e-9


def shapefile(folder, crs=2227, without=()):
    town.squares().to_crs(crs).to_file(folder / "town.shp")
    for suffix in without:
        (folder / f"town{suffix}").unlink()
    return folder / "town.shp"


def topology(rings=1):
    """Two squares that share arc 0, on a grid of steps."""
    shapes = [
        {"type": "Polygon", "arcs": [[0, 1]] * rings, "id": "01", "properties": {"ward": "A"}},
        {"type": "MultiPolygon", "arcs": [[[2, ~0]]], "id": "02", "properties": {"ward": "A"}},
    ]
    return {
        "type": "Topology",
        "transform": {"scale": [town.SIDE, town.SIDE], "translate": [town.WEST, town.SOUTH]},
        "arcs": [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [1, 0], [0, 1], [-1, 0]]],
        "objects": {"beats": {"type": "GeometryCollection", "geometries": shapes}},
    }


def test_topojson_arcs_are_joined(tmp_path):
    (tmp_path / "town.TOPOJSON").write_text(json.dumps(topology()))
    layer = geo.read_layer(tmp_path / "town.TOPOJSON")
    assert layer.text("id").tolist() == ["01", "02"]
    for found, expected in zip(layer.shapes.geometry, town.squares().geometry[:2], strict=True):
        assert found.symmetric_difference(expected).area < 1e-12


def test_geoparquet_keeps_an_index_of_ids(tmp_path):
    town.squares().to_crs(2227).rename_geometry("shape").set_index("GEOID").to_parquet(tmp_path / "t.parquet")
    assert_is_town(geo.read_layer(tmp_path / "t.parquet"))


def test_a_lost_index_is_rebuilt_and_plain_degrees_need_no_prj(tmp_path):
    layer = geo.read_layer(shapefile(tmp_path, 4326, without=[".shx", ".prj"]))
    assert_is_town(layer)
    assert "read as longitude and latitude" in layer.notes[0]


def test_a_lost_prj_is_asked_for_and_the_answer_checked(tmp_path):
    path = shapefile(tmp_path, without=[".prj"])
    for answer, cause in [(None, "doesn't say"), ("27700", "outside the region"), ("+init=a", "no known")]:
        with pytest.raises(UnknownCrsError, match=cause):
            geo.read_layer(path, crs=answer)
    assert_is_town(geo.read_layer(path, crs="epsg:2227"))


def test_utf8_names_need_no_cpg(tmp_path):
    town.squares().assign(name="São João").to_file(tmp_path / "town.shp")
    (tmp_path / "town.cpg").unlink()
    assert geo.read_layer(tmp_path / "town.shp").text("name")[0] == "São João"


def test_parts_of_different_shapefiles_are_refused(tmp_path):
    town.squares()[:3].to_file(tmp_path / "other.shp")
    path = shapefile(tmp_path)
    (tmp_path / "other.dbf").replace(tmp_path / "town.dbf")
    with pytest.raises(InputError, match="don't belong together"):
        geo.read_layer(path)


def test_a_layer_of_a_zip_is_named_and_no_member_is_written_outside(tmp_path):
    shapefile(tmp_path)
    escaped = tmp_path / "escaped"
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("town.*"):
            archive.writestr(f"2020\\{part.name}", part.read_bytes())
            archive.writestr(f"../../../..{escaped.as_posix()}/{part.name}", part.read_bytes())
        archive.writestr("tracts.geojson", town.squares()[:2].to_json())
    assert_is_town(geo.read_layer(tmp_path / "all.zip", "2020/town"))
    assert len(geo.read_layer(tmp_path / "all.zip", "TRACTS").shapes) == 2
    with pytest.raises(InputError, match=r"no layer wards, only: .*2020/town\.shp"):
        geo.read_layer(tmp_path / "all.zip", "wards")
    assert not escaped.exists()


def test_heights_collections_and_parts_keep_their_area(tmp_path):
    a, b, c, d = town.squares().geometry
    west, south, east, north = c.bounds
    halves = [shapely.box(west, south, east, south + 0.005), shapely.box(west, south + 0.005, east, north)]
    shapes = [
        shapely.force_3d(a, 12),
        shapely.GeometryCollection([b, b.centroid]),
        shapely.MultiPolygon(halves),
        d,
        shapely.Polygon(),
    ]
    gpd.GeoDataFrame({"GEOID": [*town.IDS, "empty"]}, geometry=shapes, crs=4326).to_file(
        tmp_path / "t.geojson"
    )
    layer = geo.read_layer(tmp_path / "t.geojson")
    assert_is_town(layer)
    assert not layer.shapes.has_z.any()
    assert layer.notes[0].endswith("in row 5.")


@pytest.mark.parametrize("name", ["town.shp", "town.gpkg", "town.geojson", "town.parquet"])
@pytest.mark.parametrize("limit", ["FILE_SIZE", "UNITS", "VERTICES"])
def test_limits_hold_in_every_format(tmp_path, monkeypatch, name, limit):
    frame = town.squares()
    (frame.to_parquet if name.endswith("parquet") else frame.to_file)(tmp_path / name)
    monkeypatch.setattr(limits, limit, getattr(limits, limit)._replace(most=3))
    with pytest.raises(InputError, match=f"over the limit of .*{getattr(limits, limit).unit}"):
        geo.read_layer(tmp_path / name)


def test_what_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "UNPACKED_SIZE", limits.UNPACKED_SIZE._replace(most=10_000))
    monkeypatch.setattr(limits, "VERTICES", limits.VERTICES._replace(most=100))
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.geojson", " " * 20_000)
    (tmp_path / "big.json").write_text(json.dumps(topology(rings=20)))
    for name, unit in [("big.zip", "unpacked"), ("big.json", "vertices")]:
        with pytest.raises(InputError, match=f"over the limit of .*{unit}"):
            geo.read_layer(tmp_path / name)


def test_a_linked_crs_is_not_fetched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"http://127.0.0.1:{server.getsockname()[1]}/crs"
        content = json.loads(town.squares().to_crs(2227).to_json())
        for kind, key in [("link", "href"), ("name", "name")]:
            (tmp_path / "t.json").write_text(
                json.dumps(content | {"crs": {"type": kind, "properties": {key: address}}})
            )
            with pytest.raises(UnknownCrsError):
                geo.read_layer(tmp_path / "t.json")
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_prj_that_names_a_file_is_refused(tmp_path):
    path = shapefile(tmp_path)
    prj = tmp_path / "town.prj"
    prj.write_text(f'{prj.read_text()[:-1]},EXTENSION["PROJ4","+proj=longlat +nadgrids={tmp_path}/grid"]]')
    with pytest.raises(InputError, match="refers to another file"):
        geo.read_layer(path)


def test_a_vrt_is_not_read_as_a_shapefile(tmp_path):
    source = f"<SrcDataSource>{town.write_boundaries(tmp_path)}</SrcDataSource>"
    path = shapefile(tmp_path)
    path.write_text(f'<OGRVRTDataSource><OGRVRTLayer name="town">{source}</OGRVRTLayer></OGRVRTDataSource>')
    with pytest.raises(InputError, match="not what its name says"):
        geo.read_layer(path)


@pytest.mark.parametrize(
    "definition",
    [
        "CREATE VIEW town AS SELECT * FROM kept",
        "INSERT INTO sqlite_master VALUES ('table', 'town', 'town', 0, "
        "'CREATE VIRTUAL TABLE town USING VirtualOGR(\"{other}\")')",
        "CREATE TABLE town (fid INTEGER PRIMARY KEY, geom POLYGON, GEOID TEXT AS (hex(fid)))",
    ],
)
def test_a_geopackage_runs_nothing(tmp_path, definition):
    town.squares().to_file(tmp_path / "town.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(tmp_path / "town.gpkg")) as database:
        database.executescript(
            "ALTER TABLE town RENAME TO kept; PRAGMA writable_schema = ON;"
            + definition.format(other=town.write_boundaries(tmp_path))
        )
    with pytest.raises(InputError, match="never run"):
        geo.read_layer(tmp_path / "town.gpkg")
