"""How quickly a stored run's maps draw and change in Chromium."""

import os
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import Browser, Frame, Page, sync_playwright

from benchmarks.inputs import Inputs
from benchmarks.serving import QUIET_FLAGS, find_chromium, free_port, listening
from benchmarks.stored_runs import stored_run
from nhdp.exports.cached_render import import_to_view
from nhdp.model.settings import Settings

VISITS = 5
_DRAWN = '.nhdp-panel[data-drawn="true"]'
_TIME_LAYERS = """async () => {
  const times = [];
  for (const tab of [...document.querySelectorAll(".nhdp-tab")].reverse()) {
    const began = performance.now();
    tab.click();
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    times.push((performance.now() - began) / 1000);
  }
  return times;
}"""
_PAN_STEPS = 80
_COUNT_FRAMES = """() => {
  window.frameTimes = [];
  const note = (time) => frameTimes.push(time) < 300 && requestAnimationFrame(note);
  requestAnimationFrame(note);
}"""
_VIEW = "(({ map }) => [map.getZoom(), map.getCenter().lat, map.getCenter().lng])(nhdp.sheet.panels[0])"


def run(inputs: Inputs) -> None:
    shown = import_to_view(inputs.run_file) if inputs.run_file else stored_run(inputs.densities, Settings())
    with app_in_browser() as (browser, address):
        home = browser.new_page()
        home.goto(f"{address}/Fit")
        home.get_by_text("Open maps").first.wait_for()
        time.sleep(8)  # for the worker to start
        home.close()
        print(f"  {shown.record().fine_units:,} units")
        _measure(browser, f"{address}/Maps?run={shown.id}")


@contextmanager
def app_in_browser(**variables: str) -> Iterator[tuple[Browser, str]]:
    """Chromium, and the address of a new app."""
    port = free_port()
    environment = os.environ | variables | {"STREAMLIT_SERVER_HEADLESS": "true"}
    with (
        listening([sys.executable, "-m", "nhdp", "app", "--port", port], port, env=environment),
        sync_playwright() as playwright,
    ):
        yield (
            playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS),
            f"http://127.0.0.1:{port}",
        )


def _measure(browser: Browser, link: str) -> None:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.goto(link.partition("Maps")[0])  # so that the browser has Streamlit's own files
    page.get_by_text("3. Read").wait_for()
    first = draw_seconds(page, link)
    began = time.perf_counter()
    page.get_by_text("What was found").wait_for()
    rest = time.perf_counter() - began
    again = [draw_seconds(page, link) for _ in range(VISITS)]
    stranger = browser.new_page(viewport=page.viewport_size)
    unknown = draw_seconds(stranger, link)
    stranger.close()
    print(f"    from the link to four maps: {statistics.median(again):.2f} s, the median of {VISITS}")
    print(
        f"    the first time that anyone opens the run: {first:.2f} s, and {rest:.1f} s more to its findings"
    )
    print(f"    in a browser that has never opened the app: {unknown:.2f} s")
    clicks = []
    for _ in range(VISITS):
        page.get_by_role("link", name="nhdp").first.click()
        page.get_by_text("3. Read").wait_for()
        time.sleep(1)
        began = time.perf_counter()
        page.get_by_role("link", name="Maps").first.click()
        frame = drawn_frame(page)
        clicks.append(time.perf_counter() - began)
    print(f"    from a click in the app: {statistics.median(clicks):.2f} s")
    time.sleep(2)
    messages = len(sent)
    still = frame.evaluate(_VIEW)
    page.mouse.move(300, 350)
    page.mouse.down()
    frame.evaluate(_COUNT_FRAMES)
    for step in range(_PAN_STEPS):
        page.mouse.move(300 + 80 * step / _PAN_STEPS, 350 + 40 * step / _PAN_STEPS)
    gaps = np.diff(frame.evaluate("frameTimes"))
    print(f"    a frame of a pan: {np.median(gaps):.0f} ms as the median, and {gaps.max():.0f} ms at most")
    time.sleep(0.3)
    page.mouse.up()
    time.sleep(1)
    view = frame.evaluate(_VIEW)
    layers = frame.evaluate(_TIME_LAYERS)
    kept = view != still and np.allclose(frame.evaluate(_VIEW), view, rtol=0, atol=0.002)
    print(
        f"    a change of layer: {max(layers):.2f} s at most; the view was {'kept' if kept else 'NOT kept'}"
    )
    print(f"    messages to the server from a pan and {len(layers)} changes of layer: {len(sent) - messages}")
    page.close()


def draw_seconds(page: Page, link: str) -> float:
    page.goto("about:blank")
    time.sleep(0.5)
    began = time.perf_counter()
    page.goto(link, wait_until="commit")
    drawn_frame(page)
    return time.perf_counter() - began


def drawn_frame(page: Page) -> Frame:
    # Playwright's own waits look ever less often, which would round the time up.
    found = page.wait_for_function(
        "() => document.querySelector('iframe')", polling=20, timeout=120_000
    ).as_element()
    frame = found.content_frame() if found else None
    assert frame
    frame.wait_for_function(
        f"() => document.querySelectorAll('{_DRAWN}').length === 4", polling=20, timeout=120_000
    )
    return frame
