"""Which run a page of results shows. It is in the address, so it survives a reload."""

from collections.abc import Sequence
from datetime import date

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.analysis.results import Analysis
from nhdp.errors import InputError
from nhdp.model.summaries.convergence import convergence_warning
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.first_map import sample_button
from nhdp.ui.runs.listing import status_badge
from nhdp.ui.runs.progress import show_progress
from nhdp.ui.stored import cached_analysis
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import refuse, visitor
from nhdp.workspace.runs import Run, kept_runs, list_runs, open_run, run_at

_KEY, _KEPT_KEY = "current-run", "current-kept-run"
_CONVERGING = (
    "A fit makes several separate searches. It has converged when they agree, and then a longer fit would "
    "show much the same maps."
)


def run_bar() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", key="run-bar")


def has_runs() -> bool:
    return any(run.readable_record() for run in kept_runs(visitor()))


def pick_analysis(bar: DeltaGenerator, as_baseline: bool = False) -> tuple[Run, Analysis]:
    """Put the choice of run in ``bar``. Stops the page, saying why, unless that run has a result."""
    run = current_run(bar, as_baseline)
    status = run.status()
    bar.markdown(
        status_badge(status),
        width="content",
        help=_CONVERGING if status.outcome and status.outcome.checks else None,
    )
    return run, finished_analysis(run)


def current_run(bar: DeltaGenerator, as_baseline: bool = False) -> Run:
    """The choice of run that the pages share. A look at a trial doesn't make it the baseline."""
    if as_baseline:
        # Streamlit's Back carries the last page's ``run`` along, so the baseline has a name of its own.
        linked = [run.id for run in kept_runs(visitor()) if run.id == st.query_params.get("run")]
        set_in_address("run", None)
        run = pick_run(bar, "baseline", [*linked, st.session_state.get(_KEPT_KEY)])
    else:
        run = pick_run(bar, "run", [st.session_state.get(_KEY)])
    remember(run)
    return run


def finished_analysis(run: Run) -> Analysis:
    """Stops the page, saying why, unless the run has a result."""
    status = run.status()
    if status.active:
        show_progress(run)
    elif status.state == "done":
        with explained():
            analysis = cached_analysis(run)
            if not analysis.fit.converged:
                st.warning(
                    convergence_warning(analysis.fit.checks, analysis.fit.sweeps), icon=":material/warning:"
                )
            return analysis
    else:
        st.info(
            plain(f"This run has no result. {status.message or 'It was cancelled.'}"), icon=":material/info:"
        )
        if visitor().is_analyst:
            st.page_link(
                "pages/2_Fit.py", label="Fit it again on the Fit page", icon=":material/arrow_forward:"
            )
    return st.stop()


def remember(run: Run) -> None:
    """Make this the run that the pages of results open."""
    st.session_state[_KEY] = run.id
    if (record := run.readable_record()) and record.purpose == "kept":
        st.session_state[_KEPT_KEY] = run.id


def pick_other(bar: DeltaGenerator, run: Run) -> Run:
    """A run to compare with: at first another of the same dataset, with the earlier period put first."""
    own, is_new = run.record(), "other" not in st.query_params
    others = [other for other in kept_runs(visitor()) if other != run and other.readable_record()]
    others.sort(key=lambda other: other.record().dataset_id != own.dataset_id)
    other = pick_run(bar, "other", [other.id for other in others], "The run to compare with", width=360)
    ends = [selection.end or date.max for selection in (own.selection, other.record().selection)]
    if bar.button("Swap", icon=":material/swap_horiz:", type="tertiary") or (is_new and ends[1] < ends[0]):
        st.query_params.update(run=other.id, other=run.id)
        st.rerun()
    return other


def pick_run(
    bar: DeltaGenerator, parameter: str, preferred: Sequence[str | None], label: str = "Run", width: int = 400
) -> Run:
    """The run that the address names under ``parameter``, or else a preferred one, or else the newest."""
    user, linked, key = visitor(), st.query_params.get(parameter), f"{parameter}-picker"
    offered = [run for run in list_runs(user) if run.is_listed() or run.id in (linked, *preferred)]
    labels: dict[str, str] = {}
    for run in sorted(offered, key=lambda run: not run.is_listed()):
        if record := run.readable_record():
            parts = (
                record.settings.describe(),
                record.label,
                f"{record.created.astimezone():%d %b, %H:%M:%S}",
            )
            text = " · ".join(filter(None, parts))
            labels[run.id] = f"{text} · {len(labels)}" if text in labels.values() else text
    if linked and linked not in labels:
        with explained():
            raise InputError(open_run(linked, user).status().message)
    if not labels:
        _show_nothing_yet()
    wanted = next(run_id for run_id in (linked, *preferred, *labels) if run_id and run_id in labels)

    def follow() -> None:
        st.query_params[parameter] = st.session_state[key]

    st.session_state[key] = wanted
    set_in_address(parameter, wanted)
    bar.selectbox(
        label,
        list(labels),
        format_func=labels.__getitem__,
        key=key,
        on_change=follow,
        label_visibility="collapsed",
        width=width,
    )
    return run_at(wanted)


def _show_nothing_yet() -> None:
    if not visitor().is_analyst:
        refuse("Nothing is published yet", "Runs appear here once an analyst publishes them.")
    st.title("Nothing to show yet")
    st.markdown(
        "Results appear here once a fit has run. Start with your own files, or look around the sample city."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        sample_button()
        st.page_link("pages/1_Data.py", label="Load your own data", icon=":material/upload:")
    st.stop()
