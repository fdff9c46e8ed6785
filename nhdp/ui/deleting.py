"""Asking before anything stored is deleted."""

from collections.abc import Callable

import streamlit as st

from nhdp.ui.state import close_dialog
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace import journal


def confirm_deletion(
    kind: str, stored_id: str, consequence: str, delete: Callable[[], None], button: str = "Delete it"
) -> None:
    """Show a dialog that asks before it deletes.

    Call it while a ``dialog_button`` is open. ``consequence`` is Markdown.
    """

    @st.dialog(f"Delete the {kind}?", on_dismiss=close_dialog)
    def ask() -> None:
        st.markdown(consequence)
        with st.container(horizontal=True):
            confirmed = st.button(button, type="primary")
            if st.button("Keep it"):
                close_dialog()
                st.rerun()
        if confirmed:
            with explained():
                delete()
                journal.note(f"{kind} deleted", **{kind: stored_id}, user=visitor().name)
                close_dialog()
                st.rerun()

    ask()
