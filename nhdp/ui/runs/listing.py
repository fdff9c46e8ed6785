"""The list of stored runs."""

from functools import partial

import streamlit as st

from nhdp.exports.cached_render import import_to_view
from nhdp.ui.data.uploads import saved
from nhdp.ui.deleting import confirm_deletion
from nhdp.ui.runs.progress import run_heading, show_progress
from nhdp.ui.runs.starting import start_once
from nhdp.ui.runs.tabs_run import open_maps
from nhdp.ui.state import close_dialog, dialog_button
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.text.findings import NOT_CONVERGED
from nhdp.wording import counted, duration
from nhdp.workspace.launching import repeat_run
from nhdp.workspace.run_file import IMPORTED
from nhdp.workspace.run_records import RunRecord, Status
from nhdp.workspace.runs import Run, kept_runs

_PAGE = 10  # runs that are listed at first


def show_runs() -> None:
    runs = kept_runs(visitor())
    if not runs:
        st.info("No runs yet. Each fit is kept here, to open again later.", icon=":material/history:")
    shown = st.session_state.get("runs-shown", _PAGE)
    for run in runs[:shown]:
        status = run.status()
        if status.active:
            show_progress(run)
        else:
            _show_ended(run, status)
    if len(runs) > shown and st.button(f"Show older runs ({len(runs) - shown})", key="older-runs"):
        st.session_state["runs-shown"] = shown + 5 * _PAGE
        st.rerun()


def show_import() -> None:
    with st.popover("Import a run", icon=":material/upload:"), explained():
        turn = st.session_state.get("imports", 0)
        if file := st.file_uploader("A .nhdp file, exported from nhdp", key=f"import-{turn}"):
            with st.spinner("Importing…"):
                import_to_view(saved("import", [file])[0], visitor())
            st.session_state["imports"] = turn + 1  # which empties the uploader
            st.rerun()


def status_badge(status: Status) -> str:
    if status.outcome is None:
        return (
            ":red-badge[Failed]" if status.state == "failed" else f":gray-badge[{status.state.capitalize()}]"
        )
    if not status.outcome.settings.traits.bayesian:
        return ":green-badge[Done]"
    return ":green-badge[Converged]" if status.outcome.converged else f":orange-badge[{NOT_CONVERGED}]"


def _show_ended(run: Run, status: Status) -> None:
    record = run.readable_record()
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"run-{run.id}"):
        with st.container(gap=None):
            published = " :violet-badge[Published]" if record and record.published else ""
            heading = run_heading(record) if record else f"**{plain(run.id)}**"
            st.markdown(f"{heading} &nbsp; {status_badge(status)}{published}")
            st.caption(plain(_describe(record, status)))
        with explained():
            if status.state == "done" and st.button("Open maps", key=f"open-{run.id}", icon=":material/map:"):
                open_maps(run)
            can_refit = record and (status.state != "done" or record.dataset_id.startswith(IMPORTED))
            if record and can_refit and st.button("Fit again", f"again-{run.id}", icon=":material/replay:"):
                start_once(
                    record.dataset_id, record.selection, record.settings, partial(repeat_run, run, visitor())
                )
                st.rerun()
        if not run.belongs_to(visitor()):
            return
        if record and dialog_button("Rename", f"rename-{run.id}", type="tertiary", icon=":material/edit:"):
            _ask_name(run, record.name)
        if dialog_button("Delete", f"delete-{run.id}", type="tertiary", icon=":material/delete:"):
            name = plain(record.label if record else run.id)
            consequence = f"**{name}** and its results will be gone for good. Its dataset stays."
            confirm_deletion("run", run.id, consequence, run.delete)


def _describe(record: RunRecord | None, status: Status) -> str:
    if record is None:
        return status.message
    parts = [f"{record.created.astimezone():%d %b %Y, %H:%M}", status.message]
    if record.owner not in ("", visitor().name):
        parts.append(f"by {record.owner}")
    if outcome := status.outcome:
        names = record.names
        parts += [
            f"{counted(record.fine_units, names.fine)} in {counted(record.coarse_units, names.coarse)}",
            duration(outcome.seconds) if outcome.seconds else "imported",
        ]
    return " · ".join(filter(None, parts))


@st.dialog("Rename the run", on_dismiss=close_dialog)
def _ask_name(run: Run, present: str) -> None:
    with st.form("rename", border=False), explained():
        name = st.text_input("New name", present)
        if st.form_submit_button("Save", type="primary"):
            run.rename(name)
            close_dialog()
            st.rerun()
