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

  function address() {
    return new URL(window.frameElement?.ownerDocument.location.href ?? location.href);
  }

  /** Put the layer in the page's address, which reruns nothing. */
  function link(layer) {
    const url = address();
    url.searchParams.set("layer", layer);
    if (window.frameElement) parent.history.replaceState(parent.history.state, "", url);
  }

  function mount(tiles, selectable, linked) {
    borrowFonts();
    for (const node of document.body.children) node.hidden = true;
    const container = document.body.appendChild(nhdp.element("div", "frame"));
    let layer = linked ? address().searchParams.get("layer") : null;
    const onLayer = linked ? (key) => link((layer = key)) : null;
    // The time makes a second click on one unit a new value.
    const report = (unit) => window.Streamlit.setComponentValue({ unit, layer, time: Date.now() });
    return new nhdp.Sheet(container, { tiles, layer, onLayer, onSelect: selectable ? report : null });
  }

  function unpack(packed) {
    const text = atob(packed);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  }

  let latest = {};

  /** `packed` is from sheet_packed. Each rerun sends it again, and only the latest message counts. */
  nhdp.showInFrame = async function (packed, { tiles, selectable, selected, linked }) {
    const message = (latest = { packed, data: packed === latest.packed ? latest.data : unpack(packed) });
    const data = await message.data;
    if (message !== latest) return;
    nhdp.sheet ??= mount(tiles, selectable, linked);
    nhdp.sheet.show(data);
    nhdp.sheet.select(selected);
  };
})((window.nhdp ??= {}));
