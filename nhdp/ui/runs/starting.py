"""The run that a button asks for. A second press finds the run that the first one started."""

from collections.abc import Callable

import streamlit as st

from nhdp.geo.selection import Selection
from nhdp.model.settings import Settings
from nhdp.ui.state import one_at_a_time
from nhdp.ui.stored import cached_densities
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.launching import find_run, repeat_run, start_run
from nhdp.workspace.runs import Run, kept_runs


def run_of(dataset: DatasetRecord, selection: Selection, settings: Settings) -> Run:
    """The run of this selection and these settings that has been made already, or else a new one."""
    with one_at_a_time():
        return find_run(dataset.id, selection, settings, visitor()) or start_run(
            dataset, cached_densities(dataset.id, selection), settings, user=visitor()
        )


def varied_run(run: Run, settings: Settings) -> Run:
    """The run of the same data under other settings. It is started unless it has been made already."""
    record = run.record()
    with one_at_a_time():
        return find_run(record.dataset_id, record.selection, settings, visitor()) or repeat_run(
            run, visitor(), settings
        )


def start_once(dataset_id: str, selection: Selection, settings: Settings, start: Callable[[], Run]) -> Run:
    """Start a run, unless the user has this very fit in line."""
    user = visitor()
    with one_at_a_time():
        for run in kept_runs(user):
            record = run.readable_record()
            fit = (record.dataset_id, record.selection, record.settings) if record else None
            if fit == (dataset_id, selection, settings) and run.belongs_to(user) and run.status().active:
                st.toast("This fit is already in line.", icon=":material/hourglass_top:")
                return run
        return start()
