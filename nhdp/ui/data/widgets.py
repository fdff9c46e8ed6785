"""Small widgets that the Data page's pieces share."""

from collections.abc import Iterable, Sequence

import streamlit as st

from nhdp.geo.hazards import is_minor
from nhdp.ui.data.uploads import answer
from nhdp.ui.text import plain


def pick_column(
    label: str, columns: Sequence[str], guess: str | None, none: str | None = None, help: str | None = None
) -> str | None:
    """A select box that starts at the guess, and again when the file changes. ``none`` allows no column."""
    options = [*([""] if none else []), *columns]
    start = options.index(guess) if guess else 0 if none else None
    chosen = st.selectbox(
        label,
        options,
        start,
        format_func=lambda column: column or str(none),
        placeholder="Choose a column",
        help=help,
        **answer(label, options, start),
    )
    return chosen or None


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        if is_minor(note):
            st.caption(plain(note))
        else:
            st.warning(plain(note), icon=":material/warning:")


def show_guesses(**columns: str | None) -> None:
    """What is in a folded form, so that no guess goes unsaid."""
    st.caption(
        " · ".join(
            f"{role.replace('_', ' ').capitalize()}: **{plain(name)}**"
            for role, name in columns.items()
            if name
        )
    )
