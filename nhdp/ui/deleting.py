"""Asking before anything stored is deleted."""

from collections.abc import Callable

import streamlit as st

from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace import journal


def confirm_deletion(
    kind: str, stored_id: str, consequence: str, delete: Callable[[], None], button: str = "Delete it"
) -> None:
    """``consequence`` is Markdown."""

    @st.dialog(f"Delete the {kind}?")
    def ask() -> None:
        st.markdown(consequence)
        with st.container(horizontal=True):
            confirmed = st.button(button, type="primary")
            if st.button("Keep it"):
                st.rerun()
        if confirmed:
            with explained():
                delete()
                journal.note(f"{kind} deleted", **{kind: stored_id}, user=visitor().name)
                st.rerun()

    ask()
