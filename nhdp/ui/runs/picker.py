"""Which run a page of results shows. It is in the address, so it survives a reload."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.errors import InputError
from nhdp.model.diagnostics import convergence_warning
from nhdp.ui.runs.listing import readable_record, status_badge
from nhdp.ui.runs.progress import show_progress
from nhdp.ui.runs.sample import sample_button
from nhdp.ui.stored import cached_analysis
from nhdp.ui.text import explained, plain
from nhdp.views.analysis import Analysis
from nhdp.workspace.runs import Run, list_runs, open_run

_KEY = "current-run"


def run_bar() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", key="run-bar")


def pick_analysis(bar: DeltaGenerator) -> tuple[Run, Analysis]:
    """Put the choice of run in ``bar``. Stops the page, saying why, unless that run has a result."""
    run = _pick_run(bar)
    status = run.status()
    bar.markdown(status_badge(status), width="content")
    if status.active:
        show_progress(run)
    elif status.state == "done":
        with explained():
            analysis = cached_analysis(run)
            if not analysis.fit.converged:
                st.warning(
                    convergence_warning(analysis.fit.checks, analysis.fit.sweeps), icon=":material/warning:"
                )
            return run, analysis
    else:
        st.info(
            plain(f"This run has no result. {status.message or 'It was cancelled.'}"), icon=":material/info:"
        )
        st.page_link("pages/2_Fit.py", label="Fit it again on the Fit page", icon=":material/arrow_forward:")
    return st.stop()


def remember(run: Run) -> None:
    """Make this the run that the pages of results open."""
    st.session_state[_KEY] = run.id


def _pick_run(bar: DeltaGenerator) -> Run:
    labels = {}
    for run in list_runs():
        if record := readable_record(run):
            parts = (
                record.settings.describe_method(),
                record.label,
                f"{record.created.astimezone():%d %b, %H:%M:%S}",
            )
            labels[run.id] = " · ".join(filter(None, parts))
    linked = st.query_params.get("run")
    if linked and linked not in labels:
        with explained():
            raise InputError(open_run(linked).status().message)
    if not labels:
        _show_nothing_yet()
    wanted = next(run_id for run_id in (linked, st.session_state.get(_KEY), *labels) if run_id in labels)

    def follow() -> None:
        st.query_params["run"] = st.session_state["run-picker"]

    st.session_state[_KEY] = st.session_state["run-picker"] = st.query_params["run"] = wanted
    bar.selectbox(
        "Run",
        list(labels),
        format_func=labels.__getitem__,
        key="run-picker",
        on_change=follow,
        label_visibility="collapsed",
        width=480,
    )
    return open_run(wanted)


def _show_nothing_yet() -> None:
    st.title("Nothing to show yet")
    st.markdown(
        "Results appear here once a fit has run. Start with your own files, or look around the sample city."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        sample_button()
        st.page_link("pages/1_Data.py", label="Load your own data", icon=":material/upload:")
    st.stop()
