"""Keeping, publishing, withdrawing and exporting the run on show."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from nhdp.errors import InputError
from nhdp.exports.export import Export
from nhdp.exports.formats import FIGURE_SUFFIXES, export_bytes, file_name
from nhdp.exports.runs import export_of_run
from nhdp.geo.writing import BOTH_LEVELS
from nhdp.ui.state import close_dialog, dialog_button
from nhdp.ui.stored import answer_for_visitor, remembered_render
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import current_sign_in, visitor
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.clusters import ClustersAnswer
from nhdp.views.text.disclosure import WHAT_EXACT_FILES_REVEAL, what_shared_files_show
from nhdp.wording import sentence_case
from nhdp.workspace import journal
from nhdp.workspace.runs import Run, open_run
from nhdp.workspace.sign_ins import SignIn
from nhdp.workspace.users import User

_RESULT_FORMATS = {
    "Excel": ".xlsx",
    "GeoPackage": ".gpkg",
    "Shapefile": ".zip",
    "CSV": ".csv",
    "GeoJSON": ".geojson",
    "GeoParquet": ".parquet",
}
_OWN_FORMATS = {".nhdp": "The whole run, to import", ".nc": "Draws, for ArviZ"}


class Choices(NamedTuple):
    """What the Export menu offers: the titles of the layers and the tables, by their keys."""

    layers: dict[str, str]
    tables: dict[str, str]


def show_fit_actions(run: Run, answer: ClustersAnswer, layer: str = "") -> None:
    """Show the buttons of a fit. ``layer`` is the one that a report or a figure opens on."""
    export = replace(export_of_run(run.record(), answer), layer=layer)
    if not answer.analysis.method.bayesian:  # it has no draws
        export = replace(export, own_formats={".nhdp": export.own_formats[".nhdp"]})
    # A large run's maps would otherwise wait for its whole analysis.
    render = remembered_render(run, answer.analysis, answer.threshold)
    show_actions(run, export, Choices(render.layers, render.tables))


def show_actions(run: Run, export: Export[Answer], choices: Choices | None = None) -> None:
    """The buttons for any kind of run. The ``choices`` are the answer's own, unless they are given."""
    user = visitor()
    record = run.record()
    export = replace(export, answer=answer_for_visitor(export.answer))
    with st.popover("Export", icon=":material/download:"):
        _show_exports(run, export, choices or Choices(export.answer.layer_titles, export.answer.table_titles))
    if not run.belongs_to(user):
        if user.is_analyst and dialog_button(
            "Withdraw", f"withdraw-{run.id}", icon=":material/visibility_off:"
        ):
            _confirm_withdrawal(run, record.label, record.owner)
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


@st.dialog("Withdraw the run?", on_dismiss=close_dialog)
def _confirm_withdrawal(run: Run, label: str, owner: str) -> None:
    user = visitor()
    st.markdown(
        f"**{plain(label)}** belongs to {plain(owner)}. Nothing is deleted, but only they will be able to "
        "open it or publish it again. The log will say that you withdrew it."
    )
    with st.container(horizontal=True):
        confirmed = st.button("Withdraw it", type="primary")
        if st.button("Leave it published"):
            close_dialog()
            st.rerun()
    if confirmed:
        with explained():
            run.withdraw(user)
            close_dialog()
            st.toast(f"**{plain(label)}** is withdrawn.", icon=":material/visibility_off:")
            st.switch_page("pages/3_Maps.py")  # without this run in the address


@st.fragment
def _show_exports(run: Run, export: Export[Answer], choices: Choices) -> None:
    button = partial(_button, run, visitor(), current_sign_in())
    if not run.is_for(visitor()):
        st.rerun()  # the whole page, which says why
    st.markdown("**Report**: the maps and findings in one file, which opens offline")
    button("HTML report", export, ".html")
    st.markdown("**Figure**, for print")
    with st.container(horizontal=True):
        keys = list(choices.layers)
        layer = st.selectbox(
            "Layer",
            keys,
            keys.index(export.layer) if export.layer else 0,
            format_func=choices.layers.__getitem__,
            label_visibility="collapsed",
            width=190,
        )
        for suffix in FIGURE_SUFFIXES:
            button(suffix[1:].upper(), replace(export, layer=layer), suffix, layer)
    if visitor().is_analyst:
        st.caption(what_shared_files_show(export.smallest))
    st.markdown("**Results**, with all the tables in one file")
    if note := WHAT_EXACT_FILES_REVEAL if visitor().is_analyst else export.answer.disclosure:
        st.caption(note)
    with st.container(horizontal=True, vertical_alignment="center"):
        for title, suffix in _RESULT_FORMATS.items():
            if suffix in BOTH_LEVELS:
                button(title, export, suffix)
        st.caption("A shapefile shortens long names and texts. A GeoPackage keeps them.", width="content")
    for table, name in choices.tables.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(sentence_case(f"{name} only")), width=130)
            for title, suffix in _RESULT_FORMATS.items():
                if suffix not in BOTH_LEVELS:
                    button(title, replace(export, level=table), suffix, table)
    if visitor().is_analyst and export.own_formats:  # a run file and the draws hold the exact counts
        st.markdown("**For other tools**")
        with st.container(horizontal=True):
            for suffix in export.own_formats:
                button(_OWN_FORMATS[suffix], export, suffix)


def _button(
    run: Run,
    user: User,
    sign_in: SignIn | None,
    title: str,
    export: Export[Answer],
    suffix: str,
    part: str = "",
) -> None:
    def make() -> bytes:
        # The click can come long after the page was drawn.
        if sign_in and sign_in.ending():
            raise InputError("Your sign-in has ended. Sign in again.")
        open_run(run.id, user, kind=None)
        return export_bytes(export, suffix)

    name = file_name(export.origin.title, suffix, part)
    st.download_button(title, make, name, "application/octet-stream", f"export-{part}{suffix[1:]}")
