// One map: Leaflet for the view and the gestures, under one canvas for the units and one for the marks.
(function (nhdp) {
  "use strict";

  const { element, iconButton } = nhdp;
  const TITLE_HEIGHT = 30;
  const ENLARGE = "M9.5 2.5h4v4M13.5 2.5 9 7M6.5 13.5h-4v-4M2.5 13.5 7 9";
  const SHRINK = "M13 7H9V3M9 7l4.5-4.5M3 9h4v4M7 9l-4.5 4.5";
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
    labels = [];
    #title = element("span", "panel-title");
    #heading = element("figcaption", "panel-heading", this.#title);
    #tiles;
    #picture = element("canvas", "picture");
    #overlay = element("canvas", "overlay");
    #marks = [];
    #shapes;
    #painter;
    #painted;
    #restTimer;

    constructor() {
      const surface = element("div", "surface");
      this.node = element("figure", "panel", surface, this.#picture, this.#overlay, element("div", "crosshair"), this.#heading);
      this.map = L.map(surface, {
        center: [0, 0],
        zoom: 0,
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
      this.map.on("move", () => this.#follow());
    }

    /** `resizing` is `{isEnlarged, toggle}`, or nothing for a panel that is alone anyway. */
    show(shapes, spec, palette, resizing) {
      this.spec = spec;
      this.#shapes = shapes;
      this.#painter = nhdp.panelPainter(shapes, spec, palette);
      this.#title.textContent = this.#title.title = spec.title;
      const [label, icon] = resizing?.isEnlarged ? ["Show all the maps", SHRINK] : ["Enlarge this map", ENLARGE];
      this.#heading.replaceChildren(this.#title, ...(resizing ? [iconButton(label, icon, resizing.toggle)] : []));
      const keys = "Arrow keys move it, plus and minus zoom, and Enter opens the area at its centre.";
      Object.assign(this.map.getContainer(), { role: "application", ariaLabel: `Map: ${spec.title}. ${keys}` });
    }

    /** Lay tiles from this address under the shapes, or none. */
    useBaseMap(url) {
      if (Boolean(url) === Boolean(this.#tiles)) return;
      if (this.#tiles) this.#tiles.remove();
      // OpenStreetMap refuses requests that don't say which site they come from.
      this.#tiles = url && L.tileLayer(url, { maxNativeZoom: 18, maxZoom: 20, referrerPolicy: "origin" });
    }

    paint() {
      clearTimeout(this.#restTimer);
      const size = this.map.getSize();
      if (!size.x || !size.y) return;
      const placement = this.#shapes.placement(this.map);
      const { context, corner, inSight } = prepare(this.#picture, size, size.multiplyBy(MARGIN).round(), placement);
      const toGrid = (pixel) => L.point(pixel).subtract(placement.offset).divideBy(placement.scale);
      const seen = L.bounds(toGrid([6, TITLE_HEIGHT]), toGrid(size.subtract([6, 8])));
      this.labels = this.#painter(context, placement.scale, inSight, seen, Boolean(this.#tiles));
      this.#painted = { scale: placement.scale, corner };
      this.#slide();
      if (this.#tiles) this.#tiles.addTo(this.map);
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
