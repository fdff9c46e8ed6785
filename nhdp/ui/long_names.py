"""A select box for long names, which often differ only at their ends."""

import html
from collections.abc import Callable, Mapping

import streamlit as st

from nhdp.ui.state import following


def pick_by_name(
    label: str, names: Mapping[str, str], chosen: str, keep: Callable[[str], None], key: str
) -> str:
    """Show a select box of long names, and return the chosen id.

    ``names`` is by id. A select box has one line, so the page's style lays the whole name over it.
    """
    with st.container(key=f"named-{key}", gap=None):
        chosen = st.selectbox(
            label,
            list(names),
            format_func=names.__getitem__,
            label_visibility="collapsed",
            **following(key, chosen, keep),
        )
        st.html(f'<div class="whole-name" aria-hidden="true">{html.escape(names[chosen])}</div>')
    return chosen
