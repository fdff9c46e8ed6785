"""Small widgets that the Data page's pieces share."""

from collections.abc import Iterable

import streamlit as st

from nhdp.errors import ranked
from nhdp.ui.text import plain
from nhdp.wording import counted


def show_notes(notes: Iterable[str]) -> None:
    """Show the notes that could change the map, the weightiest first. The rest are folded away."""
    warnings, others = ranked(notes)
    for note in warnings:
        st.warning(plain(note), icon=":material/warning:")
    if others:
        noun = "more note" if warnings else "note"
        title = f"{counted(len(others), noun)}, with little or no effect on the map"
        with st.expander(title, icon=":material/notes:"):
            st.markdown("\n".join(f"- {plain(note)}" for note in others))


def show_guesses(**columns: str | None) -> None:
    """Say what a folded form holds, so that no guess goes unsaid."""
    st.caption(
        " · ".join(
            f"{role.replace('_', ' ').capitalize()}: **{plain(name)}**"
            for role, name in columns.items()
            if name
        )
    )
