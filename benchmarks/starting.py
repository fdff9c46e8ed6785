"""A newcomer's wait, with nothing compiled and nothing stored."""

import time

from benchmarks.browsing import app_in_browser, drawn_frame
from benchmarks.inputs import Inputs


def run(inputs: Inputs) -> None:
    fresh = {name: str(inputs.scratch / name) for name in ("NHDP_HOME", "NUMBA_CACHE_DIR")}
    with app_in_browser(**fresh) as (browser, address):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        page.get_by_role("button", name="See the sample city").click()
        began = time.perf_counter()
        drawn_frame(page)
        print(f"  {time.perf_counter() - began:.1f} s from the sample button to its maps")
