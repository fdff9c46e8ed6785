"""Keeping, publishing, withdrawing and exporting the run on show."""

from dataclasses import replace
from functools import partial

import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.errors import InputError
from nhdp.exports.export import Export
from nhdp.exports.formats import FIGURE_SUFFIXES, export_bytes, file_name
from nhdp.geo.writing import BOTH_LEVELS
from nhdp.ui.state import close_dialog, dialog_button
from nhdp.ui.stored import remembered_render
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import current_sign_in, visitor
from nhdp.views.maps.density import LEVELS
from nhdp.views.maps.run import ONE_MAP, ONE_MAP_KEY
from nhdp.views.text.disclosure import WHAT_EXACT_FILES_REVEAL, how_counts_are_shown, what_shared_files_show
from nhdp.wording import sentence_case
from nhdp.workspace import journal
from nhdp.workspace.hosting import smallest_shown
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


def show_actions(run: Run, analysis: Analysis, threshold: float, layer: str = "") -> None:
    """``layer`` is the one that a report or figure opens on."""
    user = visitor()
    record = run.record()
    with st.popover("Export", icon=":material/download:"):
        _show_exports(run, Export(record, analysis, threshold, layer=layer, smallest=smallest_shown()))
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
def _show_exports(run: Run, export: Export) -> None:
    analysis = export.analysis
    button = partial(_button, run, visitor(), current_sign_in())
    if not run.is_for(visitor()):
        st.rerun()  # the whole page, which says why
    render = remembered_render(run, analysis, export.threshold)
    st.markdown("**Report**: the maps and findings in one file, which opens offline")
    button("HTML report", export, ".html")
    st.markdown("**Figure**, for print")
    with st.container(horizontal=True):
        opening = next(iter(render.layers))
        layers = {opening: "", ONE_MAP_KEY: ONE_MAP} | render.layers  # that one comes second
        layers = render.trend_layers | layers if export.layer else layers | render.trend_layers
        layer = st.selectbox(
            "Layer", list(layers), format_func=layers.__getitem__, label_visibility="collapsed", width=190
        )
        for suffix in FIGURE_SUFFIXES:
            button(suffix[1:].upper(), replace(export, layer=layer), suffix, layer)
    if visitor().is_analyst:
        st.caption(what_shared_files_show(export.smallest))
    st.markdown("**Results by area**, with both levels and the zones")
    if note := WHAT_EXACT_FILES_REVEAL if visitor().is_analyst else how_counts_are_shown(analysis):
        st.caption(note)
    with st.container(horizontal=True, vertical_alignment="center"):
        for title, suffix in _RESULT_FORMATS.items():
            if suffix in BOTH_LEVELS:
                button(title, export, suffix)
        st.caption("A shapefile shortens long names and texts. A GeoPackage keeps them.", width="content")
    tables = {str(level): f"{analysis.level_name(level)} only" for level in LEVELS[::-1]}
    for level, name in (tables | ({"zones": "zones only"} if render.zones else {})).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(sentence_case(name)), width=130)
            for title, suffix in _RESULT_FORMATS.items():
                if suffix not in BOTH_LEVELS:
                    button(title, replace(export, level=level), suffix, level)
    if not visitor().is_analyst:  # a run file and the draws hold the exact counts
        return
    st.markdown("**For other tools**")
    with st.container(horizontal=True):
        button("The whole run, to import", export, ".nhdp")
        if analysis.method.bayesian:
            button("Draws, for ArviZ", export, ".nc")


def _button(
    run: Run, user: User, sign_in: SignIn | None, title: str, export: Export, suffix: str, part: str = ""
) -> None:
    def make() -> bytes:
        # The click can come long after the page was drawn.
        if sign_in and sign_in.ending():
            raise InputError("Your sign-in has ended. Sign in again.")
        open_run(run.id, user)
        return export_bytes(export, suffix)

    name = file_name(export.record.label, suffix, part)
    st.download_button(title, make, name, "application/octet-stream", f"export-{part}{suffix[1:]}")
