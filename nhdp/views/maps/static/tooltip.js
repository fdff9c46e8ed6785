// The card of facts that follows the pointer.
(function (nhdp) {
  "use strict";

  const { element } = nhdp;
  const GAP = 18;

  nhdp.Tooltip = class {
    node = Object.assign(element("div", "tooltip"), { hidden: true, role: "status" });

    /** `parent` is the index of a fine unit's coarse unit. Units that lie in none share one with no id. */
    show(levels, { level, index }, parent, colour) {
      const [units, { name, ids }] = [levels[level], levels.coarse];
      const id = element("span", "id", units.ids[index] || "None");
      const called = units.places[index] !== units.ids[index] && units.places[index];
      const place = parent !== null && ids.length > 1 && (ids[parent] ? `in ${name} ${ids[parent]}` : `in no ${name}`);
      const swatch = element("span", `swatch${colour ? "" : " nhdp-swatch-left-out"}`);
      if (colour) swatch.style.background = colour;
      const rows = units.facts.flatMap(([label, column]) =>
        column[index] === "" ? [] : [element("dt", "fact-label", label), element("dd", "fact", column[index])],
      );
      this.node.replaceChildren(
        element("div", "tooltip-id", swatch, called ? element("span", "place", called) : id),
        element("div", "tooltip-kind", units.name, " ", called && id, " ", place),
        units.leftOut.includes(index) ? element("div", "facts", "Left out") : element("dl", "facts", ...rows),
      );
      this.node.hidden = false;
    }

    /** Sit beside the pointer, and inside the sheet. */
    follow({ clientX, clientY }) {
      const sheet = this.node.parentElement.getBoundingClientRect();
      const beside = (pointer, length, room) =>
        Math.max(0, pointer + GAP + length <= room ? pointer + GAP : pointer - GAP - length);
      const x = beside(clientX - sheet.left, this.node.offsetWidth, sheet.width);
      const y = beside(clientY - sheet.top, this.node.offsetHeight, sheet.height);
      this.node.style.translate = `${Math.round(x)}px ${Math.round(y)}px`;
    }

    hide() {
      this.node.hidden = true;
    }
  };
})((window.nhdp ??= {}));
