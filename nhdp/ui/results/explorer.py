"""A run's maps, with the chosen unit beside them."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.ui.maps import show_maps
from nhdp.ui.results.unit_panel import show_unit
from nhdp.views.analysis import Analysis
from nhdp.views.maps import UnitKey
from nhdp.views.run_maps import LEVELS, run_sheet

_WINDOW_HEIGHT = 760  # what a 900-pixel window has left under the two bars
_WARNING_HEIGHT = 90


def show_explorer(analysis: Analysis, bar: DeltaGenerator) -> None:
    height = _WINDOW_HEIGHT - (0 if analysis.fit.converged else _WARNING_HEIGHT)
    keys = {
        f"{unit_id} ({analysis.level_name(level)})": (level, unit_id)
        for level in LEVELS[::-1]
        for unit_id in analysis.units(level)["id"]
    }
    bar.space("stretch")
    search = bar.empty()
    with st.container(horizontal=True, key="explorer"):
        with st.container():
            unit = show_maps(
                run_sheet(analysis), "run-maps", height, keys.get(st.session_state.get("unit-search", ""))
            )
        if unit:
            with st.container(border=True, width=330, height=height, key="unit-panel"):
                show_unit(analysis, unit)
    _show_search(search, keys, unit)


def _show_search(place: DeltaGenerator, keys: dict[str, UnitKey], unit: UnitKey | None) -> None:
    """It follows clicks on the maps, and clearing it closes the unit."""
    st.session_state["unit-search"] = next((label for label, key in keys.items() if key == unit), None)
    place.selectbox(
        "Area",
        list(keys),
        index=None,
        key="unit-search",
        placeholder="Click an area, or find its id",
        label_visibility="collapsed",
        width=330,
    )
