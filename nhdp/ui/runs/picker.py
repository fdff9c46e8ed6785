"""Which run a page of results shows. It is in the address, so it survives a reload."""

from collections.abc import Callable, Sequence
from datetime import date

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.analysis.results import Analysis
from nhdp.errors import InputError
from nhdp.model.summaries.convergence import convergence_warning
from nhdp.ui.long_names import pick_by_name
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.first_map import sample_button
from nhdp.ui.runs.listing import status_badge
from nhdp.ui.runs.progress import wait_for
from nhdp.ui.runs.tabs_run import last_run_id, note_shown, remember, show_instead
from nhdp.ui.stored import cached_analysis
from nhdp.ui.text import explained
from nhdp.ui.visitor import refuse, visitor
from nhdp.workspace.runs import Run, kept_runs, list_runs, open_run, run_at

_OF_ONE_RUN = ("above", "moved")  # parameters that mean nothing under another run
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
        # Other pages' links say ``run``.
        linked = [run.id for run in kept_runs(visitor()) if run.id == st.query_params.get("run")]
        set_in_address("run", None)
        run = _pick_run(bar, "baseline", [*linked, last_run_id(kept_only=True)], _choose)
    else:
        run = _pick_run(bar, "run", [last_run_id()], _choose)
    note_shown(run)
    return run


def finished_analysis(run: Run) -> Analysis:
    """The run's analysis. Stops the page, saying why, unless the run has a result."""
    wait_for(run)
    with explained():
        analysis = cached_analysis(run)
        if not analysis.fit.converged:
            warning = convergence_warning(analysis.fit.checks, analysis.fit.sweeps)
            st.warning(warning, icon=":material/warning:")
        return analysis
    return st.stop()


def open_on_a_pair() -> None:
    """Where the address names no run to compare with, put the earlier period of the likeliest two first."""
    run_id = st.query_params.get("run") or last_run_id() or next(iter(_labels([])), None)
    if "other" in st.query_params or run_id not in _labels([run_id]):
        return
    run = run_at(str(run_id))
    note_shown(run)
    if (others := _others(run)) and _end_of(others[0]) < _end_of(run):
        _swap(run, others[0])


def pick_other(bar: DeltaGenerator, run: Run) -> Run:
    """A run to compare with: at first another of the same dataset."""
    preferred = [other.id for other in _others(run)]
    other = _pick_run(bar, "other", preferred, label="The run to compare with")
    bar.button("Swap", icon=":material/swap_horiz:", type="tertiary", on_click=_swap, args=[run, other])
    return other


def _others(run: Run) -> list[Run]:
    others = [other for other in kept_runs(visitor()) if other != run and other.readable_record()]
    return sorted(others, key=lambda other: other.record().dataset_id != run.record().dataset_id)


def _end_of(run: Run) -> date:
    return run.record().selection.end or date.max


def _swap(run: Run, other: Run) -> None:
    show_instead(other)
    set_in_address("other", run.id)


def _choose(run: Run) -> None:
    remember(run)
    for parameter in _OF_ONE_RUN:
        set_in_address(parameter, None)


def _pick_run(
    bar: DeltaGenerator,
    parameter: str,
    preferred: Sequence[str | None],
    on_pick: Callable[[Run], None] | None = None,
    label: str = "Run",
) -> Run:
    """The run that the address names under ``parameter``, or else a preferred one, or else the newest."""

    def keep(run_id: str) -> None:
        set_in_address(parameter, run_id)
        if on_pick:
            on_pick(run_at(run_id))

    linked = st.query_params.get(parameter)
    labels = _labels([linked, *preferred])
    if linked and linked not in labels:
        with explained():
            raise InputError(open_run(linked, visitor()).status().message)
    if not labels:
        _show_nothing_yet()
    wanted = next(run_id for run_id in (linked, *preferred, *labels) if run_id and run_id in labels)
    set_in_address(parameter, wanted)
    with bar:
        return run_at(pick_by_name(label, labels, wanted, keep, f"{parameter}-picker"))


def _labels(wanted: Sequence[str | None]) -> dict[str, str]:
    """The labels, by id, of the listed runs and then of any trial that is wanted."""
    offered = [run for run in list_runs(visitor()) if run.is_listed() or run.id in wanted]
    labels: dict[str, str] = {}
    for run in sorted(offered, key=lambda run: not run.is_listed()):
        if record := run.readable_record():
            made = f"{record.created.astimezone():%d %b, %H:%M:%S}"
            text = " · ".join(filter(None, (record.settings.describe(), record.label, made)))
            labels[run.id] = f"{text} · {len(labels)}" if text in labels.values() else text
    return labels


def _show_nothing_yet() -> None:
    if not visitor().is_analyst:
        refuse("Nothing is published yet", "Runs appear here once an analyst publishes them.")
    st.title("Nothing to show yet")
    st.markdown(
        "Results appear here once a fit has run. Start with your own files, or look around the sample city."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        sample_button()
        st.page_link(
            "pages/1_Data.py",
            label="Load your own data",
            icon=":material/upload:",
            query_params={"add": "dataset"},
        )
    st.stop()
