"""A run's maps, with the chosen unit beside them."""

from collections.abc import Callable

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.analysis.detail import ALL, MOST_DETAIL, USUAL_DETAIL
from nhdp.analysis.results import Analysis
from nhdp.exports.first_look import opening_threshold
from nhdp.ui.maps import show_maps
from nhdp.ui.page import scroll_to_top, set_in_address
from nhdp.ui.results.search import has_unit, searched_unit, show_search
from nhdp.ui.stored import current_detail
from nhdp.ui.text import plain
from nhdp.views.maps import MapSheet, UnitKey
from nhdp.views.text.findings import describe_threshold
from nhdp.workspace.runs import Run

_WINDOW_HEIGHT = 760  # what a 900-pixel window has left under the two bars
_WARNING_HEIGHT = 90
_GO_TO = "unit-to-show"


def pick_threshold(run: Run, analysis: Analysis) -> float:
    usual = opening_threshold(analysis)
    if not analysis.method.bayesian:
        return usual
    key = f"threshold-{run.id}"
    if key not in st.session_state:
        linked = pd.to_numeric(st.query_params.get("above"), errors="coerce")
        is_first = not any(str(other).startswith("threshold-") for other in st.session_state)
        st.session_state[key] = (
            float(linked) if is_first and linked is not None and abs(linked) < 1e15 else usual
        )
    with st.popover("Threshold", icon=":material/vertical_align_top:"):
        threshold = st.number_input(
            f"Threshold, in {plain(analysis.densities.unit)}", format="%g", step=1.0, key=key
        )
        st.caption(
            "The layer **Above threshold** maps the chance of being above "
            f"{describe_threshold(analysis, threshold)}."
        )
    set_in_address("above", None if threshold == usual else f"{threshold:g}")
    return float(threshold)


def pick_detail() -> None:
    def follow() -> None:
        chosen = st.session_state["detail"]
        set_in_address("detail", None if chosen == USUAL_DETAIL else str(chosen))

    st.session_state["detail"] = current_detail() or ALL
    with st.popover("How much detail?", icon=":material/layers:"):
        st.select_slider(
            "The most clusters on each map",
            [*range(1, MOST_DETAIL + 1), ALL],
            format_func=lambda stop: str(stop).capitalize(),
            key="detail",
            on_change=follow,
            width=340,
        )
        st.caption(
            "The maps are drawn again from the same fit, with no more clusters than the data supports. "
            "**All** shows the model's own clusters, however small or quiet.",
            width=340,
        )


def show_explorer(
    analysis: Analysis,
    sheet: MapSheet | str,
    show_unit: Callable[[UnitKey], None],
    bar: DeltaGenerator,
    spare: int = 0,
    has_doubts: bool = False,
) -> None:
    """``spare`` is the height of anything else above the maps."""
    height = _WINDOW_HEIGHT - spare - _WARNING_HEIGHT * (has_doubts or not analysis.fit.converged)
    wanted = searched_unit(analysis)
    if asked := st.session_state.pop(_GO_TO, None):
        wanted = asked
    search = bar.empty()
    with st.container(horizontal=True, key="explorer"):
        with st.container():
            unit = show_maps(sheet, "run-maps", height, wanted)
        if unit and not has_unit(analysis, unit):  # it was clicked on another run's maps
            unit = None
        if unit:
            with st.container(border=True, width=330, height=height, key="unit-panel"):
                show_unit(unit)
    if asked:
        scroll_to_top()
    show_search(search, analysis, unit)
    set_in_address("unit", unit[1] if unit else None)
    set_in_address("level", "coarse" if unit and unit[0] == "coarse" else None)


def go_to(unit: UnitKey) -> None:
    """A callback, for buttons beside the maps."""
    st.session_state[_GO_TO] = unit
