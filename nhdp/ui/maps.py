"""A sheet of linked maps in one ``st_folium`` frame, with every file served by the app itself."""

from pathlib import Path
from typing import Any

import folium
import streamlit as st
import streamlit.components.v1 as components
from folium.template import Template
from streamlit_folium import st_folium
from xyzservices import providers

from nhdp.geo.densities import Densities
from nhdp.views.maps import MapSheet, UnitKey, assets, density_sheet
from nhdp.views.maps.encoding import script_literal, sheet_packed
from nhdp.workspace import hosting

_DENSITY_MAPS_HEIGHT = 420  # pixels
_COPYRIGHT = "https://www.openstreetmap.org/copyright"


def show_maps(
    sheet: MapSheet | str, key: str, height: int = 700, selected: UnitKey | None = None, visit: int = 0
) -> UnitKey | None:
    """Draw the sheet, which may be packed already, and return its selected unit.

    That is ``selected``, unless the user has just clicked: the page keeps it, and passes it back. A click
    beside the shapes gives None. Under one key the view is kept, until the region changes. A new number
    for ``visit`` brings the unit into view again. The maps keep their layer in the page's address themselves.
    """
    unit = selected
    click = st.session_state.get(key)
    if click and click != st.session_state.get(f"{key}:last-click"):
        st.session_state[f"{key}:last-click"] = click
        unit = tuple(click["unit"]) if click["unit"] else None
    _show_frame(sheet, key, height, {"selectable": True, "selected": unit, "visit": visit})
    return unit


def show_sheet(sheet: MapSheet, key: str, height: int) -> None:
    """Draw maps on which nothing reruns the page."""
    _show_frame(sheet, key, height, {"selectable": False})


def show_density_maps(densities: Densities, key: str, note: str = "") -> None:
    show_sheet(density_sheet(densities, note), key, _DENSITY_MAPS_HEIGHT)


class _Script(folium.MacroElement):
    """JavaScript for ``st_folium`` to run as it stands."""

    _template = Template("{% macro script(this, kwargs) %}{{ this.code }}{% endmacro %}")

    def __init__(self, code: str) -> None:
        super().__init__()
        self.code = code

    def render(self, **kwargs: Any) -> str:
        """Skip folium's own pass, which would compile the code as a template that nothing reads."""
        return ""


def _show_frame(sheet: MapSheet | str, key: str, height: int, options: dict[str, Any]) -> None:
    # This map stays hidden. It brings Leaflet and the script, which builds one more map for each panel.
    host = folium.Map(tiles=None, zoom_control=False)
    host.default_js = [_link(assets.LEAFLET_SCRIPT)]
    host.default_css = [_link(path) for path in assets.STYLES]
    host.add_child(_Script(assets.sheet_script("frame")))
    # A changed map remounts the frame, but a changed feature group is only run again, so it carries the data.
    message = script_literal({"tiles": _tiles(), **options})
    update = folium.FeatureGroup()
    packed = sheet if isinstance(sheet, str) else sheet_packed(sheet)
    update.add_child(_Script(f'nhdp.showInFrame("{packed}", {message});'))
    st_folium(
        host,
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=[],
        feature_group_to_add=update,
    )


def _link(path: Path) -> tuple[str, str]:
    """A name and an address for a file, relative to the frame so that it holds under any sub-path."""
    # Streamlit serves the folder of any declared component, next to st_folium's own.
    folder = components.declare_component(path.parent.name, path=path.parent)
    return path.name, f"../{folder.name}/{path.name}?v={path.stat().st_mtime_ns}"


def _tiles() -> dict[str, object] | None:
    """The base map's tiles, or None if the host has switched them off.

    The host's own base map starts switched on. OpenStreetMap's waits to be asked for.
    """
    if (url := hosting.text("NHDP_TILES")).lower() in ("off", "none"):
        return None
    if url:
        return {"url": url, "credit": hosting.text("NHDP_TILES_CREDIT"), "on": True}
    return {
        "url": providers.OpenStreetMap.Mapnik.build_url(),
        "credit": "© OpenStreetMap contributors",
        "link": _COPYRIGHT,
        "on": False,
    }
