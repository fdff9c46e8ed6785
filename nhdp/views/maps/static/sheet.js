// A sheet of linked maps, which knows nothing of Streamlit:
//   const sheet = new nhdp.Sheet(container, {tiles, layer, onSelect, onLayer});
//   sheet.show(data);   // from encode_sheet; call it again with new data, and the view and layer are kept
(function (nhdp) {
  "use strict";

  const { element, button, OUTSIDE } = nhdp;

  nhdp.Sheet = class {
    panels = [];
    shapes;
    content;
    #options;
    #layer;
    #hovered = null;
    #selected = null;
    #camera = new nhdp.Camera();
    #legend = new nhdp.Legend();
    #tooltip = new nhdp.Tooltip();
    #slider = new nhdp.Slider(() => this.#showPanels());
    #header = element("header", "header");
    #grid = element("div", "grid");

    /** `onSelect` gets `[level, id]`, or null. Without it, clicks select nothing. `onLayer` gets a key. */
    constructor(container, options = {}) {
      this.#options = options;
      const credit = options.tiles?.credit && element("div", "credit", options.tiles.credit);
      const maps = element("div", "maps", this.#grid, ...this.#camera.controls, credit);
      const node = element("div", "sheet", this.#header, maps, this.#slider.node, this.#legend.node, this.#tooltip.node);
      node.classList.toggle("nhdp-tiled", Boolean(options.tiles));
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
      this.#camera.frame(this.shapes.bounds(kept.length ? kept : this.shapes.units.fine));
      this.#fillHeader();
      const wanted = this.#layer?.key ?? this.#options.layer;
      this.#showLayer(content.layers.find(({ key }) => key === wanted) ?? content.layers[0]);
    }

    /** Select `[level, id]`, or nothing, without calling `onSelect`. */
    select(key) {
      const index = key ? this.content.units[key[0]].ids.indexOf(key[1]) : OUTSIDE;
      this.#selected = index === OUTSIDE ? null : { level: key[0], index };
      this.#mark();
    }

    get state() {
      return { layer: this.#layer.name, hovered: this.#key(this.#hovered), selected: this.#key(this.#selected) };
    }

    #key(unit) {
      return unit && [unit.level, this.content.units[unit.level].ids[unit.index]];
    }

    #fillHeader() {
      const { layers, note } = this.content;
      const choose = (layer) => {
        this.#showLayer(layer);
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

    #showLayer(layer) {
      this.#layer = layer;
      const current = this.content.layers.indexOf(layer);
      const each = (selector, act) => this.#header.querySelectorAll(selector).forEach(act);
      each(".nhdp-tab", (tab, i) => tab.setAttribute("aria-pressed", i === current));
      each(".nhdp-caption", (caption, i) => caption.setAttribute("aria-hidden", i !== current));
      this.#legend.show(layer, this.content);

      this.#grid.dataset.panels = layer.panels.length;
      while (this.panels.length > layer.panels.length) this.panels.pop().remove();
      while (this.panels.length < layer.panels.length) this.#addPanel();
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
      this.#layer.panels.forEach((spec, i) =>
        this.panels[i].show(this.shapes, spec.frames ? atMoment(spec) : spec, this.#palette(spec)),
      );
      this.#unhover();
      this.#redraw();
    }

    #palette(spec) {
      return this.content.scales[spec.scale].palette;
    }

    #addPanel() {
      const panel = new nhdp.Panel(this.#options.tiles);
      this.panels.push(panel);
      this.#grid.append(panel.node);
      this.#camera.link(panel.map);
      panel.map.on({
        mousemove: (event) => this.#hover(panel, event),
        "mouseout movestart": () => this.#hovered && this.#unhover(),
        click: (event) => this.#click(panel, event),
      });
    }

    #redraw() {
      this.#camera.refit();
      for (const panel of this.panels) panel.paint();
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
