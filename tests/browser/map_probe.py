"""Looking at, and using, a sheet of maps in the browser. Panels are numbered row by row, from 0."""

from playwright.sync_api import expect

FRAME = 'iframe[title="streamlit_folium.st_folium"]'

# The point of a unit that is furthest from its neighbours along the axes, in the panel's pixels.
_POINT_IN_UNIT = """([panel, id]) => {
  const { shapes, content, panels } = nhdp.sheet;
  const { map, spec } = panels[panel];
  const unit = content.units[spec.level].ids.indexOf(id);
  const { min, max } = shapes.units[spec.level][unit].box;
  const [from, to] = [min, max].map((corner) => map.latLngToContainerPoint(shapes.toLatLng(corner)));
  const inside = (x, y) => shapes.unitAt(spec.level, map.containerPointToLatLng([x, y])) === unit;
  const compass = [[1, 0], [-1, 0], [0, 1], [0, -1]];
  let best = { room: -1 };
  const stride = Math.ceil(from.distanceTo(to) / 30) || 1;
  for (let x = from.x; x <= to.x; x += stride) {
    for (let y = from.y; y <= to.y; y += stride) {
      let room = 0;
      while (room < 6 && compass.every(([i, j]) => inside(x + i * room, y + j * room))) room++;
      if (room > best.room) best = { x, y, room };
    }
  }
  return [best.x, best.y];
}"""

_LARGEST_UNIT = """(panel) => {
  const { level, steps } = nhdp.sheet.panels[panel].spec;
  const breadth = ({ box }) => (box ? Math.min(box.getSize().x, box.getSize().y) : 0);
  const sizes = nhdp.sheet.shapes.units[level].map((unit, i) => (steps[i] < 0 ? 0 : breadth(unit)));
  return nhdp.sheet.content.units[level].ids[sizes.indexOf(Math.max(...sizes))];
}"""

_COLOURS_IN_CANVAS = """(canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Set(new Uint32Array(data.buffer)).size;
}"""

_COLOUR_AT = """(panel, [x, y]) => {
  const canvas = panel.querySelector(".nhdp-picture");
  const [outer, own] = [panel, canvas].map((node) => node.getBoundingClientRect());
  const ratio = canvas.width / own.width;
  const pixel = [(x + outer.x - own.x) * ratio, (y + outer.y - own.y) * ratio];
  return [...canvas.getContext("2d").getImageData(...pixel, 1, 1).data];
}"""


def find_maps(page, panels=4, nth=0):
    """The frame of the page's nth sheet, once that many panels are drawn."""
    wait_until_drawn(page.locator(FRAME).nth(nth).content_frame, panels)
    return page.locator(FRAME).nth(nth).element_handle().content_frame()


def wait_until_drawn(frame, panels=4):
    expect(frame.locator('.nhdp-panel[data-drawn="true"]')).to_have_count(panels)


def drawn(frame):
    """For each panel, whether its canvas holds a picture."""
    return _not_blank(frame, ".nhdp-picture")


def marked(frame):
    """For each panel, whether it outlines a hovered or selected unit."""
    return _not_blank(frame, ".nhdp-overlay")


def titles(frame):
    return frame.locator(".nhdp-panel-title").all_text_contents()


def views(frame):
    """Each panel's zoom, and the pixel of the world at its top left."""
    script = "nhdp.sheet.panels.map(({map}) => ({zoom: map.getZoom(), ...map.getPixelBounds().min}))"
    return frame.evaluate(script)


def linked(frame):
    """Whether all panels have one centre, to a pixel or two, and one zoom beyond their own least."""
    script = """nhdp.sheet.panels.map(({map}) => ({
      zoom: map.getZoom() - map.getMinZoom(), ...nhdp.sheet.panels[0].map.project(map.getCenter())
    }))"""
    first, *others = frame.evaluate(script)
    limits = {"zoom": 1e-9, "x": 2, "y": 2}
    return all(abs(view[part] - first[part]) <= limit for view in others for part, limit in limits.items())


def state(frame):
    """The ``layer``'s name, and the ``hovered`` and ``selected`` units as ``[level, id]`` or None."""
    return frame.evaluate("nhdp.sheet.state")


def tooltip(frame):
    return frame.locator(".nhdp-tooltip")


def choose_layer(frame, name):
    frame.get_by_role("button", name=name, exact=True).click()


def roomy_unit(frame, panel):
    """The id of a large unit with a value. A unit under 3 pixels wide can't be hit until zoomed in on."""
    return frame.evaluate(_LARGEST_UNIT, panel)


def colour_of(frame, panel, unit_id):
    """The hex colour painted inside a unit, or None where the paint is not solid."""
    *channels, alpha = _panel(frame, panel).evaluate(
        _COLOUR_AT, frame.evaluate(_POINT_IN_UNIT, [panel, unit_id])
    )
    return "#" + bytes(channels).hex() if alpha == 255 else None


def hover_unit(frame, panel, unit_id):
    frame.page.mouse.move(*_on_page(frame, panel, frame.evaluate(_POINT_IN_UNIT, [panel, unit_id])))


def click_unit(frame, panel, unit_id):
    frame.page.mouse.click(*_on_page(frame, panel, frame.evaluate(_POINT_IN_UNIT, [panel, unit_id])))


def pan(frame, panel, right=60, down=30):
    """Drag a panel, and wait for the maps to come to rest."""
    x, y = _on_page(frame, panel, (120, 120))
    mouse = frame.page.mouse
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + right, y + down, steps=4)
    _settle(frame)
    mouse.up()
    _settle(frame)


def zoom(frame, panel, notches=1):
    """Turn the wheel over a panel with Ctrl held. Positive notches zoom in."""
    page = frame.page
    page.mouse.move(
        *_on_page(frame, panel, _panel(frame, panel).evaluate("p => [p.clientWidth / 2, p.clientHeight / 2]"))
    )
    page.keyboard.down("Control")
    for _ in range(abs(notches)):
        before = views(frame)[panel]["zoom"]
        page.mouse.wheel(0, -100 if notches > 0 else 100)
        frame.wait_for_function(
            "([i, zoom]) => nhdp.sheet.panels[i].map.getZoom() !== zoom", arg=[panel, before]
        )
    page.keyboard.up("Control")
    _settle(frame)


def _settle(frame):
    frame.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    expect(frame.locator('.nhdp-panel[data-drawn="false"]')).to_have_count(0)


def _panel(frame, panel):
    return frame.locator(".nhdp-panel").nth(panel)


def _on_page(frame, panel, point):
    _panel(frame, panel).evaluate("panel => panel.scrollIntoView({block: 'nearest'})")
    box = _panel(frame, panel).bounding_box()
    return box["x"] + point[0], box["y"] + point[1]


def _not_blank(frame, selector):
    return [canvas.evaluate(_COLOURS_IN_CANVAS) > 1 for canvas in frame.locator(selector).all()]
