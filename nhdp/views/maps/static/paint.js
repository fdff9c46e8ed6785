// How a panel looks. Lines lie on the fills, or are cased in white, so one picture serves both themes.
(function (nhdp) {
  "use strict";

  const INK = "#21152e";
  const WASH = "rgb(238 237 234 / 0.72)";
  const WATER = "#c9dcea";
  const STREET = "#3d3a45";
  // Units narrower than these, in pixels, get a ring: as well as an outline if highlighted, instead if selected.
  const HIGHLIGHT_RING_BELOW = 26;
  const SELECTION_RING_BELOW = 12;
  // A map of so many units, each of fewer pixels across than this, is painted in quicker ways.
  const MANY_UNITS = 3000;
  const CROWDED_BELOW = 10;
  // Blues, which neither ramp uses. Each style is a colour, a width and a casing.
  const MARK_STYLES = {
    parent: ["#0b5cf0", 0.9, "#fff"],
    hovered: ["#0b5cf0", 1.8, "#fff"],
    selected: ["#22e6ff", 1.8, INK],
  };

  function stroke(context, scale, path, colour, pixels, opacity = 1) {
    Object.assign(context, { strokeStyle: colour, lineWidth: pixels / scale, globalAlpha: opacity });
    context.stroke(path);
    context.globalAlpha = 1;
  }

  function casedStroke(context, scale, path, colour, pixels, casing) {
    stroke(context, scale, path, casing, pixels + 1.8, 0.9);
    stroke(context, scale, path, colour, pixels);
  }

  const pixelsAcross = ({ box }, scale) => (box ? box.min.distanceTo(box.max) * scale : Infinity);

  function rings(units, scale) {
    const path = new Path2D();
    for (const unit of units) {
      const { x, y } = unit.box.getCenter();
      const radius = (pixelsAcross(unit, scale) / 2 + 4) / scale;
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
    return path;
  }

  /** Stroke only the outside of a path, so that rings that overlap merge into one line. */
  function strokeAround(context, scale, path) {
    const { width, height } = context.canvas;
    const scratch = Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
    scratch.setTransform(context.getTransform());
    casedStroke(scratch, scale, path, INK, 2.4, "#fff");
    scratch.globalCompositeOperation = "destination-out";
    scratch.fill(path);
    context.save();
    context.resetTransform();
    context.drawImage(scratch.canvas, 0, 0);
    context.restore();
  }

  function hatching(context, scale) {
    const tile = Object.assign(document.createElement("canvas"), { width: 5, height: 5 }).getContext("2d");
    tile.fillStyle = "#e2e3e6";
    tile.fillRect(0, 0, 5, 5);
    stroke(tile, 1, new Path2D("M-1 6L6-1M-1 1L1-1M4 6L6 4"), "#aeb2ba", 1);
    const pattern = context.createPattern(tile.canvas, "repeat");
    pattern.setTransform(new DOMMatrix().scale(1 / scale));
    return pattern;
  }

  /** A function that paints one panel of a layer, given the pixels in a grid step and the box in sight. */
  nhdp.panelPainter = function (shapes, { level, steps, groups, highlight, zones }, palette) {
    const units = shapes.units[level];
    const lit = highlight && new Set(highlight);
    const hasGroup = (unit) => groups[unit] >= 0;
    const parts = (a, b) => hasGroup(a) && hasGroup(b) && groups[a] !== groups[b];
    let groupBorders;
    const litBorders = lit && shapes.borders(level, (a, b) => lit.has(a) !== lit.has(b));
    const zoneOf = (unit, last) => (zones[unit] <= last ? zones[unit] : 0);
    const outlines = {};
    const zoneBorders = (last) => (outlines[last] ??= shapes.borders(level, (a, b) => zoneOf(a, last) !== zoneOf(b, last)));
    const zoneBoxes = zones ? shapes.zoneBoxes(level, zones) : [];

    // `inSight` has a margin that `seen` lacks. A base map brings its own streets and names.
    return function (context, scale, inSight, seen, hasBaseMap) {
      const leftOut = hatching(context, scale);
      const fill = (unit) => {
        if (!units[unit].box?.intersects(inSight)) return;
        context.fillStyle = palette[steps[unit]] ?? leftOut;
        context.fill(units[unit].path);
      };
      // Adding up neighbours' shares of a pixel leaves no seam for the page to show through.
      context.globalCompositeOperation = "lighter";
      const across = shapes.usualWidth.fine * scale;
      const isCrowded = across < CROWDED_BELOW && shapes.parents.length > MANY_UNITS;
      if (isCrowded) nhdp.fillAtOnce(context, shapes, level, steps, palette);
      units.forEach((_, unit) => !(isCrowded && palette[steps[unit]]) && fill(unit));
      context.globalCompositeOperation = "source-atop";
      if (lit) {
        context.fillStyle = WASH;
        context.fillRect(inSight.min.x, inSight.min.y, inSight.getSize().x, inSight.getSize().y);
        lit.forEach(fill);
      }
      context.globalCompositeOperation = "source-over";

      // Lines thin out as units shrink, or a whole city would be all borders.
      const weight = Math.min(1.3, ((shapes.usualWidth[level] * scale) / 28) ** 0.65);
      const line = (...style) => stroke(context, scale, ...style);
      // A line of under one of the screen's pixels is drawn twenty times as fast as a wider one.
      const widest = isCrowded ? 0.99 / window.devicePixelRatio : Infinity;
      const hasBorders = level === "coarse" || !isCrowded || across >= CROWDED_BELOW / 2;
      if (level === "fine" && hasBorders) line(shapes.inner("fine"), "#fff", 0.7 * weight, 0.5);
      line(shapes.inner("coarse"), "#fff", Math.min((level === "fine" ? 1.7 : 1) * weight, widest), 0.95);
      line(shapes.outer, "#8b8793", 0.8, 0.8);
      if (shapes.water && !hasBaseMap) {
        context.fillStyle = WATER;
        context.fill(shapes.water, "evenodd");
      }
      if (!hasBaseMap) shapes.streets.forEach((path, main) => line(path, STREET, (0.5 + 0.4 * main) * (0.6 + weight), 0.3 + 0.12 * main));
      // Hundreds of tiny outlines would blot the map out, so from afar only the numbered zones have any.
      const lastZone = isCrowded && across < CROWDED_BELOW / 2 ? nhdp.MOST_ZONES : Infinity;
      if (zones) casedStroke(context, scale, zoneBorders(lastZone), INK, Math.max(1, 1.5 * weight), "#fff");
      if (groups && hasBorders) line((groupBorders ??= shapes.borders(level, parts)), INK, Math.min(1.2 * weight, widest), lit ? 0.3 : 0.85);
      if (lit) {
        line(litBorders, INK, 1.3 * weight);
        const isSmall = (unit) => pixelsAcross(unit, scale) < HIGHLIGHT_RING_BELOW;
        strokeAround(context, scale, rings(highlight.map((unit) => units[unit]).filter(isSmall), scale));
      }
      return nhdp.paintLabels(context, scale, seen, zoneBoxes, hasBaseMap ? [] : shapes.labels, shapes.size * scale);
    };
  };

  /** Outline the hovered and selected units. Each mark is `{kind, unit, outline}`. */
  nhdp.paintMarks = function (context, scale, marks) {
    for (const { kind, unit, outline } of marks) {
      const ringed = kind === "selected" && pixelsAcross(unit, scale) < SELECTION_RING_BELOW;
      casedStroke(context, scale, ringed ? rings([unit], scale) : outline, ...MARK_STYLES[kind]);
    }
  };
})((window.nhdp ??= {}));
