// A sheet of linked maps, which knows nothing of Streamlit:
//   const sheet = new nhdp.Sheet(container, {tiles, layer, onSelect, onLayer, onPeriod});
//   sheet.show(data);   // from encode_sheet; call it again with new data, and the view and layer are kept
(function (nhdp) {
  "use strict";

  const { element, button, OUTSIDE } = nhdp;
  const PHONE_WIDTH = 520;

  nhdp.Sheet = class {
    panels = [];
    shapes;
    content;
    #options;
    #layer;
    #hovered = null;
    #selected = null;
    #enlarged = null;
    #hasChosenSize = false;
    #city;
    #toVisit = null;
    #baseMap = Object.assign(element("input", "base-map"), { type: "checkbox" });
    #camera = new nhdp.Camera();
    #legend = new nhdp.Legend();
    #tooltip = new nhdp.Tooltip();
    #slider = new nhdp.Slider(
      () => this.#showPanels(),
      (period) => this.#options.onPeriod?.(period),
    );
    #header = element("header", "header");
    #grid = element("div", "grid");

    /** `onSelect` gets `[level, id]`, or null. Without it, clicks select nothing. `onLayer` gets a key. */
    constructor(container, options = {}) {
      this.#options = options;
      const maps = element("div", "maps", this.#grid, ...this.#camera.controls, options.tiles && this.#baseMapSwitch());
      const node = element("div", "sheet", this.#header, maps, this.#slider.node, this.#legend.node, this.#tooltip.node);
      // The style sheet overrides this when it arrives, so nothing is seen unstyled.
      node.hidden = true;
      container.append(node);
      new ResizeObserver(() => this.content && this.#redraw()).observe(this.#grid);
    }

    show({ shapes, content }) {
      const sameShapes = shapes.digest === this.shapes?.digest;
      if (sameShapes && content.digest === this.content.digest) return;
      if (!sameShapes) {
        this.shapes = new nhdp.Shapes(shapes);
        this.#selected = null;
      }
      this.content = content;
      const leftOut = new Set(content.units.fine.leftOut);
      const kept = this.shapes.units.fine.filter((_, unit) => !leftOut.has(unit));
      const framed = kept.length ? kept : this.shapes.units.fine;
      this.#city = this.shapes.box(framed).getSize();
      this.#camera.frame(this.shapes.bounds(framed));
      this.#fillHeader();
      const wanted = this.#layer?.key ?? this.#options.layer;
      this.#showLayer(content.layers.find(({ key }) => key === wanted) ?? content.layers[0]);
    }

    /** Show a layer at a period, without calling back. Unknown ones mean the first layer and the last period. */
    turnTo(key, period) {
      const { layers } = this.content;
      const layer = layers.find((each) => each.key === key) ?? layers[0];
      if (layer !== this.#layer) this.#changeLayer(layer);
      if (layer.moments.length) this.#slider.turnTo(period);
    }

    /** Select `[level, id]`, or nothing, without calling `onSelect`. It is brought into view if new, or `again`. */
    select(key, again = false) {
      const index = key ? this.content.units[key[0]].ids.indexOf(key[1]) : OUTSIDE;
      const isSame = index === this.#selected?.index && key[0] === this.#selected.level;
      const isNew = index !== OUTSIDE && (again || !isSame);
      this.#selected = index === OUTSIDE ? null : { level: key[0], index };
      if (isNew && this.shapes.units[key[0]][index].box) this.#toVisit = this.shapes.units[key[0]][index];
      isNew ? this.#redraw() : this.#mark();
    }

    get state() {
      return { layer: this.#layer.name, hovered: this.#key(this.#hovered), selected: this.#key(this.#selected) };
    }

    #key(unit) {
      return unit && [unit.level, this.content.units[unit.level].ids[unit.index]];
    }

    #baseMapSwitch() {
      const { credit, link, on } = this.#options.tiles;
      this.#baseMap.checked = on;
      this.#baseMap.addEventListener("change", () => this.#redraw());
      const owed = Object.assign(element(link ? "a" : "span", "credit", credit), link && { href: link, target: "_blank" });
      return element("div", "base", owed, element("label", "base-switch", this.#baseMap, "Base map (uses the network)"));
    }

    #fillHeader() {
      const { layers, note } = this.content;
      const choose = (layer) => {
        this.#changeLayer(layer);
        this.#options.onLayer?.(layer.key);
      };
      const tabs = layers.map((layer) => button("tab", layer.name, () => choose(layer)));
      // All captions share one cell, so the maps keep their size from layer to layer.
      const captions = layers.map(({ caption }) => element("p", "caption", caption));
      const parts = [
        layers.length > 1 && element("nav", "tabs", ...tabs),
        layers.some(({ caption }) => caption) && element("div", "captions", ...captions),
        note && element("span", "note", note),
      ];
      this.#header.replaceChildren(...parts.filter(Boolean));
    }

    #changeLayer(layer) {
      if (layer.panels.length !== this.#layer.panels.length) this.#enlarged = null;
      this.#showLayer(layer);
    }

    #showLayer(layer) {
      this.#layer = layer;
      const current = this.content.layers.indexOf(layer);
      const each = (selector, act) => this.#header.querySelectorAll(selector).forEach(act);
      each(".nhdp-tab", (tab, i) => tab.setAttribute("aria-pressed", i === current));
      each(".nhdp-caption", (caption, i) => caption.setAttribute("aria-hidden", i !== current));
      if (!layer.panels[this.#enlarged]) this.#enlarged = null;
      const { length } = this.#specs;
      this.#legend.show({ ...layer, panels: this.#specs }, this.content, this.shapes.hasStreets);
      while (this.panels.length > length) this.panels.pop().remove();
      while (this.panels.length < length) this.#addPanel();
      this.#slider.show(layer.moments);
      this.#showPanels();
    }

    #showPanels() {
      const { position } = this.#slider;
      const atMoment = (spec) => ({
        ...spec,
        title: `${spec.title}, ${this.#layer.moments[position]}`,
        steps: Int8Array.from(atob(spec.frames[position]), (letter) => letter.charCodeAt(0)),
      });
      const isEnlarged = this.#enlarged !== null;
      this.#specs.forEach((spec, i) => {
        const toggle = () => {
          this.#enlarged = isEnlarged ? null : i;
          this.#hasChosenSize = true;
          this.#showLayer(this.#layer);
          this.panels[0].node.querySelector(".nhdp-tool").focus();
        };
        const resizing = this.#layer.panels.length > 1 && { isEnlarged, toggle };
        this.panels[i].show(this.shapes, spec.frames ? atMoment(spec) : spec, this.#palette(spec), resizing);
      });
      this.#unhover();
      this.#redraw();
    }

    /** The panels on show. */
    get #specs() {
      return this.#enlarged === null ? this.#layer.panels : [this.#layer.panels[this.#enlarged]];
    }

    #palette(spec) {
      return this.content.scales[spec.scale].palette;
    }

    #addPanel() {
      const panel = new nhdp.Panel();
      this.panels.push(panel);
      this.#grid.append(panel.node);
      this.#camera.link(panel.map);
      // With the keyboard, the centre of the map stands in for the pointer.
      const surface = panel.map.getContainer();
      const centre = () => {
        const { x, y, width, height } = surface.getBoundingClientRect();
        return { latlng: panel.map.getCenter(), originalEvent: { clientX: x + width / 2, clientY: y + height / 2 } };
      };
      const pointAtCentre = () => surface.matches(":focus-visible") && this.#hover(panel, centre());
      panel.map.on({
        mousemove: (event) => this.#hover(panel, event),
        "mouseout movestart": () => this.#hovered && this.#unhover(),
        click: (event) => this.#click(panel, event),
        moveend: pointAtCentre,
      });
      surface.addEventListener("focus", pointAtCentre);
      surface.addEventListener("blur", () => this.#unhover());
      surface.addEventListener("keydown", ({ key }) => key === "Enter" && this.#click(panel, centre()));
    }

    #redraw() {
      const room = { x: this.#grid.clientWidth, y: this.#grid.clientHeight };
      const leads = this.#layer.lastLeads && this.panels.length > 1;
      if (leads && !this.#hasChosenSize && room.y && room.x < PHONE_WIDTH) {
        this.#enlarged = this.panels.length - 1;
        return this.#showLayer(this.#layer);
      }
      const leading = leads ? nhdp.leadingWidth(room, this.#city) : 0;
      this.#grid.classList.toggle("nhdp-led", leading > 0);
      this.#grid.style.setProperty("--leading", `${leading}px`);
      this.#grid.style.setProperty("--columns", nhdp.bestColumns(this.panels.length, room, this.#city));
      this.#camera.refit();
      if (this.#toVisit && room.y) {
        this.#camera.visit(this.shapes.bounds([this.#toVisit]));
        this.#toVisit = null;
      }
      const url = this.#baseMap.checked && this.#options.tiles.url;
      this.#grid.parentElement.classList.toggle("nhdp-tiled", Boolean(url));
      for (const panel of this.panels) {
        panel.useBaseMap(url);
        panel.paint();
      }
      this.#mark();
    }

    #hover({ spec, node }, { latlng, originalEvent }) {
      const { level } = spec;
      const index = originalEvent.buttons ? OUTSIDE : this.shapes.unitAt(level, latlng);
      node.classList.toggle("nhdp-clickable", index !== OUTSIDE && Boolean(this.#options.onSelect));
      if (index === OUTSIDE) return this.#hovered && this.#unhover();
      if (index !== this.#hovered?.index || level !== this.#hovered.level) {
        const parent = level === "fine" ? this.shapes.parents[index] : null;
        this.#hovered = { level, index };
        this.#tooltip.show(this.content.units, this.#hovered, parent, this.#palette(spec)[spec.steps[index]]);
        this.#legend.point(spec.scale, spec.steps[index]);
        this.#mark();
      }
      this.#tooltip.follow(originalEvent);
    }

    #unhover() {
      this.#hovered = null;
      this.#tooltip.hide();
      this.#legend.point();
      this.#mark();
    }

    #click(panel, event) {
      // A finger has no hover, so a tap shows the tooltip too.
      this.#hover(panel, event);
      const { level } = panel.spec;
      const index = this.shapes.unitAt(level, event.latlng);
      if (!this.#options.onSelect || this.content.units[level].leftOut.includes(index)) return;
      if (index === OUTSIDE && !this.#selected) return;
      this.#selected = index === OUTSIDE ? null : { level, index };
      this.#mark();
      this.#options.onSelect(this.#key(this.#selected));
    }

    /** Outline the selected and hovered units everywhere. On a coarse map, a fine unit marks its parent. */
    #mark() {
      const { shapes } = this;
      const marks = { fine: [], coarse: [] };
      const make = (kind, level, index) => {
        return { kind, unit: shapes.units[level][index], outline: shapes.outline(level, index) };
      };
      for (const [kind, unit] of Object.entries({ selected: this.#selected, hovered: this.#hovered })) {
        if (!unit) continue;
        const own = make(kind, unit.level, unit.index);
        const coarse = unit.level === "fine" ? make(kind, "coarse", shapes.parents[unit.index]) : own;
        if (coarse !== own && kind === "hovered") marks.fine.unshift({ ...coarse, kind: "parent" });
        marks.fine.push(own);
        marks.coarse.push(coarse);
      }
      for (const panel of this.panels) panel.mark(marks[panel.spec.level]);
    }
  };
})((window.nhdp ??= {}));
