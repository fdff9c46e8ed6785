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

  // A frame on another origin can't reach the page, and keeps its layer to itself.
  const page = window.frameElement?.ownerDocument.defaultView;

  /** The address owns the layer and the period, so a link, Back and a reload all agree with the maps. */
  function followAddress() {
    if (!page?.nhdpHistory) return;
    const linked = new URL(page.location.href).searchParams;
    nhdp.sheet.turnTo(linked.get("layer"), linked.get("period"));
  }

  function mount(tiles, selectable) {
    borrowFonts();
    for (const node of document.body.children) node.hidden = true;
    const container = document.body.appendChild(nhdp.element("div", "frame"));
    const act = () => page?.nhdpHistory?.act();
    for (const type of ["pointerdown", "click", "keydown"]) addEventListener(type, act, true);
    page?.addEventListener("popstate", followAddress);
    addEventListener("pagehide", () => page?.removeEventListener("popstate", followAddress));
    // The time makes a second click on one unit a new value.
    const report = (unit) => window.Streamlit.setComponentValue({ unit, time: Date.now() });
    return new nhdp.Sheet(container, {
      tiles,
      layer: page && new URL(page.location.href).searchParams.get("layer"),
      onLayer: (key) => page?.nhdpHistory?.link("layer", key),
      onPeriod: (period) => page?.nhdpHistory?.link("period", period),
      onSelect: selectable ? report : null,
    });
  }

  function unpack(packed) {
    const text = atob(packed);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  }

  let latest = {};
  let visits = 0;

  /** `packed` is from sheet_packed. Each rerun sends it again, and only the latest message counts. */
  nhdp.showInFrame = async function (packed, { tiles, selectable, selected, visit }) {
    const message = (latest = { packed, data: packed === latest.packed ? latest.data : unpack(packed) });
    const data = await message.data;
    if (message !== latest) return;
    nhdp.sheet ??= mount(tiles, selectable);
    nhdp.sheet.show(data);
    followAddress();
    nhdp.sheet.select(selected, visit !== visits);
    visits = visit;
  };
})((window.nhdp ??= {}));
