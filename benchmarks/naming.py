"""The time to draw a run's maps with its names and streets, against the same run without."""

import statistics
from dataclasses import replace

from benchmarks.browsing import VISITS, app_in_browser, draw_seconds
from benchmarks.inputs import Inputs
from benchmarks.stored_runs import grid_city, stored_run
from nhdp.geo.places.gazetteer import Places
from nhdp.model.settings import Settings


def run(inputs: Inputs) -> None:
    named = inputs.densities
    bare = replace(named, geography=replace(named.geography, places=Places()))
    runs = [stored_run(each, Settings(model="counts")) for each in (bare, named)]
    warm_up = stored_run(grid_city(*inputs.enlarged(100)), Settings(draws=50))
    with app_in_browser() as (browser, address):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        link = f"{address}/Maps?run="
        for _ in range(VISITS):  # while the server imports and the worker starts
            draw_seconds(page, link + warm_up.id)
        first, *later = ([draw_seconds(page, link + each.id) for each in runs] for _ in range(2 * VISITS))
    usual = [statistics.median(times) for times in zip(*later, strict=True)]
    for title, (without, with_names) in {
        "the first visit": first,
        f"the median of {len(later)} more": usual,
    }.items():
        print(f"  {title}: {with_names:.2f} s against {without:.2f} s, {with_names / without:.2f}×")
