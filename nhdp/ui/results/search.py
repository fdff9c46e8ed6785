"""Finding an area by its name, its streets or its id."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from nhdp.geo.names import Level
from nhdp.geo.places.finding import Findable, find, findable
from nhdp.geo.places.naming import streets_of
from nhdp.remembering import while_alive
from nhdp.ui.state import following
from nhdp.ui.text import plain
from nhdp.views.answers.answer import Answer
from nhdp.views.maps import UnitKey

_TYPED = "typed-search"
_MOST_OFFERED = 30  # matches


def show_search(answer: Answer, unit: UnitKey | None, go_to: Callable[[UnitKey | None], None]) -> None:
    """Show the search box.

    The box holds what was typed while that finds the open unit, and otherwise the unit's id.
    """

    def search(text: str) -> None:
        st.session_state[_TYPED] = text
        found = matches(answer, text)
        go_to(found[0] if found else None)
        if text.strip() and not found:
            st.toast(f"No area matches “{plain(text)}”.", icon=":material/search_off:")

    text = st.session_state.get(_TYPED, "")
    found = matches(answer, text)
    if unit and unit not in found:
        st.session_state.pop(_TYPED, None)
        text = unit[1]
    elif found and not unit:
        text = ""
    st.text_input(
        "Area",
        type="search",
        placeholder="Find a place, a street or an id",
        label_visibility="collapsed",
        width=250,
        **following("unit-search", text, search),
    )


def offer_other_matches(answer: Answer, unit: UnitKey, go_to: Callable[[UnitKey], None]) -> None:
    found = matches(answer, st.session_state.get(_TYPED, ""))
    if len(found) < 2 or unit not in found:
        return
    label = f"{found.index(unit) + 1} of {len(found):,} matches"
    # A key for each match, so that the list closes when one is chosen.
    offer = st.popover(label, type="tertiary", icon=":material/search:", key=f"matches-{found.index(unit)}")
    with offer.container(gap=None):
        for position, (level, id) in enumerate(found[:_MOST_OFFERED]):
            about = plain(f"{answer.densities.geography.names.of(level)} {id}")
            name = plain(_names(answer, level)[id])
            st.button(
                f"{name} :gray[{about}]",
                f"match-{position}",
                type="tertiary",
                on_click=go_to,
                args=[(level, id)],
            )
        if len(found) > _MOST_OFFERED:
            st.caption("Add a cross street or a neighbourhood to find the others.")


@while_alive
def matches(answer: Answer, text: str) -> list[UnitKey]:
    """The area with this id, or else those with these words: small ones first, and the densest first."""
    if not text.strip():
        return []
    if unit := with_id(answer, text.strip(), "fine"):
        return [unit]
    return find(text, _areas(answer))


def with_id(answer: Answer, id: str, first: Level) -> UnitKey | None:
    levels: list[Level] = ["fine"] if answer.densities.geography.has_one_level else [first, "coarse"]
    return next(((level, id) for level in levels if _has_unit(answer, level, id)), None)


def _has_unit(answer: Answer, level: Level, id: str) -> bool:
    return bool((getattr(answer.densities, level)["id"] == id).any())


@while_alive
def _names(answer: Answer, level: Level) -> dict[str, str]:
    """Each unit's name by its id, the densest first."""
    highest_first = np.argsort(-answer.ranking(level), kind="stable")
    ids = getattr(answer.densities, level)["id"]
    names = np.asarray(answer.densities.geography.place_names(level, ids))
    return dict(zip(ids.to_numpy()[highest_first].tolist(), names[highest_first].tolist(), strict=True))


@while_alive
def _areas(answer: Answer) -> list[Findable[UnitKey]]:
    streets = streets_of(answer.densities.geography.places)
    levels: list[Level] = ["fine"] if answer.densities.geography.has_one_level else ["fine", "coarse"]
    return [
        findable((level, id), id, name, streets.get(id, []) if level == "fine" else [])
        for level in levels
        for id, name in _names(answer, level).items()
    ]
