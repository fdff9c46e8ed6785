// The one view that all panels share, with its buttons and its scale bars.
(function (nhdp) {
  "use strict";

  const { element, iconButton } = nhdp;
  const FLIGHT = { duration: 0.25 };
  const PADDING = 10;
  const TITLE_HEIGHT = 24;
  const TITLE_WIDTH = 170;
  const SCALE_BAR_PIXELS = 90;
  const SURROUNDINGS_ZOOM = 3.1;
  const NEAREST = 19;
  const WORTH_ITS_OWN_SCALE = 0.45;
  const ZOOM_KEY = /Mac/.test(navigator.platform) ? "⌘" : "Ctrl";

  nhdp.Camera = class {
    #maps = new Map(); // each with its scale bar, and how much further in it is than the first
    #region;
    #atHome = true;
    #steering = false;

    constructor() {
      const zoomBy = (change) => () => this.#lead.flyTo(this.#lead.getCenter(), this.#limit(change), FLIGHT);
      this.controls = [
        element(
          "div",
          "tools",
          iconButton("Zoom in", "M8 3v10M3 8h10", zoomBy(1)),
          iconButton("Zoom out", "M3 8h10", zoomBy(-1)),
          iconButton("Reset view", "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10", () => this.#goHome()),
        ),
        element("div", "hint", `${ZOOM_KEY} + scroll to zoom`),
      ];
    }

    link(map) {
      if (this.#lead) map.setView(this.#lead.getCenter(), this.#lead.getZoom(), { reset: true });
      this.#maps.set(map, { closer: 0, bar: element("div", "scale-bar") });
      map.getContainer().after(this.#maps.get(map).bar);
      map.on("unload", () => this.#maps.delete(map));
      map.on("move", () => {
        if (this.#steering) return;
        this.#atHome = false;
        this.#steer(map.getCenter(), map.getZoom() - this.#maps.get(map).closer, map);
      });
      // A plain wheel is left to scroll the page. A pinch on a trackpad arrives with ctrlKey set.
      const onWheel = (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        const change = Math.max(-0.5, Math.min(0.5, -event.deltaY / (event.deltaMode ? 6 : 100)));
        map.setZoomAround(map.mouseEventToContainerPoint(event), this.#limit(change, map), { animate: false });
      };
      map.getContainer().addEventListener("wheel", onWheel, { passive: false });
    }

    /** Say what the whole view is. A new region moves the camera there, at the next refit. */
    frame(region) {
      this.#atHome ||= !region.equals(this.#region);
      this.#region = region;
    }

    /** Follow a change in the panels' size. The region is fitted again, unless the user has moved. */
    refit() {
      const [centre, zoom] = [this.#lead.getCenter(), this.#lead.getZoom()];
      this.#steering = true;
      for (const map of this.#maps.keys()) map.invalidateSize({ pan: false });
      this.#steering = false;
      if (this.#lead.getSize().y <= 2 * PADDING + TITLE_HEIGHT) return;
      this.#matchSizes();
      if (this.#atHome) this.#goHome();
      else this.#steer(centre, zoom);
    }

    /** Go to a place, and come near enough to see what lies around it. */
    visit(place) {
      const map = this.#lead;
      if (map.getSize().y <= 2 * PADDING + TITLE_HEIGHT) return;
      this.#atHome = false;
      this.#steer(place.getCenter(), Math.max(map.getMinZoom() + 2, map.getBoundsZoom(place) - SURROUNDINGS_ZOOM));
    }

    get #lead() {
      return this.#maps.keys().next().value;
    }

    #limit(change, map = this.#lead) {
      return Math.max(map.getMinZoom(), Math.min(map.getMaxZoom(), map.getZoom() + change));
    }

    /** How the first panel shows the whole region, and the size that this takes at zoom 0. */
    get #home() {
      const map = this.#lead;
      const box = L.bounds(map.project(this.#region.getNorthWest(), 0), map.project(this.#region.getSouthEast(), 0));
      const [size, extent] = [map.getSize(), box.getSize()];
      const fit = (top) => Math.min((size.x - 2 * PADDING) / extent.x, (size.y - 2 * PADDING - top) / extent.y);
      // The title sits beside the shapes if there is room, and above them if not.
      const top = size.x - fit(0) * extent.x >= 2 * TITLE_WIDTH ? 0 : TITLE_HEIGHT;
      return {
        centre: map.unproject(box.getCenter().subtract([0, top / 2 / fit(top)]), 0),
        zoom: Math.log2(fit(top)),
        takes: extent.add(L.point(2 * PADDING, 2 * PADDING + top).divideBy(fit(top))),
      };
    }

    /** A much larger panel shows the same place, larger. */
    #matchSizes() {
      const { zoom, takes } = this.#home;
      for (const [map, own] of this.#maps) {
        const { x, y } = map.getSize().unscaleBy(takes);
        const closer = Math.log2(Math.min(x, y)) - zoom;
        own.closer = closer > WORTH_ITS_OWN_SCALE ? closer : 0;
        Object.assign(map.options, { minZoom: zoom - 2 + own.closer, maxZoom: NEAREST + own.closer });
      }
    }

    #goHome() {
      const { centre, zoom } = this.#home;
      this.#steer(centre, zoom);
      this.#atHome = true;
    }

    #steer(centre, zoom, leader) {
      this.#steering = true;
      const scales = new Set();
      for (const [map, { closer, bar }] of this.#maps) {
        if (map !== leader) map.setView(centre, zoom + closer, { animate: false, reset: !leader });
        bar.hidden = scales.has(closer);
        scales.add(closer);
        measure(map, bar);
      }
      this.#steering = false;
    }
  };

  function measure(map, bar) {
    const middle = map.getSize().divideBy(2);
    const longest = map.distance(
      map.containerPointToLatLng(middle),
      map.containerPointToLatLng(middle.add([SCALE_BAR_PIXELS, 0])),
    );
    const power = 10 ** Math.floor(Math.log10(longest));
    const metres = power * [5, 2, 1].find((multiple) => multiple * power <= longest);
    bar.style.width = `${(SCALE_BAR_PIXELS * metres) / longest}px`;
    bar.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }
})((window.nhdp ??= {}));
