// The units of both levels and the borders between them, as canvas paths on the grid of shapes.py.
(function (nhdp) {
  "use strict";

  const OUTSIDE = -1;
  const MERCATOR = L.CRS.EPSG3857;

  function decodeRing(deltas) {
    const points = [];
    for (let i = 0, x = 0, y = 0; i < deltas.length; i += 2) {
      if (i === 0 || deltas[i] || deltas[i + 1]) points.push(L.point((x += deltas[i]), (y += deltas[i + 1])));
    }
    return points;
  }

  function trace(path, points) {
    points.forEach(({ x, y }, i) => (i ? path.lineTo(x, y) : path.moveTo(x, y)));
    return path;
  }

  /** Each stretch of border once, with the units on its sides. Neighbours walk it in opposite directions. */
  function findBorders(ringsByUnit) {
    // The edges that leave each point. Keys that are small whole numbers are much quicker than text.
    const leaving = new Map();
    const keyOf = ({ x, y }) => (Math.imul(x, 40503) + y) & 0x3fffffff;
    ringsByUnit.forEach((rings, unit) => {
      for (const ring of rings) {
        ring.forEach((to, i) => {
          const from = ring.at(i - 1);
          leaving.set(keyOf(from), { from, to, unit, next: leaving.get(keyOf(from)) });
        });
      }
    });
    const isAt = (one, other) => one.x === other.x && one.y === other.y;
    const ownerOf = (from, to) => {
      let edge = leaving.get(keyOf(from));
      while (edge && !(isAt(edge.from, from) && isAt(edge.to, to))) edge = edge.next;
      return edge?.unit ?? OUTSIDE;
    };
    const borders = [];
    ringsByUnit.forEach((rings, left) => {
      for (const ring of rings) {
        let border = null;
        ring.forEach((to, i) => {
          const from = ring.at(i - 1);
          const right = ownerOf(to, from);
          if (border?.right !== right) {
            border = { left, right, points: [from] };
            if (right < left) borders.push(border);
          }
          border.points.push(to);
        });
      }
    });
    return borders;
  }

  /** Its path is made when first needed, which on a large map is seldom. */
  class Unit {
    #rings;
    #path;

    constructor(rings) {
      this.#rings = rings;
      this.box = rings.length ? L.bounds(rings.length > 1 ? rings.flat() : rings[0]) : null;
    }

    get path() {
      if (!this.#path) {
        this.#path = new Path2D();
        for (const ring of this.#rings) trace(this.#path, ring).closePath();
      }
      return this.#path;
    }
  }

  const makeUnit = (rings) => new Unit(rings);

  function medianWidth(units) {
    return units.map(({ box }) => box?.getSize().x ?? 0).sort((a, b) => a - b)[units.length >> 1];
  }

  nhdp.OUTSIDE = OUTSIDE;

  nhdp.Shapes = class {
    #inner = {};
    #probe = document.createElement("canvas").getContext("2d");

    constructor({ digest, origin, step, rings, parents, water, streets, labels }) {
      Object.assign(this, { digest, origin, step, parents, labels });
      this.water = water.length ? makeUnit(water.map(decodeRing)).path : null;
      this.streets = streets.map((lines) => lines.map(decodeRing).reduce(trace, new Path2D()));
      this.hasStreets = streets.some((lines) => lines.length);
      const fine = rings.map((unit) => unit.map(decodeRing));
      const coarse = [];
      parents.forEach((parent, unit) => (coarse[parent] ??= []).push(...fine[unit]));
      this.units = { fine: fine.map(makeUnit), coarse: coarse.map(makeUnit) };
      this.corner = this.box(this.units.coarse).max;
      this.size = this.corner.distanceTo([0, 0]) / Math.SQRT2;
      this.usualWidth = { fine: medianWidth(this.units.fine), coarse: medianWidth(this.units.coarse) };
      this.stretches = findBorders(fine);
      this.outer = this.borders("fine", (_, b) => b === OUTSIDE);
    }

    /** The borders between the units of a level. */
    inner(level) {
      return (this.#inner[level] ??= this.borders(level, (a, b) => a !== b && a !== OUTSIDE && b !== OUTSIDE));
    }

    /** The unit of a level that holds a fine unit. */
    holder(level, fine) {
      return level === "fine" || fine === OUTSIDE ? fine : this.parents[fine];
    }

    /** One path of all the borders whose two sides, as units of a level, pass a test. */
    borders(level, test) {
      const path = new Path2D();
      for (const { left, right, points } of this.stretches) {
        if (test(this.holder(level, left), this.holder(level, right))) trace(path, points);
      }
      return path;
    }

    /** Each zone's number, its box, and the points of its outline that reach furthest in eight directions. */
    zoneBoxes(level, zones) {
      const outlines = [];
      for (const { left, right, points } of this.stretches) {
        const one = zones[this.holder(level, left)] ?? 0;
        const other = zones[this.holder(level, right)] ?? 0;
        if (one !== other) for (const zone of [one, other]) if (zone) (outlines[zone] ??= []).push(...points);
      }
      return outlines.flatMap((points, number) => {
        const ends = [0, 4, 6, 2, 7, 3, 5, 1].map((eighth) => {
          const outwards = L.point(Math.cos((eighth * Math.PI) / 4), Math.sin((eighth * Math.PI) / 4));
          const reach = ({ x, y }) => x * outwards.x + y * outwards.y;
          return { outwards, point: points.reduce((best, each) => (reach(each) > reach(best) ? each : best)) };
        });
        return [{ number, box: L.bounds(points), ends }];
      });
    }

    outline(level, unit) {
      return this.borders(level, (a, b) => (a === unit) !== (b === unit));
    }

    /** The unit of a level at a place, or OUTSIDE. */
    unitAt(level, latLng) {
      const metres = MERCATOR.project(latLng);
      const point = L.point(metres.x - this.origin[0], this.origin[1] - metres.y).divideBy(this.step);
      return this.units[level].findIndex(
        ({ box, path }) => box?.contains(point) && this.#probe.isPointInPath(path, point.x, point.y),
      );
    }

    toLatLng({ x, y }) {
      return MERCATOR.unproject(L.point(this.origin[0] + x * this.step, this.origin[1] - y * this.step));
    }

    box(units) {
      return L.bounds(units.flatMap(({ box }) => (box ? [box.min, box.max] : [])));
    }

    /** The geographic bounds of some units. */
    bounds(units) {
      const box = this.box(units);
      return L.latLngBounds(this.toLatLng(box.min), this.toLatLng(box.max));
    }

    /** How a map now shows the grid: pixel = offset + scale × point. */
    placement(map) {
      const pixel = (point) => MERCATOR.transformation.transform(point, MERCATOR.scale(map.getZoom()));
      const corner = pixel(L.point(this.origin));
      const scale = pixel(L.point(this.origin).add([this.step * 1000, 0])).subtract(corner).x / 1000;
      return { scale, offset: corner.subtract(map.getPixelBounds().min) };
    }
  };
})((window.nhdp ??= {}));
