"""The address says all that the maps show, so that a link, Back and a reload agree with the page."""

from dataclasses import replace
from datetime import date

from playwright.sync_api import expect

from nhdp.geo import Selection
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.launching import start_run
from tests.browser import map_probe as maps
from tests.browser.state.using import expect_in_address, open_page, parameters, pick, settle, work
from tests.browser.steps import press
from tests.workspace.starting import QUICK, finished

COUNTS = replace(QUICK, model="counts")
HISTORY = replace(QUICK, model="history", every="year")
HOT_SPOT = "990010095006"


def expect_layer(page, name):
    tab = page.locator(maps.FRAME).content_frame.get_by_role("button", name=name, exact=True)
    expect(tab).to_have_attribute("aria-pressed", "true")


def panel(page):
    return page.locator(".st-key-unit-panel")


def search(page, text):
    page.get_by_placeholder("Find a place").fill(text)
    page.keyboard.press("Enter")


def press_zone(page):
    page.locator(".st-key-zone-links").get_by_role("button").first.click()


def test_a_link_opens_what_its_sender_sees_and_back_takes_one_step(new_page, app):
    finished(COUNTS)
    page = new_page()
    page.goto(f"{app}/Maps?layer=interval")
    frame = maps.find_maps(page)
    maps.choose_layer(frame, "How sure")
    press_zone(page)
    expect(panel(page)).to_contain_text("zone 1")
    settle(page)
    assert parameters(page).get("layer") == "certainty"
    maps.choose_layer(frame, "Estimated density")
    search(page, HOT_SPOT[:-1])
    expect(panel(page)).to_contain_text(f"Tract {HOT_SPOT[:-1]}")
    settle(page)

    reader = new_page()
    reader.goto(page.url)
    expect_layer(reader, "Estimated density")
    expect(panel(reader)).to_contain_text(f"Tract {HOT_SPOT[:-1]}")

    page.go_back()
    expect(panel(page)).to_contain_text("zone 1")
    page.go_back()
    expect_layer(page, "How sure")
    page.go_back()
    expect(panel(page)).to_have_count(0)
    frame.wait_for_function("nhdp.sheet.state.selected === null")
    page.go_back()
    expect_layer(page, "Likely range")
    page.go_forward()
    page.go_forward()
    expect(panel(page)).to_contain_text("zone 1")
    expect_layer(page, "How sure")


def test_a_zones_button_goes_there_again_after_reset_view(page, app):
    finished(COUNTS)
    page.goto(f"{app}/Maps")
    frame = maps.find_maps(page)
    is_near = "(({ map }) => map.getZoom() > map.getMinZoom() + 2.2)(nhdp.sheet.panels[0])"
    for _ in range(2):
        settle(page)
        press_zone(page)
        expect(panel(page)).to_be_visible()
        frame.wait_for_function(is_near)
        settle(page)
        frame.get_by_role("button", name="Reset view").click()
        frame.wait_for_function(f"!{is_near}")


def test_the_threshold_follows_back_and_stays_with_its_run(page, app):
    finished(COUNTS, "Other")
    finished(COUNTS, "Newest")
    page.goto(f"{app}/Maps?above=100")
    press(page, "Threshold")
    threshold = page.get_by_role("spinbutton").first  # after Back, the old box lingers beside the new
    threshold.fill("1234.5678")
    threshold.press("Enter")
    expect_in_address(page, "above", "1234.5678")
    page.go_back()
    expect(threshold).to_have_value("100")
    page.keyboard.press("Escape")
    pick(page, "Run", "Other")
    expect_in_address(page, "above", None)
    page.go_back()
    expect_in_address(page, "above", "100")


def test_trends_leaves_the_run_on_maps_alone_and_its_link_holds_the_period(page, app):
    history = finished(HISTORY)
    run = finished(COUNTS)
    page.goto(f"{app}/Maps")
    maps.find_maps(page)
    open_page(page, "Trends")
    expect_in_address(page, "run", history.id)
    expect(page.get_by_text("What the trends mean")).to_be_visible()
    open_page(page, "Maps")
    expect(page.get_by_text("What was found")).to_be_visible()
    assert parameters(page)["run"] == run.id

    page.go_back()
    expect(page.get_by_text("What the trends mean")).to_be_visible()
    frame = maps.find_maps(page, panels=2)
    maps.choose_layer(frame, "Through time")
    frame.get_by_role("slider").fill("1")
    page.reload()
    assert maps.titles(maps.find_maps(page, panels=2))[0] == "Estimate by tract, 2020"


def test_compare_leaves_the_run_on_maps_alone_and_its_link_holds_the_layer(page, app):
    record = sample_dataset()
    years = [Selection(start=date(year, 1, 1), end=date(year, 12, 31)) for year in (2021, 2024)]
    earlier, later = (start_run(record, load_dataset(record.id).densities(year), COUNTS) for year in years)
    work()
    page.goto(f"{app}/Maps?run={later.id}")
    maps.find_maps(page)
    open_page(page, "Compare")
    expect(page.get_by_text("Hot spots from 2021 to 2024")).to_be_visible()
    assert parameters(page)["run"] == earlier.id
    open_page(page, "Maps")
    expect(page.get_by_text("What was found")).to_be_visible()
    assert parameters(page)["run"] == later.id

    page.go_back()
    expect(page.get_by_text("Hot spots from 2021 to 2024")).to_be_visible()
    maps.choose_layer(page.locator(maps.FRAME).content_frame, "What moved")
    page.reload()
    expect_layer(page, "What moved")


def test_a_long_name_is_shown_whole_on_its_page_and_in_the_list(page, app):
    stem = "Sample city: homicide, rape, robbery and aggravated assault; 2019 to 2024 · seed = 1, alpha0 = "
    finished(COUNTS, f"{stem}2")
    finished(COUNTS, f"{stem}8")
    page.goto(f"{app}/Maps")
    is_whole = (
        "node => node.scrollWidth <= node.clientWidth && node.getBoundingClientRect().right < innerWidth"
    )
    assert page.get_by_text(f"{stem}8").evaluate(is_whole)
    settle(page)
    page.get_by_role("combobox", name="Run").click()
    assert page.get_by_role("option").get_by_text("alpha0 = 2").evaluate(is_whole)


def test_streets_are_found_however_they_are_typed_and_other_matches_are_offered(page, app):
    finished(COUNTS)
    page.goto(f"{app}/Maps")
    maps.find_maps(page)
    search(page, "sage street and Harbour Avenue")
    expect(panel(page)).to_contain_text("Harbour Ave & Sage St")
    search(page, "Riverbend")
    expect(panel(page).get_by_role("heading")).to_contain_text("Riverbend")
    settle(page)
    best = parameters(page)["unit"]
    press(page, "matches")
    page.get_by_test_id("stPopoverBody").get_by_role("button").nth(1).click()
    expect(panel(page)).not_to_contain_text(best)
    expect(page.get_by_placeholder("Find a place")).to_have_value("Riverbend")
    search(page, "")
    expect(panel(page)).to_have_count(0)
