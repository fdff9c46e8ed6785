"""Remake the manual's pictures by following the tutorial in Chromium, on the synthetic sample city.

Run it as ``python -m docs.tools.screenshots [FOLDER]``. The app gets a temporary workspace.
"""

import io
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import FloatRect, FrameLocator, Page, expect, sync_playwright

from benchmarks.serving import QUIET_FLAGS, find_chromium, streamlit_server
from nhdp.folders import APP_FOLDER, SAMPLE_CITY

IMAGES = Path(__file__).resolve().parents[1] / "images"
HOT_SPOT = "990010095006"
NEW_HOT_SPOT = "990010049005"
_WIDTH = 1280
_HEIGHT = 900
_PATIENCE_MS = 300_000  # the first fit compiles the sampler

Pictures = Iterator[tuple[str, bytes]]


def sample_city(page: Page) -> Pictures:
    expect(page.get_by_role("link", name="Maps").last).to_be_visible()
    yield "home", _picture(page, height=700)
    _press(page, "See the sample city")
    maps = _drawn_maps(page, panels=4)
    yield "maps", _picture(page)
    page.get_by_text("Where it is high").evaluate("heading => heading.scrollIntoView()")
    yield "zones", _picture(page, height=440, top=30)
    page.locator(".st-key-navigation").scroll_into_view_if_needed()
    maps.get_by_role("button", name="Hidden hot spots", exact=True).click()
    _drawn_maps(page, panels=2)
    page.get_by_placeholder("Find a place").fill(HOT_SPOT)
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-unit-panel")).to_contain_text("Chance of each")
    page.locator(".st-key-navigation").scroll_into_view_if_needed()
    yield "hot-spot", _picture(page)
    page.get_by_role("link", name="Trends").first.click()
    _press(page, "Find the trends")
    expect(page.get_by_text("What the trends mean")).to_be_visible()
    _drawn_maps(page, panels=2)
    page.get_by_placeholder("Find a place").fill(NEW_HOT_SPOT)
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-unit-panel")).to_contain_text("New hot spot")
    _drawn_maps(page, panels=2).get_by_role("button", name="Reset view").click()
    yield "trends", _picture(page)


def own_fit(page: Page, folder: Path) -> Pictures:
    page.get_by_role("link", name="Data").first.click()
    _press(page, "Add a dataset")
    _upload(page, "Small areas", "block_groups.geojson")
    expect(page.get_by_text("373 block groups in 98 tracts")).to_be_visible()
    _upload(page, "Incident files", "incidents_2023.csv.gz", "incidents_2024.csv.gz")
    expect(page.get_by_text("Correct the columns")).to_be_visible()
    page.get_by_label("Dataset name").fill("Synthetic city")  # an upload is not known to be synthetic
    page.keyboard.press("Tab")
    _settle(page)
    _press(page, "Load dataset")
    expect(page.get_by_text("Where every row went")).to_be_visible()
    _drawn_maps(page, panels=2)
    yield "data", _picture(page)
    _press(page, "Next: find clusters")
    _press(page, "Find the clusters")
    expect(page.get_by_text("Converged", exact=True)).to_have_count(3)
    yield "fit", _picture(page, height=680)
    _press(page, "Open maps")
    _drawn_maps(page, panels=4)
    _press(page, "Export")
    with page.expect_download() as download:
        _press(page, "HTML report")
    download.value.save_as(report := folder / "report.html")
    page.goto(report.as_uri())
    yield "report", _picture(page)


def take_pictures(target: Path) -> None:
    chromium = find_chromium() or sys.exit("Chromium is not on PATH. Install it, or set NHDP_CHROMIUM.")
    expect.set_options(timeout=_PATIENCE_MS)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["NHDP_HOME"] = folder  # so that nobody's real runs get into a picture
        with streamlit_server(APP_FOLDER / "app.py") as address, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_FLAGS)
            page = browser.new_page(viewport={"width": _WIDTH, "height": _HEIGHT})
            page.set_default_timeout(_PATIENCE_MS)
            page.goto(address)
            pictures = [*sample_city(page), *own_fit(page, Path(folder))]
    target.mkdir(parents=True, exist_ok=True)
    for name, png in pictures:
        # Every remake stays in the repository's history, so a palette keeps the files small.
        small = Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
        small.save(path := target / f"{name}.png", optimize=True)
        print(f"{path.name}: {path.stat().st_size // 1000} kB")


def _press(page: Page, label: str) -> None:
    page.get_by_role("button", name=label).first.click()


def _upload(page: Page, label: str, *names: str) -> None:
    box = page.get_by_test_id("stFileUploader").filter(has_text=label)
    box.locator("input[type=file]").set_input_files([SAMPLE_CITY / name for name in names])


def _drawn_maps(page: Page, panels: int) -> FrameLocator:
    maps = page.locator('iframe[title="streamlit_folium.st_folium"]').first.content_frame
    expect(maps.locator('.nhdp-panel[data-drawn="true"]')).to_have_count(panels)
    return maps


def _settle(page: Page) -> None:
    page.wait_for_timeout(1500)  # charts and fades give no sign that they have ended
    expect(page.locator('[data-test-script-state="running"]')).to_have_count(0)


def _picture(page: Page, height: int = _HEIGHT, top: int = 0) -> bytes:
    page.mouse.move(0, 0)  # or a tooltip would cover the map
    _settle(page)
    return page.screenshot(clip=FloatRect(x=0, y=top, width=_WIDTH, height=height))


if __name__ == "__main__":
    take_pictures(Path(sys.argv[1]) if sys.argv[1:] else IMAGES)
