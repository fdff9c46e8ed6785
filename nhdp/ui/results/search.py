"""Finding an area by its name, its streets or its id."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.analysis.results import Analysis
from nhdp.geo.names import Level
from nhdp.geo.places.naming import other_streets
from nhdp.geo.places.streets import search_words
from nhdp.remembering import while_alive
from nhdp.ui.text import plain
from nhdp.views.maps import UnitKey
from nhdp.views.maps.density import LEVELS

_BOX, _TYPED, _SHOWN = "unit-search", "unit-typed", "unit-shown"
_HINT = "Find a place, a street or an id"
_MOST_LISTED = 5000  # fine units. A list of more would take the browser longer than the maps do


def searched_unit(analysis: Analysis) -> UnitKey | None:
    """The one in the box, or on arrival the one that the link names."""
    state = st.session_state
    if _is_listed(analysis) and _BOX in state:
        return _labels(analysis).get(state[_BOX]) if state[_BOX] else None
    if _is_listed(analysis) or _TYPED not in state:
        return _linked(analysis)
    unit, text = state.get(_SHOWN, (None, ""))
    if state[_TYPED] == text:
        return unit
    if not (found := best_match(analysis, state[_TYPED])) and state[_TYPED].strip():
        st.toast(f"No area matches “{plain(state[_TYPED])}”.", icon=":material/search_off:")
    return found


def show_search(place: DeltaGenerator, analysis: Analysis, unit: UnitKey | None) -> None:
    """It follows clicks on the maps, and clearing it closes the unit."""
    if not _is_listed(analysis):
        st.session_state[_TYPED] = text = unit[1] if unit else ""
        st.session_state[_SHOWN] = unit, text
        place.text_input("Area", key=_TYPED, placeholder=_HINT, label_visibility="collapsed", width=250)
        return
    labels = _labels(analysis)
    st.session_state[_BOX] = next((label for label, key in labels.items() if key == unit), None)
    place.selectbox(
        "Area",
        list(labels),
        index=None,
        key=_BOX,
        placeholder=_HINT,
        label_visibility="collapsed",
        width=250,
        filter_mode="contains",
    )


def best_match(analysis: Analysis, text: str) -> UnitKey | None:
    """The area with this id, or else the densest that has all these words."""
    wanted = search_words(text)
    matches = (key for words, key in _words(analysis) if wanted and wanted <= words)
    return _with_id(analysis, text.strip(), "fine") or next(matches, None)


def has_unit(analysis: Analysis, unit: UnitKey) -> bool:
    return bool((getattr(analysis.densities, unit[0])["id"] == unit[1]).any())


def _is_listed(analysis: Analysis) -> bool:
    return len(analysis.densities.fine) <= _MOST_LISTED


def _linked(analysis: Analysis) -> UnitKey | None:
    level: Level = "coarse" if st.query_params.get("level") == "coarse" else "fine"
    return _with_id(analysis, st.query_params.get("unit", ""), level)


def _with_id(analysis: Analysis, id: str, first: Level) -> UnitKey | None:
    levels: list[Level] = ["fine"] if analysis.has_one_level else [first, "coarse"]
    return next(((level, id) for level in levels if has_unit(analysis, (level, id))), None)


@while_alive
def _words(analysis: Analysis) -> list[tuple[set[str], UnitKey]]:
    return [(search_words(label), key) for label, key in _labels(analysis).items()]


@while_alive
def _labels(analysis: Analysis) -> dict[str, UnitKey]:
    fine = analysis.fine.set_index("id")["name"]
    streets = {"fine": other_streets(analysis.densities.geography.places, fine).to_dict(), "coarse": {}}
    return {
        " · ".join(filter(None, (name, f"{id} ({analysis.level_name(level)})", streets[level].get(id)))): (
            level,
            id,
        )
        for level in LEVELS[::-1][: 1 if analysis.has_one_level else 2]
        for name, id in analysis.units(level).sort_values("value", ascending=False)[["name", "id"]].to_numpy()
    }
