// Building elements. Text only ever becomes text nodes, so users' ids and names can't turn into markup.
(function (nhdp) {
  "use strict";

  /** A new element of class `nhdp-<name>`. Children are nodes or text, and empty ones are skipped. */
  nhdp.element = function (tag, name, ...children) {
    const node = document.createElement(tag);
    node.className = `nhdp-${name}`;
    node.append(...children.filter(Boolean));
    return node;
  };

  nhdp.button = function (name, content, onClick) {
    const node = nhdp.element("button", name, content);
    node.type = "button";
    node.addEventListener("click", onClick);
    return node;
  };

  nhdp.iconButton = function (label, outline, onClick) {
    const svgElement = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
    const icon = svgElement("svg");
    icon.setAttribute("viewBox", "0 0 16 16");
    icon.appendChild(svgElement("path")).setAttribute("d", outline);
    const node = nhdp.button("tool", icon, onClick);
    node.title = label;
    node.setAttribute("aria-label", label);
    return node;
  };
})((window.nhdp ??= {}));
