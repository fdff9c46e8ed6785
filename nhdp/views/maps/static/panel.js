// One map: Leaflet for the view and the gestures, under one canvas for the units and one for the marks.
(function (nhdp) {
  "use strict";

  const { element } = nhdp;
  // While the view moves, the last picture is slid and stretched. It has a margin, and is redone at rest.
  const MARGIN = 0.3;
  const REST_MS = 90;

  /** Clear a canvas that covers the map and a margin, and set it up for drawing in grid steps. */
  function prepare(canvas, size, margin, { scale, offset }) {
    const extent = size.add(margin.multiplyBy(2));
    const ratio = window.devicePixelRatio;
    Object.assign(canvas, { width: extent.x * ratio, height: extent.y * ratio });
    Object.assign(canvas.style, { width: `${canvas.width / ratio}px`, height: `${canvas.height / ratio}px` });
    const context = canvas.getContext("2d");
    const corner = offset.add(margin);
    context.setTransform(scale * ratio, 0, 0, scale * ratio, corner.x * ratio, corner.y * ratio);
    context.lineJoin = context.lineCap = "round";
    return { context, corner, inSight: L.bounds(corner.divideBy(-scale), extent.subtract(corner).divideBy(scale)) };
  }

  nhdp.Panel = class {
    #title = element("figcaption", "panel-title");
    #picture = element("canvas", "picture");
    #overlay = element("canvas", "overlay");
    #marks = [];
    #shapes;
    #painter;
    #painted;
    #restTimer;

    constructor(tiles) {
      const surface = element("div", "surface");
      this.node = element("figure", "panel", surface, this.#picture, this.#overlay, this.#title);
      this.map = L.map(surface, {
        center: [0, 0],
        zoom: 0,
        maxZoom: 20,
        zoomSnap: 0,
        zoomControl: false,
        attributionControl: false,
        // Followers can't keep step with CSS animations.
        zoomAnimation: false,
        fadeAnimation: false,
        trackResize: false,
        scrollWheelZoom: false,
        // One finger scrolls the page, and two move the map.
        dragging: !L.Browser.mobile,
      });
      this.tiles = tiles && L.tileLayer(tiles.url, { maxNativeZoom: 18, maxZoom: 20 });
      this.map.on("move", () => this.#follow());
    }

    show(shapes, spec, palette) {
      this.spec = spec;
      this.#shapes = shapes;
      this.#painter = nhdp.panelPainter(shapes, spec, palette);
      this.#title.textContent = this.#title.title = spec.title;
      this.node.dataset.level = spec.level;
    }

    paint() {
      clearTimeout(this.#restTimer);
      const size = this.map.getSize();
      if (!size.x || !size.y) return;
      const placement = this.#shapes.placement(this.map);
      const { context, corner, inSight } = prepare(this.#picture, size, size.multiplyBy(MARGIN).round(), placement);
      this.#painter(context, placement.scale, inSight);
      this.#painted = { scale: placement.scale, corner };
      this.#slide();
      this.tiles?.addTo(this.map);
      this.node.dataset.drawn = "true";
    }

    mark(marks) {
      this.#marks = marks;
      const placement = this.#shapes.placement(this.map);
      const { context } = prepare(this.#overlay, this.map.getSize(), L.point(0, 0), placement);
      nhdp.paintMarks(context, placement.scale, marks);
    }

    remove() {
      clearTimeout(this.#restTimer);
      this.map.remove();
      this.node.remove();
    }

    #slide() {
      const { scale, offset } = this.#shapes.placement(this.map);
      const stretch = scale / this.#painted.scale;
      const { x, y } = offset.subtract(this.#painted.corner.multiplyBy(stretch));
      this.#picture.style.transform = `translate(${x}px, ${y}px) scale(${stretch})`;
      this.mark(this.#marks);
    }

    #follow() {
      if (!this.#painted) return;
      this.#slide();
      this.node.dataset.drawn = "false";
      clearTimeout(this.#restTimer);
      this.#restTimer = setTimeout(() => this.paint(), REST_MS);
    }
  };
})((window.nhdp ??= {}));
