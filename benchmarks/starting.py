"""A newcomer's wait, with nothing compiled and nothing stored."""

import os
import sys
import time

from playwright.sync_api import sync_playwright

from benchmarks.browsing import drawn_frame
from benchmarks.inputs import Inputs
from benchmarks.serving import QUIET_FLAGS, find_chromium, free_port, listening


def run(inputs: Inputs) -> None:
    port, fresh = free_port(), {name: str(inputs.scratch / name) for name in ("NHDP_HOME", "NUMBA_CACHE_DIR")}
    environment = os.environ | fresh | {"STREAMLIT_SERVER_HEADLESS": "true"}
    with (
        listening([sys.executable, "-m", "nhdp", "app", "--port", port], port, env=environment),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"http://127.0.0.1:{port}")
        page.get_by_role("button", name="See the sample city").click()
        began = time.perf_counter()
        drawn_frame(page)
        print(f"  {time.perf_counter() - began:.1f} s from the sample button to its maps")
