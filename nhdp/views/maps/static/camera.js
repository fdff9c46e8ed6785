// The one view that all panels share, with its buttons and its scale bar.
(function (nhdp) {
  "use strict";

  const { element, iconButton } = nhdp;
  const FLIGHT = { duration: 0.25 };
  const PADDING = 10;
  const TITLE_HEIGHT = 24;
  const TITLE_WIDTH = 120;
  const SCALE_BAR_PIXELS = 90;
  const ZOOM_KEY = /Mac/.test(navigator.platform) ? "⌘" : "Ctrl";

  nhdp.Camera = class {
    #maps = new Set();
    #scaleBar = element("div", "scale-bar");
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
        this.#scaleBar,
        element("div", "hint", `${ZOOM_KEY} + scroll to zoom`),
      ];
    }

    link(map) {
      if (this.#lead) map.setView(this.#lead.getCenter(), this.#lead.getZoom(), { reset: true });
      this.#maps.add(map);
      map.on("unload", () => this.#maps.delete(map));
      map.on("move", () => {
        if (this.#steering) return;
        this.#atHome = false;
        this.#steer(map.getCenter(), map.getZoom(), map);
      });
      // A plain wheel is left to scroll the page. A pinch on a trackpad arrives with ctrlKey set.
      const onWheel = (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        const change = Math.max(-0.5, Math.min(0.5, -event.deltaY / (event.deltaMode ? 6 : 100)));
        map.setZoomAround(map.mouseEventToContainerPoint(event), this.#limit(change), { animate: false });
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
      for (const map of this.#maps) map.invalidateSize({ pan: false });
      this.#steering = false;
      if (this.#lead.getSize().y <= 2 * PADDING + TITLE_HEIGHT) return;
      if (this.#atHome) this.#goHome();
      else this.#steer(centre, zoom);
    }

    get #lead() {
      return this.#maps.values().next().value;
    }

    #limit(change) {
      return Math.max(this.#lead.getMinZoom(), Math.min(this.#lead.getMaxZoom(), this.#lead.getZoom() + change));
    }

    #goHome() {
      const map = this.#lead;
      const box = L.bounds(map.project(this.#region.getNorthWest(), 0), map.project(this.#region.getSouthEast(), 0));
      const [size, extent] = [map.getSize(), box.getSize()];
      const fit = (top) => Math.min((size.x - 2 * PADDING) / extent.x, (size.y - 2 * PADDING - top) / extent.y);
      // The title sits beside the shapes if there is room, and above them if not.
      const top = size.x - fit(0) * extent.x >= 2 * TITLE_WIDTH ? 0 : TITLE_HEIGHT;
      const zoom = Math.log2(fit(top));
      for (const each of this.#maps) each.options.minZoom = zoom - 2;
      this.#steer(map.unproject(box.getCenter().subtract([0, top / 2 / fit(top)]), 0), zoom);
      this.#atHome = true;
    }

    #steer(centre, zoom, leader) {
      this.#steering = true;
      for (const map of this.#maps) if (map !== leader) map.setView(centre, zoom, { animate: false, reset: !leader });
      this.#steering = false;
      this.#measure();
    }

    #measure() {
      const map = this.#lead;
      const middle = map.getSize().divideBy(2);
      const longest = map.distance(
        map.containerPointToLatLng(middle),
        map.containerPointToLatLng(middle.add([SCALE_BAR_PIXELS, 0])),
      );
      const power = 10 ** Math.floor(Math.log10(longest));
      const metres = power * [5, 2, 1].find((multiple) => multiple * power <= longest);
      this.#scaleBar.style.width = `${(SCALE_BAR_PIXELS * metres) / longest}px`;
      this.#scaleBar.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
    }
  };
})((window.nhdp ??= {}));
