"""Text that looks like markup, on every page of results and in the report."""

import re
from urllib.parse import quote

from playwright.sync_api import expect

from nhdp.cli import cli
from nhdp.folders import APP_FOLDER
from nhdp.workspace import queue
from nhdp.workspace.execution import execute
from nhdp.workspace.grids import start_grid
from tests.browser import map_probe as maps
from tests.exports.hostile import SCRIPT, TEXT, hostile_run


def assert_still_text(page):
    assert page.evaluate("window.hacked") is None
    for frame in page.frames:
        assert frame.locator('img[src="x"], a[href*=".example"], .katex').count() == 0


def test_the_report_opens_offline_and_prints(new_page, tmp_path, no_worker):
    run = hostile_run(tmp_path)
    path = tmp_path / "report.html"
    cli(["export", run.id, "--out", str(path)], standalone_mode=False)
    page = new_page(offline=True)
    errors = []
    requests = []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    frame = page.main_frame
    maps.wait_until_drawn(frame)
    maps.hover_unit(frame, 1, TEXT)
    expect(maps.tooltip(frame).locator(".nhdp-id")).to_have_text(TEXT)
    maps.zoom(frame, 0)
    assert (maps.linked(frame), maps.drawn(frame)) == (True, [True] * 4)
    expect(page.locator("h1")).to_have_text(f"{TEXT} (synthetic)")
    for words in (
        "does not show risk",
        "{{ 2+2 }} clusters",
        "Rows in the files",
        "Certainty",
        "Seed",
        "NumPy",
    ):
        expect(page.locator("main")).to_contain_text(words)
    assert_still_text(page)
    assert (errors, [url for url in requests if not url.startswith("data:")]) == ([], [path.as_uri()])

    page.emulate_media(media="print")
    unscripted = new_page(java_script_enabled=False)
    unscripted.goto(path.as_uri())
    for each in (page, unscripted):
        expect(each.locator("#figure")).to_be_visible()
        expect(each.locator("#maps")).to_be_hidden()


def test_pages_show_it_as_text(page, serve, tmp_path, no_worker):
    run = hostile_run(tmp_path)
    other = start_grid(run, {"transform": ["log"]}).run(0)
    execute(other)
    queue.leave(other.id)
    address = serve(APP_FOLDER / "app.py")
    endings = {
        "Maps": "What was found",
        "Compare": "Another seed alone|and no .* moves",
        "Tune": "This is the baseline",
        "Sweep": "Over 1 setting",
        "Diagnostics": "Which areas go together",
        "Fit": "Open maps",
    }
    for name, ending in endings.items():
        page.goto(f"{address}/{name}?run={run.id}&other={other.id}&unit={quote(TEXT)}")
        expect(page.get_by_text(re.compile(ending)).first).to_be_visible()
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        expect(page.get_by_test_id("stException")).to_have_count(0)
        assert SCRIPT in page.locator("body").inner_text().replace("\u2060", "")
        assert_still_text(page)
