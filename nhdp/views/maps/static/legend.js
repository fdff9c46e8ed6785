// A layer's legends. Places along a ramp are CSS variables, so that the styles can lay it either way.
(function (nhdp) {
  "use strict";

  const { element } = nhdp;
  const MARK_GAP = 0.055;

  function placed(node, at, colour) {
    node.style.setProperty("--at", at);
    if (colour) node.style.setProperty("--colour", colour);
    return node;
  }

  /** Rising places, moved apart until their labels don't overlap. */
  function spread(places) {
    const gap = Math.min(MARK_GAP, 1 / places.length);
    const moved = [...places];
    for (let i = 1; i < moved.length; i++) moved[i] = Math.max(moved[i], moved[i - 1] + gap);
    for (let i = moved.length - 1; i >= 0; i--) moved[i] = Math.min(moved[i], (moved[i + 1] ?? 1 + gap) - gap);
    return moved;
  }

  function keyRow(kind, label, colour, remark) {
    const swatch = element("span", `swatch nhdp-swatch-${kind}`);
    if (colour) swatch.style.background = colour;
    const words = [element("span", "key-label", label), remark && element("span", "remark", remark)];
    return element("li", "key-row", swatch, ...words);
  }

  function ramp({ palette, ticks }, marks) {
    const pointer = element("span", "pointer");
    const labelPlaces = spread(marks.map(({ at }) => at));
    const bar = element(
      "div",
      "ramp",
      ...ticks.map(({ at, label }) => placed(element("span", "tick", label), at)),
      ...marks.map(({ at }) => placed(element("span", "notch"), at)),
      ...marks.map(({ label, colour }, i) => placed(element("span", "mark", label), labelPlaces[i], colour)),
      pointer,
    );
    bar.style.setProperty("--colours", palette.join());
    const point = (step) => (placed(pointer, step / (palette.length - 1)).hidden = !(step >= 0));
    return { body: bar, point };
  }

  function classes({ palette, classes: names, remarks }) {
    const rows = names.map((name, step) => keyRow("class", name, palette[step], remarks[step]));
    const point = (step) => rows.forEach((row, own) => row.classList.toggle("nhdp-current", own === step));
    return { body: element("ul", "key", ...[...rows].reverse()), point };
  }

  /** What the lines and the hatching on this layer mean. */
  function lineKey({ panels }, units, hasStreets) {
    const any = (test) => panels.some(test);
    return element(
      "ul",
      "key nhdp-line-key",
      any(({ groups }) => groups) && keyRow("group", "Cluster border"),
      any(({ zones }) => zones) && keyRow("zone", "Zone, by rank"),
      hasStreets && keyRow("street", "Major street"),
      any(({ level }) => level === "fine") && units.coarse.ids.length > 1 && keyRow("coarse", `${units.coarse.name} border`),
      any(({ steps }) => steps.includes(-1)) && keyRow("left-out", units.fine.leftOut.length ? "Left out, or no figure" : "No figure"),
    );
  }

  nhdp.Legend = class {
    node = element("aside", "legends");
    #pointers = new Map();

    show(layer, { scales, units }, hasStreets) {
      this.#pointers.clear();
      const legends = [...new Set(layer.panels.map(({ scale }) => scale))].map((index) => {
        const scale = scales[index];
        const { body, point } = scale.classes.length ? classes(scale) : ramp(scale, index === layer.markedScale ? layer.marks : []);
        this.#pointers.set(index, point);
        const unit = scale.unit && element("span", "legend-unit", scale.unit);
        return element("section", "legend", element("div", "legend-title", scale.title, " ", unit), body);
      });
      this.node.replaceChildren(...legends, lineKey(layer, units, hasStreets));
      this.point();
    }

    /** Point at one step of one scale, or at nothing. */
    point(scale, step) {
      this.#pointers.forEach((point, own) => point(own === scale ? step : -1));
    }
  };
})((window.nhdp ??= {}));
