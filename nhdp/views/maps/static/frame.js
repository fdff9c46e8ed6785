// The sheet inside an st_folium frame: the only script that knows about Streamlit.
(function (nhdp) {
  "use strict";

  /** Streamlit names its font to a frame, but doesn't load it there. */
  function borrowFonts() {
    const font = getComputedStyle(document.body).getPropertyValue("--font");
    // A frame on another origin has no frameElement, and falls back to a system font.
    for (const sheet of window.frameElement?.ownerDocument.styleSheets ?? []) {
      if (sheet.href && new URL(sheet.href).origin !== location.origin) continue;
      const base = sheet.href ?? sheet.ownerNode.baseURI;
      for (const { cssText, style, type } of sheet.cssRules) {
        if (type !== CSSRule.FONT_FACE_RULE || !font.includes(style.fontFamily)) continue;
        const rule = cssText.replace(/url\("(.*?)"\)/g, (_, address) => `url("${new URL(address, base)}")`);
        document.head.appendChild(document.createElement("style")).textContent = rule;
      }
    }
  }

  function mount(tiles, selectable) {
    borrowFonts();
    for (const node of document.body.children) node.hidden = true;
    const container = document.body.appendChild(nhdp.element("div", "frame"));
    // The time makes a second click on one unit a new value.
    const report = (unit) => window.Streamlit.setComponentValue({ unit, time: Date.now() });
    return new nhdp.Sheet(container, { tiles, onSelect: selectable ? report : null });
  }

  nhdp.showInFrame = function ({ sheet, tiles, selectable, selected }) {
    nhdp.sheet ??= mount(tiles, selectable);
    nhdp.sheet.show(sheet);
    nhdp.sheet.select(selected);
  };
})((window.nhdp ??= {}));
