"""The time to draw a run's maps with its names and streets, against the same run without."""

import os
import statistics
import sys
from dataclasses import replace

from playwright.sync_api import sync_playwright

from benchmarks.browsing import VISITS, draw_seconds
from benchmarks.inputs import Inputs
from benchmarks.serving import QUIET_FLAGS, find_chromium, free_port, listening
from benchmarks.stored_runs import grid_city, stored_run
from nhdp.geo.places.gazetteer import Places
from nhdp.model.settings import Settings


def run(inputs: Inputs) -> None:
    named, port = inputs.densities, free_port()
    bare = replace(named, geography=replace(named.geography, places=Places()))
    runs = [stored_run(each, Settings(model="counts")) for each in (bare, named)]
    warm_up = stored_run(grid_city(*inputs.enlarged(100)), Settings(draws=50))
    headless = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"}
    with (
        listening([sys.executable, "-m", "nhdp", "app", "--port", port], port, env=headless),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        page, link = (
            browser.new_page(viewport={"width": 1440, "height": 900}),
            f"http://127.0.0.1:{port}/Maps?run=",
        )
        for _ in range(VISITS):  # while the server imports and the worker starts
            draw_seconds(page, link + warm_up.id)
        first, *later = ([draw_seconds(page, link + each.id) for each in runs] for _ in range(2 * VISITS))
    usual = [statistics.median(times) for times in zip(*later, strict=True)]
    for title, (without, with_names) in {
        "the first visit": first,
        f"the median of {len(later)} more": usual,
    }.items():
        print(f"  {title}: {with_names:.2f} s against {without:.2f} s, {with_names / without:.2f}×")
