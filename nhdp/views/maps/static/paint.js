// How a panel looks. Lines lie on the fills, or are cased in white, so one picture serves both themes.
(function (nhdp) {
  "use strict";

  const INK = "#21152e";
  const FADED = 0.3;
  const RING_RADIUS = 8;

  const between = (low, value, high) => Math.min(high, Math.max(low, value));

  function stroke(context, scale, path, colour, pixels, opacity = 1) {
    Object.assign(context, { strokeStyle: colour, lineWidth: pixels / scale, globalAlpha: opacity });
    context.stroke(path);
    context.globalAlpha = 1;
  }

  function casedStroke(context, scale, path, colour, pixels) {
    stroke(context, scale, path, "#fff", pixels + 2.2, 0.95);
    stroke(context, scale, path, colour, pixels);
  }

  /** Rings around those units that are too small to see at this scale. */
  function rings(units, scale) {
    const path = new Path2D();
    for (const { box } of units) {
      if (!box || box.min.distanceTo(box.max) * scale > 2 * RING_RADIUS) continue;
      const { x, y } = box.getCenter();
      path.moveTo(x + RING_RADIUS / scale, y);
      path.arc(x, y, RING_RADIUS / scale, 0, 2 * Math.PI);
    }
    return path;
  }

  function hatching(context, scale) {
    const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }).getContext("2d");
    tile.fillStyle = "rgb(140 145 155 / 0.16)";
    tile.fillRect(0, 0, 6, 6);
    stroke(tile, 1, new Path2D("M-1 7L7-1M-1 1L1-1M5 7L7 5"), "rgb(140 145 155)", 1, 0.55);
    const pattern = context.createPattern(tile.canvas, "repeat");
    pattern.setTransform(new DOMMatrix().scale(1 / scale));
    return pattern;
  }

  /** A function that paints one panel of a layer, given the pixels in a grid step and the box in sight. */
  nhdp.panelPainter = function (shapes, { level, steps, groups, highlight }, palette) {
    const units = shapes.units[level];
    const lit = highlight && new Set(highlight);
    const hasGroup = (unit) => groups[unit] >= 0;
    const groupBorders =
      groups && shapes.borders(level, (a, b) => hasGroup(a) && hasGroup(b) && groups[a] !== groups[b]);
    const litBorders = lit && shapes.borders(level, (a, b) => lit.has(a) !== lit.has(b));
    const widths = shapes.units.fine.map(({ box }) => box?.getSize().x ?? 0).sort((a, b) => a - b);
    const usualWidth = widths[widths.length >> 1];

    return function (context, scale, inSight) {
      const leftOut = hatching(context, scale);
      units.forEach(({ path, box }, unit) => {
        if (!box?.intersects(inSight)) return;
        context.fillStyle = palette[steps[unit]] ?? leftOut;
        context.globalAlpha = lit && !lit.has(unit) ? FADED : 1;
        context.fill(path);
      });

      // Lines thin out as units shrink, or a whole city would be all borders.
      const weight = between(0.25, Math.sqrt((usualWidth * scale) / 30), 1.4);
      const line = (...style) => stroke(context, scale, ...style);
      const strength = lit ? 0.5 : 1;
      if (level === "fine") line(shapes.inner.fine, "#fff", 0.7 * weight, 0.55 * strength);
      line(shapes.inner.coarse, "#fff", 1.5 * weight, 0.9 * strength);
      line(shapes.outer, "#8b8793", 0.8, 0.8);
      if (groups) line(groupBorders, INK, 1.25 * weight, 0.8 * strength);
      if (lit) {
        line(litBorders, INK, 1.4 * weight);
        const litUnits = highlight.map((unit) => units[unit]);
        casedStroke(context, scale, rings(litUnits, scale), INK, 1.1);
      }
    };
  };

  const MARK_STYLES = { parent: [INK, 1], hovered: [INK, 2], selected: ["#0a6cff", 2.6] };

  /** Outline the hovered and selected units. Each mark is `{kind, unit, outline}`. */
  nhdp.paintMarks = function (context, scale, marks) {
    for (const { kind, unit, outline } of marks) {
      const ring = kind === "selected" ? rings([unit], scale) : new Path2D();
      ring.addPath(outline);
      casedStroke(context, scale, ring, ...MARK_STYLES[kind]);
    }
  };
})((window.nhdp ??= {}));
