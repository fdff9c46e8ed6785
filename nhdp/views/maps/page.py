"""A sheet of maps with all that draws it inside one HTML file."""

import html

from nhdp.views.maps import assets
from nhdp.views.maps.encoding import script_literal, sheet_literal
from nhdp.views.maps.sheet import MapLayer, MapSheet

# Nothing may be fetched, whatever users' text holds.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def inline_styles() -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in assets.STYLES)


def inline_script(sheet: MapSheet, layer: MapLayer) -> str:
    """The script that draws the sheet in the element with the id ``maps``."""
    leaflet = assets.LEAFLET_SCRIPT.read_text(encoding="utf-8").partition("//# sourceMappingURL")[0]
    options = script_literal({"layer": layer.key})
    return (
        f"{leaflet}\n{assets.sheet_script()}\n"
        f'nhdp.sheet = new nhdp.Sheet(document.getElementById("maps"), {options});\n'
        f"nhdp.sheet.show({sheet_literal(sheet)});"
    )


def sheet_page(sheet: MapSheet, layer: MapLayer, title: str) -> str:
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{html.escape(title)}</title>'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}"><style>{inline_styles()}\n'
        "body { margin: 0; background: #fff; color: #23262f; font: 15px system-ui, sans-serif; }"
        f'</style><div id="maps" style="height: 100vh"></div>'
        f"<script>{inline_script(sheet, layer)}</script></html>"
    )
