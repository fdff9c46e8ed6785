"""Keeping, publishing and exporting the run on show."""

import streamlit as st

from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.views.analysis import Analysis
from nhdp.workspace import journal
from nhdp.workspace.runs import Run


def show_actions(run: Run, analysis: Analysis, threshold: float) -> None:
    user, record = visitor(), run.record()
    if not run.belongs_to(user):
        return
    with explained():
        if record.purpose != "kept":
            if st.button("Keep", icon=":material/bookmark:", help="Put this run in the list of runs."):
                run.keep()
                st.rerun()
        elif user.signed_in and st.button(
            "Unpublish" if record.published else "Publish",
            icon=":material/visibility_off:" if record.published else ":material/visibility:",
        ):
            run.publish(not record.published)
            journal.note(
                "run unpublished" if record.published else "run published", run=run.id, user=user.name
            )
            st.rerun()
