from pathlib import Path

import numpy as np
import pytest
import streamlit as st
from playwright.sync_api import expect

from nhdp.ui.maps import show_maps
from nhdp.views.maps import MapLayer, MapSheet, Panel, Units, category_scale, density_scale
from tests.browser import map_probe as maps
from tests.views.test_maps_encoding import HOSTILE, town

IDS = [HOSTILE, *(f"cell_{number}" for number in range(1, 16))]
ROWS = [f"row_{number}" for number in range(4)]
SCALE = density_scale(np.arange(16), HOSTILE)


def app():
    """The page under test. Its last cell is left out."""
    st.set_page_config(layout="wide")
    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    changed = st.checkbox("Change", on_change=lambda: st.session_state.update(unit=("coarse", "row_2")))
    values = np.arange(15)[:: -1 if changed else 1]
    coarse = Panel("Rows", "coarse", [1, 5, 9, 13], SCALE, groups=[0, 0, 1, 1])
    fine = Panel(HOSTILE, "fine", values, SCALE, groups=values > 6)
    kinds = Panel(
        "Kinds", "fine", values > 6, category_scale(HOSTILE, ["Low", HOSTILE]), highlight=values > 6
    )
    layers = [
        MapLayer(HOSTILE, [coarse, fine, coarse, fine], HOSTILE, marks={HOSTILE: 3}),
        MapLayer("Kinds", [coarse, kinds]),
    ]
    cells = Units("cell", IDS[:-1], {HOSTILE: [f"{value} {HOSTILE}" for value in values]})
    sheet = MapSheet(town(IDS), cells, Units(HOSTILE, ROWS, {}), layers, note=HOSTILE)
    unit = st.session_state["unit"] = show_maps(sheet, "maps", selected=st.session_state.get("unit"))
    st.text(f"run {st.session_state['runs']}: {unit and ' '.join(unit)}")
    st.container(height=900)


def test_four_maps_are_drawn_linked_and_clickable(page, serve, tmp_path):
    script = tmp_path / "maps.py"
    root = str(Path(__file__).parents[2])
    script.write_text(
        f"import sys\nsys.path.append({root!r})\nfrom tests.browser.test_map_grid import app\napp()"
    )
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(serve(script))
    frame = maps.find_maps(page)
    status = page.get_by_test_id("stText")

    assert maps.drawn(frame) == [True] * 4
    assert [maps.colour_of(frame, 3, "cell_5"), maps.colour_of(frame, 0, "row_2")] == SCALE.colours([5, 9])

    # Hover marks every panel, and users' text stays text.
    assert maps.marked(frame) == [False] * 4
    maps.hover_unit(frame, 1, HOSTILE)
    expect(maps.tooltip(frame).locator(".nhdp-id")).to_have_text(HOSTILE)
    expect(maps.tooltip(frame).locator(".nhdp-fact")).to_have_text(f"0 {HOSTILE}")
    expect(frame.locator(".nhdp-pointer")).to_be_visible()
    assert maps.marked(frame) == [True] * 4
    assert maps.titles(frame) == ["Rows", HOSTILE] * 2
    maps.hover_unit(frame, 3, "cell_15")
    expect(maps.tooltip(frame)).to_contain_text("Left out")

    # Any panel moves them all.
    home = maps.views(frame)
    maps.zoom(frame, 2, notches=-1)
    zoomed = maps.views(frame)
    assert maps.linked(frame) and zoomed[1]["zoom"] < home[1]["zoom"]
    maps.pan(frame, 1, right=60, down=20)
    moved = maps.views(frame)
    assert maps.linked(frame) and moved[2]["x"] < zoomed[2]["x"] - 50

    # The click is only the second run, so nothing before it reran the page.
    maps.choose_layer(frame, "Kinds")
    maps.wait_until_drawn(frame, panels=2)
    maps.click_unit(frame, 1, HOSTILE)
    expect(status).to_have_text(f"run 2: fine {HOSTILE}")
    assert maps.state(frame)["layer"] == "Kinds"
    assert frame.locator("img").count() == 0 and frame.evaluate("window.hacked") is None

    # New values and the page's own choice arrive in the same frame, which goes to that choice.
    maps.choose_layer(frame, HOSTILE)
    page.get_by_text("Change").click()
    expect(status).to_have_text("run 3: coarse row_2")
    frame.wait_for_function("nhdp.sheet.state.selected[1] === 'row_2'")
    assert [maps.colour_of(frame, 3, "cell_5")] == SCALE.colours(9)
    assert frame.evaluate("nhdp.sheet.panels[0].map.getCenter().lat") == pytest.approx(0.025, abs=0.001)
    assert maps.marked(frame) == [True] * 4

    frame.get_by_role("button", name="Reset view").click()
    assert maps.views(frame) == home

    # A plain wheel scrolls the page.
    maps.hover_unit(frame, 1, "cell_5")
    page.mouse.wheel(0, 200)
    page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 0")
    assert maps.views(frame) == home
    assert errors == []
