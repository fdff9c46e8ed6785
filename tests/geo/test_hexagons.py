import geopandas as gpd
import h3
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import nhdp
from nhdp.errors import InputError
from nhdp.geo.places.hexagons import lay_hexagons
from nhdp.reading.pipeline import read_request
from nhdp.reading.request import Request

RNG = np.random.default_rng(0)
TOWN = RNG.uniform((10, 50), (10.06, 50.04), (3000, 2))


def read(points, **more):
    rows = pd.DataFrame({"date": "2023-03-15", "longitude": points[:, 0], "latitude": points[:, 1]})
    return read_request(Request(points=[rows], **more), lambda _: None, lambda *_: None).densities


def test_counts_are_those_of_h3_itself():
    densities = read(TOWN, hexagons=8, edge=0)
    expected = pd.Series([h3.latlng_to_cell(y, x, 8) for x, y in TOWN]).value_counts()
    fine = densities.fine.set_index("id")
    assert fine["count"][fine["count"] > 0].to_dict() == expected.to_dict()
    assert fine["area_km2"].tolist() == pytest.approx([h3.cell_area(cell) for cell in fine.index], rel=0.01)
    assert fine["parent"].tolist() == [h3.cell_to_parent(cell, 7) for cell in fine.index]


def test_strays_do_not_stretch_the_map_and_a_park_stays_in_it():
    town = TOWN[np.hypot(*(TOWN - (10.03, 50.02)).T) > 0.008]
    densities = read(np.vstack([town, [(10.4, 50.3), (-179.999, -50), (50.02, 10.03)]]))
    assert densities.geography.fine.total_bounds == pytest.approx([10, 50, 10.06, 50.04], abs=0.01)
    assert densities.geography.fine.intersects(shapely.Point(10.03, 50.02)).any()
    assert densities.ledger.outside == 2  # the third is a swapped pair, which is mended
    assert "There is no outline" in densities.geography.notes[0]


def test_more_incidents_get_smaller_cells():
    few, many = (lay_hexagons(TOWN[:size], np.ones(size, int)) for size in (300, 3000))
    assert (h3.get_resolution(few.fine["id"][0]), h3.get_resolution(many.fine["id"][0])) == (8, 9)


@given(st.floats(0.005, 0.02), st.sampled_from([8, 9]))
def test_cells_tile_an_outline_with_no_sliver(radius, resolution):
    outline = shapely.Point(10.03, 50.02).buffer(radius) - shapely.Point(10.03, 50.02).buffer(radius / 3)
    fine = lay_hexagons(TOWN, np.ones(len(TOWN), int), resolution, outline).fine
    assert fine["area_km2"].sum() == pytest.approx(
        gpd.GeoSeries([outline], crs=4326).to_crs(6933).area[0] / 1e6, rel=1e-3
    )
    assert (fine.union_all() ^ outline).area < 1e-6 * outline.area
    assert fine["area_km2"].min() > 0.24 * h3.cell_area(fine["id"][0])


@pytest.mark.parametrize(
    ("points", "more", "message"),
    [
        (TOWN * 10_000, {}, "feet or metres, not degrees"),
        (TOWN * 0, {}, "hold no location"),
        (TOWN, {"hexagons": 30}, "Choose one of: auto, 4, 5"),
        (TOWN, {"parent": "tract"}, "the areas are hexagons"),
        (
            TOWN,
            {"hexagons": 11, "fine": gpd.GeoDataFrame(geometry=[shapely.box(5, 45, 15, 55)], crs=4326)},
            "Choose larger ones",
        ),
        (
            TOWN,
            {"hexagons": "auto", "fine": gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326)},
            "No incident lies inside",
        ),
    ],
)
def test_what_can_give_no_hexagons_is_refused(points, more, message):
    with pytest.raises(InputError, match=message):
        read(points, **more)


def test_one_file_gives_named_zones_trends_and_exports(tmp_path):
    areas, incidents = nhdp.sample_city()
    result = nhdp.analyze(incidents=incidents, every="year", progress=False)
    planted = areas.set_index("GEOID").geometry["990010049005"]
    assert (
        result.fine[result.fine.intersects(planted)]["trend"].isin(["New hot spot", "Growing hot spot"]).any()
    )
    assert "&" in result.zones["name"][0]
    for name in ("out.gpkg", "report.html", "run.nhdp"):
        result.save(tmp_path / name)
    assert len(gpd.read_file(tmp_path / "out.gpkg", layer="fine")) == len(
        nhdp.load(tmp_path / "run.nhdp").fine
    )
