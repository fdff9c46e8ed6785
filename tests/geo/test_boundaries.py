import zipfile

import geopandas as gpd
import pandas as pd
import pytest
from shapely import Polygon, box

from nhdp import geo
from nhdp.errors import InputError
from tests.geo import town


def beats():
    return town.squares().drop(columns=["GEOID", "ALAND"]).assign(beat=["01", "02", "03", "04"])


def districts(border=2.0, end=4.0):
    shapes = [box(*town.at(0, 0), *town.at(border, 1)), box(*town.at(border, 0), *town.at(end, 1))]
    return gpd.GeoDataFrame({"name": ["West", "East"]}, geometry=shapes, crs=4326)


@pytest.mark.parametrize("name", ["town.shp", "town.gpkg", "town.geojson", "town.zip"])
def test_every_format_gives_the_same_units_from_any_crs(tmp_path, name):
    town.squares().to_crs(2227).to_file(tmp_path / name.replace(".zip", ".shp"))
    if name.endswith(".zip"):
        parts = [*tmp_path.glob("town.*")]
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for part in parts:
                archive.write(part, f"inner/{part.name.upper()}")
                archive.writestr(f"__MACOSX/inner/._{part.name}", "")
    found = geo.build_geography(geo.read_layer(tmp_path / name))
    assert found.fine["id"].tolist() == town.IDS
    assert found.fine["area_km2"].tolist() == [1, 0.5, 2, 1]
    assert found.coarse["id"].tolist() == town.TRACTS
    assert found.coarse.total_bounds == pytest.approx(town.squares().total_bounds, abs=1e-6)
    assert (found.names.fine_plural, found.names.coarse) == ("block groups", "tract")


def test_parents_come_from_the_largest_overlap():
    found = geo.build_geography(geo.Layer("beats", beats()), geo.Layer("districts", districts(1.3, 3)))
    assert found.fine["parent"].tolist() == ["West", "East", "East", ""]
    assert found.fine["area_km2"].tolist() == pytest.approx([0.881 * 1.11] * 4, rel=0.002)
    assert found.notes[0].endswith("inside for 02.")
    assert found.names == geo.LevelNames(fine="beat", coarse="district")


def test_parents_come_from_a_column_and_repeated_ids_are_one_unit():
    frame = beats().assign(district=[1.0, 1.0, 2.0, 2.0])
    found = geo.build_geography(geo.Layer("beats", pd.concat([frame, frame[:1]], ignore_index=True)))
    assert found.fine["parent"].tolist() == ["1", "1", "2", "2"]
    assert "joined into one area: 01" in found.notes[0]


def test_invalid_shapes_are_mended_and_missing_ones_noted(tmp_path):
    frame = town.squares()
    frame.loc[0, "geometry"] = Polygon([town.at(0, 0), town.at(1, 1), town.at(1, 0), town.at(0, 1)])
    frame.loc[3, "geometry"] = None
    (tmp_path / "town.json").write_text(frame.to_json())
    layer = geo.read_layer(tmp_path / "town.json")
    assert layer.shapes.is_valid.tolist() == [True] * 3
    assert "1 shape with no area" in layer.notes[0]


def test_layers_that_give_no_nesting_are_explained():
    alone = geo.build_geography(geo.Layer("beats", beats()))
    assert alone.has_one_level and "only one level" in alone.notes[-1]
    with pytest.raises(InputError, match="Swap the two files"):
        geo.build_geography(geo.Layer("districts", districts()), geo.Layer("beats", beats()))


@pytest.mark.parametrize(("lost", "message"), [(".dbf", "lacks town.dbf"), (".prj", "Add the shapefile's")])
def test_a_missing_part_of_a_shapefile_is_named(tmp_path, lost, message):
    town.squares().to_crs(2227).to_file(tmp_path / "town.shp")
    (tmp_path / f"town{lost}").unlink()
    with pytest.raises(InputError, match=message):
        geo.read_layer(tmp_path / "town.shp")


def test_several_layers_are_offered_not_guessed(tmp_path):
    districts().to_file(tmp_path / "both.gpkg", layer="districts")
    beats().to_file(tmp_path / "both.gpkg", layer="beats")
    assert [len(layer.shapes) for layer in geo.read_layers(tmp_path / "both.gpkg")] == [4, 2]
    with pytest.raises(InputError, match="several layers"):
        geo.read_layer(tmp_path / "both.gpkg")


@pytest.mark.parametrize("name", ["wrong.gpkg", "wrong.geojson", "wrong.zip", "wrong.vrt"])
def test_a_file_that_only_points_at_another_is_refused(tmp_path, name):
    source = f"<SrcDataSource>{town.write_boundaries(tmp_path)}</SrcDataSource>"
    (tmp_path / name).write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="town">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    with pytest.raises(InputError, match=name):
        geo.read_layer(tmp_path / name)


def test_a_list_of_ids_may_have_a_heading_and_any_separator():
    a, b, c, d = town.IDS
    assert town.geography().ids_in(f'GEOID10\r\n"{a}"\n\n{b}, {c} {d}\n') == (a, b, c, d)
