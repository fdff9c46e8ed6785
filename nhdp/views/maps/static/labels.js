// Zones' numbers, and the names of neighbourhoods and streets. One that would touch another is left out.
(function (nhdp) {
  "use strict";

  const INK = "#21152e";
  const DISC = 8;
  const MOST_ZONES = (nhdp.MOST_ZONES = 12);
  const SAME_STREET_GAP = 240;
  const SMALLEST_LABELLED_MAP = 300;
  const STYLES = {
    place: { font: "10.5px system-ui, sans-serif", colour: "#3d3a45", padding: 14 },
    street: { font: "italic 10px system-ui, sans-serif", colour: "#4a4753", padding: 8 },
  };

  /** A label stands on a row of circles, which can be compared at any angle. */
  function footprint(x, y, angle, width, radius) {
    const count = Math.max(1, Math.ceil(width / 12));
    return Array.from({ length: count + 1 }, (_, i) => {
      const along = (i / count - 0.5) * width;
      return { x: x + along * Math.cos(angle), y: y + along * Math.sin(angle), radius };
    });
  }

  const touches = (own, taken) =>
    own.some((a) => taken.some((b) => (a.x - b.x) ** 2 + (a.y - b.y) ** 2 < (a.radius + b.radius) ** 2));

  function drawDisc(context, number, { x, y }) {
    context.beginPath();
    context.arc(x, y, DISC, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1.5 });
    context.fill();
    context.stroke();
    Object.assign(context, { fillStyle: "#fff", font: "700 10px system-ui, sans-serif" });
    context.fillText(number, x, y + 0.5, 1.4 * DISC); // some fonts have wide digits
  }

  function drawName(context, text, x, y, angle, colour) {
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    Object.assign(context, { strokeStyle: "rgb(255 255 255 / 0.8)", lineWidth: 2.6, fillStyle: colour });
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** `seen` is the box in sight, in grid steps. Returns what was drawn, with the circles that each stands on. */
  nhdp.paintLabels = function (context, scale, seen, zones, labels, cityPixels) {
    context.save();
    context.scale(1 / scale, 1 / scale);
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    const inPixels = ({ min, max }) => L.bounds(min.multiplyBy(scale), max.multiplyBy(scale));
    const [view, drawn] = [inPixels(seen), []];
    const fits = (circles) => circles.every(({ x, y }) => view.contains([x, y]));
    const boxes = zones.slice(0, MOST_ZONES).map(({ number, box, ends }) => ({ number, box: inPixels(box), ends }));
    // A small zone is easily covered, so nothing is written on it.
    const taken = boxes.map(({ box }) => ({ ...box.getCenter(), radius: Math.min(box.min.distanceTo(box.max) / 4, 10) }));

    for (const { number, ends } of boxes) {
      const spots = ends.map(({ point, outwards }) => [
        { ...point.multiplyBy(scale).add(outwards.multiplyBy(DISC + 5)), radius: DISC + 1 },
      ]);
      const spot = spots.find((circles) => fits(circles) && !touches(circles, taken));
      if (!spot) continue;
      drawDisc(context, number, spot[0]);
      taken.push(...spot);
      drawn.push({ text: String(number), circles: spot });
    }

    for (const [text, gridX, gridY, angle, room] of cityPixels < SMALLEST_LABELLED_MAP ? [] : labels) {
      const [x, y, style] = [gridX * scale, gridY * scale, STYLES[room ? "street" : "place"]];
      if (!view.contains([x, y]) || (room && room * scale < 4.5 * text.length)) continue;
      if (drawn.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < SAME_STREET_GAP)) continue;
      context.font = style.font;
      const { width } = context.measureText(text);
      const circles = footprint(x, y, angle, width, style.padding);
      if (!fits(circles) || touches(circles, taken)) continue;
      drawName(context, text, x, y, angle, style.colour);
      taken.push(...circles);
      drawn.push({ text, x, y, circles });
    }
    context.restore();
    return drawn;
  };
})((window.nhdp ??= {}));
