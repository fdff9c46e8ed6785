import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from nhdp.geo import Geography, LevelNames, Selection, open_table, read_incidents
from nhdp.views.maps import MapLayer, MapSheet, Panel, Units, density_sheet, share_scale
from nhdp.views.maps.encoding import encode_sheet, script_literal
from nhdp.views.maps.shapes import pack_shapes

HOSTILE = "<img src=x onerror=window.hacked=1>{{ 1+1 }}{{'a'}}</script>_0_1"


def town(ids, columns=4):
    """Square units in rows, with one parent a row."""
    row, column = np.divmod(np.arange(len(ids)), columns)
    squares = shapely.box(column / 100, row / 100, (column + 1) / 100, (row + 1) / 100)
    table = {"id": ids, "parent": [f"row_{number}" for number in row], "area_km2": 1.24}
    fine = gpd.GeoDataFrame(table, geometry=squares, crs=4326)
    coarse = fine[["parent", "geometry"]].dissolve("parent").reset_index(names="id")
    return Geography(fine, coarse, LevelNames(fine="cell", coarse="row"))


def in_mercator(*polygons):
    geography = town([str(number) for number in range(len(polygons))])
    shapes = gpd.GeoSeries(list(polygons), crs=3857).to_crs(4326)
    return replace(geography, fine=geography.fine.set_geometry(shapes))


def points(ring):
    return np.cumsum(np.reshape(ring, (-1, 2)), axis=0)


def edges(ring):
    corners = [tuple(point) for point in points(ring).tolist()]
    return set(zip(corners, corners[1:] + corners[:1], strict=True))


@pytest.fixture
def sheet():
    panel = Panel("Map", "fine", [1, 0, np.nan], share_scale("Share"), [7, 3, 7], [True, False, False])
    fine = Units("cell", ["d", "a", "c"], {"Name": ["D", "A", "C"]})
    layer = MapLayer("Layer", [panel], marks={"high": 0.9, "low": 0.2})
    return MapSheet(town(list("abcd"), columns=2), fine, Units("row", ["row_1"], {}), [layer])


def test_values_follow_their_ids_and_unlisted_shapes_are_left_out(sheet):
    encoded = encode_sheet(sheet)
    units = encoded["content"]["units"]
    (layer,) = encoded["content"]["layers"]
    assert encoded["shapes"]["parents"] == [0, 0, 1, 1]
    assert (units["fine"]["leftOut"], units["coarse"]["leftOut"]) == ([1], [0])
    assert units["fine"]["facts"] == [["Name", ["A", "", "C", "D"]]]
    assert layer["panels"][0]["steps"] == [0, -1, -1, 127]
    assert layer["panels"][0]["groups"] == [0, -1, 1, 1]
    assert layer["panels"][0]["highlight"] == [3]
    assert [(mark["label"], mark["at"]) for mark in layer["marks"]] == [("low", 0.2), ("high", 0.9)]


def test_the_density_sheet_puts_both_levels_on_one_scale(tmp_path):
    geography = town(list("abcd"), columns=2)
    path = tmp_path / "incidents.csv"
    # The last incident is on the border of the first two cells.
    path.write_text("lon,lat,date\n0.005,0.005,2021-01-01\n0.005,0.015,2021-06-01\n0.01,0.005,2021-12-31\n")
    sheet = density_sheet(read_incidents([open_table(path)], geography).densities(Selection()))
    coarse, fine = sheet.layers[0].panels
    assert (coarse.title, fine.title) == ("Density by row", "Density by cell")
    assert coarse.scale is fine.scale
    assert sheet.fine.facts["Incidents, 2021"] == ["1.5", "0.5", "1", "0"]
    assert sheet.coarse.facts["Density"] == ["0.806 per km² a year", "0.403 per km² a year"]


def test_digests_tell_new_content_from_new_shapes(sheet):
    before = encode_sheet(sheet)

    def changed(**changes):
        after = encode_sheet(replace(sheet, **changes))
        return {part for part in after if after[part]["digest"] != before[part]["digest"]}

    assert changed(geography=town(list("abcd"), columns=2)) == set()
    assert changed(note="Synthetic data") == {"content"}
    assert "shapes" in changed(geography=town(list("abcd"), columns=4))


def test_an_array_of_the_wrong_length_is_refused(sheet):
    short = MapLayer("Layer", [Panel("Short", "fine", [1], share_scale("Share"))])
    with pytest.raises(ValueError, match="'Short' needs one value for each of 3"):
        replace(sheet, layers=[short])


def test_text_is_unchanged_and_holds_nothing_that_a_template_or_a_page_would_read():
    data = {HOSTILE: [HOSTILE, "{{{% raw %}{#", "\\_\u2028é", {}]}
    literal = script_literal(data)
    assert json.loads(literal) == data
    assert not [mark for mark in ("<", "_", "{{", "{%", "{#", "\u2028") if mark in literal]


def test_shapes_keep_their_place_holes_and_parts_with_fewer_points():
    ring = (
        shapely.Point(5000, 9000).buffer(500, quad_segs=200).difference(shapely.box(4900, 8900, 5100, 9100))
    )
    islands = shapely.box(6000, 9000, 6500, 9500) | shapely.box(7000, 9000, 7500, 9500)
    packed = pack_shapes(in_mercator(ring, islands))
    (shell, hole), parts = (
        [shapely.Polygon(points(each) * (packed.step, -packed.step) + packed.origin) for each in unit]
        for unit in packed.rings
    )
    assert len(shell.exterior.coords) < 80
    assert shell.exterior.is_ccw != hole.exterior.is_ccw
    assert ((shell - hole) ^ ring).area < 0.02 * ring.area
    assert (shapely.union_all(parts) ^ islands).area < 0.02 * islands.area


@pytest.mark.parametrize("gap", [-3, 0, 3])
def test_neighbours_share_a_border_despite_slivers_and_overlaps(gap):
    packed = pack_shapes(in_mercator(shapely.box(0, 0, 1000, 1000), shapely.box(1000 + gap, 0, 2000, 1000)))
    left, right = (edges(unit[0]) for unit in packed.rings)
    shared = [np.subtract(start, end) for start, end in left if (end, start) in right]
    assert np.linalg.norm(shared, axis=1).sum() * packed.step == pytest.approx(1000, rel=0.02)


def test_broken_and_empty_shapes_keep_their_rows():
    bow_tie = shapely.Polygon([(0, 0), (900, 900), (900, 0), (0, 900)])
    packed = pack_shapes(in_mercator(bow_tie, shapely.Polygon(), shapely.box(2000, 0, 3000, 900)))
    assert [len(unit) for unit in packed.rings] == [2, 0, 1]


def test_equal_boundaries_are_simplified_once():
    assert pack_shapes(town(list("ab"))) is pack_shapes(town(list("ab")))
