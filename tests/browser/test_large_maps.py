"""A map of many small areas is painted, and searched, in other ways than a small one."""

import numpy as np
from playwright.sync_api import expect

from benchmarks.stored_runs import grid_city, stored_run
from nhdp.folders import APP_FOLDER
from nhdp.model.settings import Settings
from tests.browser import map_probe as maps

SIDE = 80
# The mean difference in a channel between the quick fill and the canvas's own.
_GAP = """([level, scale, shift]) => {
  const { shapes, panels, content } = nhdp.sheet;
  const { steps, scale: number } = panels.find(({ spec }) => spec.level === level).spec;
  const { palette } = content.scales[number];
  const [own, plain] = [0, 1].map(() => {
    const context = new OffscreenCanvas(300, 300).getContext("2d");
    context.setTransform(scale / shapes.size, 0, 0, scale / shapes.size, shift, shift);
    return context;
  });
  nhdp.fillAtOnce(own, shapes, level, steps, palette);
  plain.globalCompositeOperation = "lighter";
  shapes.units[level].forEach(({ path }, unit) => {
    plain.fillStyle = palette[steps[unit]];
    plain.fill(path);
  });
  const [one, other] = [own, plain].map((context) => context.getImageData(0, 0, 300, 300).data);
  return one.reduce((sum, value, i) => sum + Math.abs(value - other[i]), 0) / one.length;
}"""


def test_the_quick_fill_paints_what_the_canvas_would_and_typed_text_finds_an_area(page, serve, no_worker):
    row, column = np.divmod(np.arange(SIDE**2), SIDE)
    values = np.random.default_rng(0).gamma(2, 1 + row)
    stored_run(grid_city(values, row // 4 * SIDE + column // 4), Settings(draws=5))
    page.goto(f"{serve(APP_FOLDER / 'app.py')}/Maps")
    frame = maps.find_maps(page)
    assert maps.drawn(frame) == [True] * 4
    for view in (
        ["fine", 250, 10.3],
        ["coarse", 250, 10.3],
        ["fine", 700, -150.6],
    ):  # the last is cut on all sides
        assert frame.evaluate(_GAP, view) < 2.5

    box = page.get_by_placeholder("Find a place")
    panel = page.locator(".st-key-unit-panel")
    box.fill("1234")
    box.press("Enter")
    expect(panel).to_contain_text("1234")
    box.fill("nowhere")
    box.press("Enter")
    expect(page.get_by_text("No area matches")).to_be_visible()
    expect(panel).to_have_count(0)
