import re

import pytest
from playwright.sync_api import expect

from nhdp.folders import APP_FOLDER, SAMPLE_CITY
from nhdp.model.settings import Settings
from nhdp.workspace import queue
from nhdp.workspace.datasets import sample_dataset
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import list_runs
from tests.browser import map_probe as maps
from tests.browser.steps import press, upload
from tests.processes import the_worker, until
from tests.sample import sample_densities

APP = APP_FOLDER / "app.py"
COMPILE_MS = 180_000


@pytest.fixture(params=["philadelphia", "sample city"])
def city(request):
    """Boundaries, a year of incidents, and what the page should make of them."""
    if request.param == "sample city":
        return (
            SAMPLE_CITY / "block_groups.geojson",
            SAMPLE_CITY / "incidents_2023.csv.gz",
            "373 block groups in 98 tracts",
        )
    folder = request.getfixturevalue("shared") / "data" / "philadelphia"
    return (
        folder / "Census_Block_Groups_2010.zip",
        folder / "incidents_2017.csv.gz",
        "1,336 block groups in 384 tracts",
    )


def assert_four_linked_maps(page):
    frame = maps.find_maps(page)
    assert maps.drawn(frame) == [True] * 4
    titles = [re.sub(r" \(\d+\)", "", title) for title in maps.titles(frame)]
    assert titles == [
        "Density by tract",
        "Density by block group",
        "Clusters by tract",
        "Clusters by block group",
    ]
    box = page.locator(maps.FRAME).bounding_box()
    assert box["y"] + box["height"] <= 900

    unit = maps.roomy_unit(frame, 3)
    maps.hover_unit(frame, 3, unit)
    expect(maps.tooltip(frame)).to_contain_text(re.compile(f"{unit}.*Incidents.*Density.*Cluster"))
    assert maps.marked(frame) == [True] * 4
    maps.click_unit(frame, 3, unit)
    expect(page.locator(".st-key-unit-panel")).to_contain_text(
        re.compile(f"{unit}.*Its tract.*Chance of each", re.S)
    )
    page.locator(".st-key-run-bar").get_by_label(re.compile("Clear")).click()
    expect(page.locator(".st-key-unit-panel")).to_have_count(0)

    before = maps.views(frame)
    maps.zoom(frame, 0)
    maps.pan(frame, 2)
    assert maps.linked(frame)
    assert maps.views(frame)[1] != before[1]
    return frame


def test_from_upload_to_four_linked_maps_with_a_reload_midway(page, serve, city, home):
    boundaries, incidents, units = city
    page.goto(f"{serve(APP)}/Data")
    upload(page, "Small areas", boundaries)
    expect(page.get_by_text(units)).to_be_visible()
    upload(page, "Incident files", incidents)
    expect(page.get_by_text("Correct the columns")).to_be_visible()
    press(page, "Load dataset")
    expect(page.get_by_text("Where every row went")).to_be_visible()
    assert maps.drawn(maps.find_maps(page, panels=2)) == [True] * 2
    press(page, "Next: find clusters")
    expect(page.get_by_role("button", name="Find the clusters")).to_be_visible()

    # A fit is over in seconds, so the worker is held still to be sure that the reload comes midway.
    worker = the_worker(home)
    worker.suspend()
    press(page, "Find the clusters")
    (run,) = until(list_runs)
    worker.resume()
    until(lambda: (progress := run.status().progress) and progress.trace_sweeps, every=0.005)
    worker.suspend()
    page.reload()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_text("Number of tract clusters")).to_be_visible()
    worker.resume()
    expect(page.get_by_text("Converged", exact=True)).to_be_visible(timeout=COMPILE_MS)
    press(page, "Open maps")
    assert_four_linked_maps(page)
    expect(page.get_by_text("What was found")).to_be_visible()


def test_one_click_from_home_reaches_the_sample_citys_maps(page, serve):
    page.goto(serve(APP))
    press(page, "See the sample city")
    expect(page.locator(maps.FRAME)).to_be_visible(timeout=COMPILE_MS)
    frame = maps.find_maps(page)
    expect(frame.get_by_text("Synthetic data")).to_be_visible()
    for layer, panels in (("Estimated density", 4), ("How sure", 4), ("Hidden hot spots", 2)):
        maps.choose_layer(frame, layer)
        maps.wait_until_drawn(frame, panels)
        assert maps.drawn(frame) == [True] * panels
    page.get_by_role("link", name="Check this fit's diagnostics").click()
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(9)


def test_a_run_is_cancelled_renamed_and_deleted(page, serve):
    start_run(sample_dataset(), sample_densities(), Settings(draws=10**7))
    page.goto(f"{serve(APP)}/Fit")
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled")).to_be_visible()
    press(page, "Rename")
    name = "**bold** $a$ [link](b) {{ 1+1 }}"
    page.get_by_label("New name").fill(name)
    press(page, "Save")
    expect(page.get_by_text(f"{name} (synthetic)")).to_be_visible()
    press(page, "Delete")
    press(page, "Delete it")
    expect(page.get_by_text("No runs yet")).to_be_visible()
    assert (list_runs(), queue.waiting_ids()) == ([], [])
