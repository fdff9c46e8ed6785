"""Fits that a page asks for on the user's behalf."""

import streamlit as st

from nhdp.analysis.comparison import Comparison
from nhdp.model.settings import Settings
from nhdp.ui.runs.progress import await_run
from nhdp.ui.stored import cached_analysis
from nhdp.ui.text import plain
from nhdp.ui.visitor import visitor
from nhdp.workspace.launching import find_run
from nhdp.workspace.runs import Run
from nhdp.workspace.trials import try_settings

_QUICK_SECONDS = 20  # a run that took less gets a second seed without asking


def latest_trial(slot: str, run: Run, settings: Settings) -> Run:
    """The run's data under these settings. The slot's last trial is dropped if it is unfinished."""
    wanted = (run.id, settings)
    asked, trial = st.session_state.get(slot, (None, None))
    if trial and asked == wanted and trial.folder.exists() and trial.is_for(visitor()):
        return trial
    record = trial.readable_record() if trial else None
    if (
        record
        and record.purpose == "trial"
        and trial != run
        and trial.belongs_to(visitor())
        and trial.status().active
    ):
        trial.delete()
    st.session_state[slot] = (wanted, try_settings(run, settings, visitor()))
    return st.session_state[slot][1]


def show_failure(slot: str, trial: Run) -> None:
    st.error(plain(trial.status().message or "The fit was cancelled."), icon=":material/error:")
    st.button("Try again", key=f"{slot}-again", on_click=lambda: st.session_state.pop(slot, None))


def seed_noise(run: Run) -> Comparison | None:
    """The run beside itself under another seed, once that is fitted."""
    record = run.record()
    user = visitor()
    outcome = run.status().outcome
    settings = record.settings.with_value("seed", record.settings.seed ^ 1)
    twin = find_run(record.dataset_id, record.selection, settings, user)
    if twin is None and user.is_analyst and outcome:
        asked = st.session_state.get("noise-trial", (None,))[0] == (run.id, settings)
        if (
            asked
            or 0 < outcome.seconds < _QUICK_SECONDS
            or st.button("Fit another seed, to measure the noise")
        ):
            twin = latest_trial("noise-trial", run, settings)
    if twin is None:
        return None
    status = twin.status()
    if status.state == "done":
        return Comparison(cached_analysis(run), cached_analysis(twin))
    if status.active:
        await_run(twin, "Another seed, to measure the noise.")
    else:
        show_failure("noise-trial", twin)
    return None
