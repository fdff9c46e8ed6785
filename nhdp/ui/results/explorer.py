"""A run's maps, with the chosen unit beside them."""

from collections.abc import Callable
from contextlib import suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.analysis.detail import ALL, MOST_DETAIL, USUAL_DETAIL
from nhdp.analysis.results import Analysis
from nhdp.exports.cached_render import opening_threshold
from nhdp.geo.names import Level
from nhdp.ui.maps import show_maps
from nhdp.ui.page import scroll_to_top, set_in_address
from nhdp.ui.results.search import offer_other_matches, show_search, with_id
from nhdp.ui.state import following
from nhdp.ui.stored import current_detail
from nhdp.ui.text import plain
from nhdp.views.answers.answer import Answer
from nhdp.views.maps import MapSheet, UnitKey
from nhdp.views.text.findings import describe_threshold
from nhdp.workspace.runs import Run

_WINDOW_HEIGHT = 760  # what a 900-pixel window has left under the two bars
_WARNING_HEIGHT = 90  # pixels
_LARGEST_THRESHOLD = 1e15  # a number box holds no more
_VISITS = "visits-asked"
_SCROLL = "scroll-to-maps"


def pick_threshold(run: Run, analysis: Analysis) -> float:
    usual = opening_threshold(analysis)
    if not analysis.method.bayesian:
        return usual

    def keep(chosen: float) -> None:
        set_in_address("above", None if chosen == usual else f"{chosen:.15g}")

    with st.popover("Threshold", icon=":material/vertical_align_top:"):
        threshold = st.number_input(
            f"Threshold, in {plain(analysis.densities.unit)}",
            format="%g",
            step=1.0,
            **following(f"threshold-{run.id}", _linked_threshold(usual), keep),
        )
        st.caption(
            "The layer **Above threshold** maps the chance of being above "
            f"{describe_threshold(analysis, threshold)}."
        )
    return float(threshold)


def pick_detail() -> None:
    def keep(chosen: int | str) -> None:
        set_in_address("detail", None if chosen == USUAL_DETAIL else str(chosen))

    with st.popover("How much detail?", icon=":material/layers:"):
        st.select_slider(
            "The most clusters on each map",
            [*range(1, MOST_DETAIL + 1), ALL],
            format_func=lambda stop: str(stop).capitalize(),
            width=340,
            **following("detail", current_detail() or ALL, keep),
        )
        st.caption(
            "The maps are drawn again from the same fit, with no more clusters than the data supports. "
            "**All** shows the model's own clusters, however small or quiet.",
            width=340,
        )


def show_explorer(
    answer: Answer,
    sheet: MapSheet | str,
    show_unit: Callable[[UnitKey], None],
    bar: DeltaGenerator,
    spare: int = 0,
    has_doubts: bool = False,
) -> None:
    """Show the maps, the search box and the open unit.

    ``spare`` is the height of anything else above the maps.
    """
    height = _WINDOW_HEIGHT - spare
    if has_doubts or answer.warnings:
        height -= _WARNING_HEIGHT
    explorer = st.container(horizontal=True, key="explorer")
    with explorer.container():
        visit = st.session_state.get(_VISITS, 0)
        _put_in_address(show_maps(sheet, "run-maps", height, _linked_unit(answer), visit))
    shown = _linked_unit(answer)
    with bar:
        show_search(answer, shown, go_to)
    if _linked_unit(answer) != shown:  # a search whose callback was cut short
        st.rerun()
    if shown:
        with explorer.container(border=True, width=330, height=height, key="unit-panel"):
            offer_other_matches(answer, shown, go_to)
            show_unit(shown)
    if st.session_state.pop(_SCROLL, False):
        scroll_to_top()


def go_to(unit: UnitKey | None) -> None:
    """A callback, for buttons beside the maps. It opens the unit, and brings it into view."""
    _put_in_address(unit)
    st.session_state[_VISITS] = st.session_state.get(_VISITS, 0) + 1
    st.session_state[_SCROLL] = True


def _linked_threshold(usual: float) -> float:
    with suppress(ValueError):
        linked = float(st.query_params.get("above", usual))
        if abs(linked) < _LARGEST_THRESHOLD:
            return linked
    return usual


def _linked_unit(answer: Answer) -> UnitKey | None:
    if "unit" not in st.query_params:
        return None
    level: Level = "coarse" if st.query_params.get("level") == "coarse" else "fine"
    return with_id(answer, st.query_params["unit"], level)


def _put_in_address(unit: UnitKey | None) -> None:
    set_in_address("unit", unit[1] if unit else None)
    set_in_address("level", "coarse" if unit and unit[0] == "coarse" else None)
