"""The run that a button asks for."""

from nhdp.geo import Selection
from nhdp.model.settings import Settings
from nhdp.ui.stored import cached_densities
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.launching import find_run, repeat_run, start_run
from nhdp.workspace.runs import Run


def run_of(dataset: DatasetRecord, selection: Selection, settings: Settings) -> Run:
    """One that has been made already, or else a new one."""
    return find_run(dataset.id, selection, settings, visitor()) or start_run(
        dataset, cached_densities(dataset.id, selection), settings, user=visitor()
    )


def varied_run(run: Run, settings: Settings) -> Run:
    """The same data under other settings, likewise."""
    record = run.record()
    return find_run(record.dataset_id, record.selection, settings, visitor()) or repeat_run(
        run, visitor(), settings
    )
