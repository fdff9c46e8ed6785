import itertools
import math

import pytest
from playwright.sync_api import expect

from nhdp.folders import APP_FOLDER, SAMPLE_CITY
from nhdp.model.settings import Settings
from tests.browser import map_probe as maps
from tests.browser.steps import press, upload
from tests.workspace.starting import finished

APP = APP_FOLDER / "app.py"


def test_one_button_leads_from_files_to_named_places(page, serve):
    page.goto(f"{serve(APP)}/Data")
    upload(page, "Small areas", SAMPLE_CITY / "block_groups.geojson")
    page.get_by_text("Add neighbourhoods, streets or population").click()
    upload(page, "Neighbourhoods", SAMPLE_CITY / "neighbourhoods.geojson")
    upload(page, "Incident files", SAMPLE_CITY / "incidents_2024.csv.gz")
    expect(page.get_by_text("Address: address")).to_be_visible()
    press(page, "Show the map")
    expect(page.locator(".st-key-zone-links")).to_contain_text("Downtown", timeout=300_000)
    frame = maps.find_maps(page)
    before = maps.views(frame)[3]["zoom"]
    page.get_by_placeholder("Find a place").fill("Juniperhurst, Riverbend")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-unit-panel")).to_contain_text("Riverbend")
    frame.wait_for_function("zoom => nhdp.sheet.panels[3].map.getZoom() > zoom", arg=before)


@pytest.fixture
def address(serve, no_worker):
    finished(Settings(model="counts"))
    return f"{serve(APP)}/Maps"


def test_labels_never_touch_and_the_maps_are_worked_by_keyboard(page, address):
    page.goto(address)
    frame = maps.find_maps(page)
    frame.get_by_role("button", name="Enlarge this map").last.press("Enter")
    maps.wait_until_drawn(frame, 1)
    for _ in range(3):
        labels = frame.evaluate("nhdp.sheet.panels[0].labels")
        assert len(labels) > 5
        for one, other in itertools.combinations(labels, 2):
            for a, b in itertools.product(one["circles"], other["circles"]):
                assert math.dist((a["x"], a["y"]), (b["x"], b["y"])) >= a["radius"] + b["radius"]
        maps.zoom(frame, 0)
    page.mouse.move(0, 0)
    frame.get_by_role("button", name="Show all the maps").focus()
    page.keyboard.press("Shift+Tab")
    before = maps.views(frame)
    page.keyboard.press("ArrowRight")
    frame.wait_for_function(
        "x => nhdp.sheet.panels[0].map.getPixelBounds().min.x >= x + 79", arg=before[0]["x"]
    )
    expect(maps.tooltip(frame)).to_be_visible()
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-unit-panel")).to_contain_text(maps.state(frame)["selected"][1])


def test_the_base_map_waits_for_its_switch(page, address):
    asked = []
    # The tiles are answered here, so nothing leaves this machine.
    page.route(
        "**/tile.openstreetmap.org/**",
        lambda route: (asked.append(route.request.url), route.fulfill(status=204)),
    )
    page.goto(address)
    frame = maps.find_maps(page)
    assert asked == []
    with page.expect_response("**/tile.openstreetmap.org/**"):
        frame.get_by_label("Base map (uses the network)").check()
    expect(frame.get_by_role("link", name="© OpenStreetMap contributors")).to_be_visible()
    frame.get_by_label("Base map (uses the network)").uncheck()
    expect(frame.locator(".leaflet-tile")).to_have_count(0)


def test_a_host_forbids_the_base_map_and_a_phone_gets_one_row_and_one_map(page, monkeypatch, request):
    monkeypatch.setenv("NHDP_TILES", "off")
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(request.getfixturevalue("address"))
    frame = maps.find_maps(page, panels=1)
    expect(frame.get_by_text("Base map")).to_have_count(0)
    assert maps.titles(frame)[0].startswith("Clusters by block group")
    assert page.locator(".st-key-navigation").bounding_box()["height"] < 60
