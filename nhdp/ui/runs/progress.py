"""A run in progress, kept up to date."""

from pathlib import Path

import streamlit as st

from nhdp.analysis.job_kinds import FIT
from nhdp.model.samplers.running import PREPARING
from nhdp.model.summaries.convergence import against_aims
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.charts.diagnostics import trace_chart, trace_titles
from nhdp.wording import duration, sentence_case
from nhdp.workspace.run_records import DRAWING, RunProgress, RunRecord, Status
from nhdp.workspace.runs import Run

_REFRESH_SECONDS = 0.7
_QUICK_REFRESH_SECONDS = 0.4
_STAGES = {
    "preparing": "Preparing. The first use of a method after an install can take a minute.",
    PREPARING: PREPARING.capitalize(),
    "warming up": "Warming up",
    "sampling": "Drawing plausible clusterings",
    "summarizing": "Choosing the best clusters",
    DRAWING: "Drawing the maps",
}


def run_heading(record: RunRecord) -> str:
    """The run's name, and a fit's model, as Markdown."""
    if record.kind != FIT:
        return f"**{plain(record.label)}**"
    return f"**{plain(record.label)}** &nbsp; :blue-badge[{record.settings.describe()}]"


def show_progress(run: Run) -> None:
    """Show a run's progress, and rerun the whole page when it ends."""
    st.fragment(_show_progress, run_every=_REFRESH_SECONDS)(run)


def await_run(run: Run, what: str = "", wants_provisional: bool = False) -> None:
    """A bar that reruns the page when the run ends, or has a new provisional fit."""
    st.fragment(_await_run, run_every=_QUICK_REFRESH_SECONDS)(
        run, what, wants_provisional, run.latest_provisional()
    )


def _await_run(run: Run, what: str, wants_provisional: bool, shown: Path | None) -> None:
    status = run.status()
    if not status.active or (wants_provisional and run.latest_provisional() != shown):
        st.rerun()
    st.progress((status.progress or RunProgress()).share_done, f"{what} {describe_progress(status)}")


def _show_progress(run: Run) -> None:
    status = run.status()
    if not status.active:
        st.rerun()
    with explained(), st.container(border=True, key=f"progress-{run.id}"):
        record = run.record()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(run_heading(record), width="stretch")
            if run.belongs_to(visitor()) and st.button(
                "Cancel", key=f"cancel-{run.id}", icon=":material/stop_circle:"
            ):
                run.cancel()
                st.rerun()
        progress = status.progress or RunProgress()
        st.progress(progress.share_done, describe_progress(status))
        if progress.trace_sweeps:
            titles = trace_titles(record.names)
            for column, (name, trace) in zip(
                st.columns(len(progress.traces)), progress.traces.items(), strict=True
            ):
                column.caption(plain(titles[name]))
                column.altair_chart(trace_chart(trace, progress.trace_sweeps, height=130), width="stretch")
        agreement = (
            f"It ends when the lines agree: {against_aims(progress.checks)}. " if progress.checks else ""
        )
        work = "fit" if record.kind == FIT else "work"
        st.caption(f"{agreement}You can leave this page or close the tab: the {work} goes on.")


def describe_progress(status: Status) -> str:
    if status.progress is None:
        return f"Waiting: number {status.ahead + 1} in line" if status.ahead else _STAGES["preparing"]
    progress = status.progress
    stage = _STAGES.get(progress.stage) or plain(
        sentence_case(progress.stage)
    )  # Any other job names its own.
    if progress.seconds_left is None or progress.stage == "summarizing":
        return stage
    sweeps = f"{progress.sweeps:,} sweeps, " if progress.sweeps else ""
    return f"{stage}: {sweeps}about {duration(progress.seconds_left)} left"


def wait_for(run: Run) -> None:
    """Stop the page, with the run's progress or the reason why it has no result, unless it is done."""
    status = run.status()
    if status.state == "done":
        return
    if status.active:
        show_progress(run)
    else:
        reason = status.message or "It was cancelled."
        st.info(plain(f"This run has no result. {reason}"), icon=":material/info:")
        if visitor().is_analyst and (not run.readable_record() or run.kind() == FIT):
            label = "Fit it again on the Fit page"
            st.page_link("pages/2_Fit.py", label=label, icon=":material/arrow_forward:")
    st.stop()
