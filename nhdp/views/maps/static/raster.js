// Filling many thousands of tiny units at once, which a canvas takes a tenth of a second over.
// Each border adds the step in colour across it to the pixels that it crosses, and a running sum along each
// row then gives every pixel its exact share of each unit.
(function (nhdp) {
  "use strict";

  const CHANNELS = 4; // blue, green, red and cover
  const OPAQUE = 1 << 24;

  /** For an edge that runs downwards. */
  function addEdge(sums, width, height, x0, y0, x1, y1, step) {
    const slope = (x1 - x0) / (y1 - y0);
    for (let row = Math.max(Math.floor(y0), 0); row < Math.min(y1, height); row++) {
      const top = Math.max(row, y0);
      const rise = Math.min(row + 1, y1) - top;
      const start = x0 + (top - y0) * slope;
      const left = Math.min(start, start + rise * slope);
      const run = Math.max(Math.abs(rise * slope), 1e-6);
      for (let x = left; x < Math.min(left + run, width); ) {
        // All that lies left of the picture counts in its first column.
        const next = Math.min(x < 0 ? 0 : Math.floor(x) + 1, left + run);
        const share = (rise * (next - x)) / run;
        const beyond = x < 0 ? 0 : share * ((x + next) / 2 - Math.floor(x));
        const at = CHANNELS * (row * (width + 1) + Math.max(Math.floor(x), 0));
        for (let channel = 0; channel < CHANNELS; channel++) {
          sums[at + channel] += step[channel] * (share - beyond);
          sums[at + CHANNELS + channel] += step[channel] * beyond;
        }
        x = next;
      }
    }
  }

  /** Paint an empty canvas. A unit whose step is not in the palette of "#rrggbb" is left clear. */
  nhdp.fillAtOnce = function (context, shapes, level, steps, palette) {
    const codes = palette.map((colour) => OPAQUE + parseInt(colour.slice(1), 16));
    const colours = new Int32Array(shapes.parents.length + 1); // the first is for outside
    shapes.parents.forEach((parent, fine) => {
      const step = steps[level === "fine" ? fine : parent];
      if (step >= 0) colours[fine + 1] = codes[step];
    });
    const { a: scale, e: offsetX, f: offsetY } = context.getTransform();
    const [west, north] = [offsetX, offsetY].map((offset) => Math.max(Math.floor(offset), 0));
    const width = Math.min(Math.ceil(offsetX + scale * shapes.corner.x), context.canvas.width) - west;
    const height = Math.min(Math.ceil(offsetY + scale * shapes.corner.y), context.canvas.height) - north;
    if (width <= 0 || height <= 0) return;
    const sums = new Float32Array(CHANNELS * (width + 1) * height);
    const [down, up, dx, dy] = [new Float32Array(CHANNELS), new Float32Array(CHANNELS), offsetX - west, offsetY - north];
    for (const { left, right, points } of shapes.stretches) {
      const one = colours[left + 1];
      const other = colours[right + 1];
      if (one === other) continue;
      for (let channel = 0; channel < CHANNELS; channel++) {
        down[channel] = ((one >> (8 * channel)) & 255) - ((other >> (8 * channel)) & 255);
        up[channel] = -down[channel];
      }
      for (let i = 1; i < points.length; i++) {
        const isDown = points[i].y > points[i - 1].y;
        const from = points[isDown ? i - 1 : i];
        const to = points[isDown ? i : i - 1];
        if (from.y === to.y) continue;
        addEdge(sums, width, height, dx + scale * from.x, dy + scale * from.y, dx + scale * to.x, dy + scale * to.y, isDown ? down : up);
      }
    }
    const image = context.createImageData(width, height);
    const { data } = image;
    for (let row = 0; row < height; row++) {
      let [red, green, blue, cover] = [0, 0, 0, 0];
      let at = CHANNELS * row * (width + 1);
      for (let pixel = CHANNELS * row * width; pixel < CHANNELS * (row + 1) * width; pixel += CHANNELS) {
        blue += sums[at++];
        green += sums[at++];
        red += sums[at++];
        cover += sums[at++];
        if (Math.abs(cover) < 0.004) continue;
        data[pixel] = red / cover;
        data[pixel + 1] = green / cover;
        data[pixel + 2] = blue / cover;
        data[pixel + 3] = 255 * Math.abs(cover);
      }
    }
    context.putImageData(image, west, north);
  };
})((window.nhdp ??= {}));
