from playwright.sync_api import expect

from nhdp.folders import APP_FOLDER
from nhdp.views.maps.trends import TREND_COLOURS
from tests.browser import map_probe as maps
from tests.browser.steps import press

NEW_HOT_SPOT = "990010049005"


def test_from_the_sample_button_to_an_areas_history(page, serve):
    page.goto(serve(APP_FOLDER / "app.py"))
    press(page, "See the sample city")
    expect(page.get_by_text("What was found")).to_be_visible(timeout=180_000)
    expect(maps.find_maps(page).locator(".nhdp-legends")).to_contain_text("Highest")
    page.get_by_role("link", name="See what is changing").click()
    press(page, "Find the trends")
    expect(page.get_by_text("What the trends mean")).to_be_visible()
    frame = maps.find_maps(page, panels=2)
    assert maps.colour_of(frame, 1, NEW_HOT_SPOT) == TREND_COLOURS["New hot spot"]

    maps.choose_layer(frame, "Through time")
    hot = maps.colour_of(frame, 1, NEW_HOT_SPOT)
    frame.get_by_role("slider").fill("0")
    assert maps.titles(frame) == ["Estimate by tract, 2019", "Estimate by block group, 2019"]
    assert sum(bytes.fromhex(maps.colour_of(frame, 1, NEW_HOT_SPOT)[1:])) > sum(bytes.fromhex(hot[1:])) + 100
    frame.get_by_role("button", name="Play").click()
    expect(frame.locator(".nhdp-slider-label")).to_have_text("2024")

    maps.click_unit(frame, 1, NEW_HOT_SPOT)
    expect(page.locator(".st-key-unit-panel")).to_contain_text("New hot spot, with a chance of")
    expect(page.locator(".st-key-unit-panel svg.marks")).to_be_visible()
