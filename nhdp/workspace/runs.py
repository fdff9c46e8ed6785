"""Runs: fits that the worker makes in the background. All their state is on disk."""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from nhdp import __version__
from nhdp.errors import InputError
from nhdp.geo import Densities, LevelNames, Selection
from nhdp.locations import workspace_folder
from nhdp.model.diagnostics import Check
from nhdp.model.observations import observe
from nhdp.model.result import Fit
from nhdp.model.settings import Settings
from nhdp.workspace import queue, storage
from nhdp.workspace.datasets import DatasetRecord, read_densities, write_densities
from nhdp.workspace.fits import FitRecord, read_fit, read_fit_record, write_fit

RunState = Literal["queued", "running", "done", "cancelled", "failed"]
INTERRUPTED = "The worker stopped before this fit ended: it was closed, killed or ran out of memory."
_LONGEST_NAME = 200


class RunRecord(storage.Record):
    name: str
    created: datetime
    nhdp_version: str
    dataset_id: str
    dataset_name: str
    synthetic: bool
    selection: Selection
    names: LevelNames
    fine_units: int
    coarse_units: int
    settings: Settings

    @property
    def label(self) -> str:
        """The name, saying that the data is synthetic if it is."""
        return DatasetRecord(id="", name=self.name, synthetic=self.synthetic).label


class RunProgress(storage.Record):
    stage: str = "preparing"
    share_done: float = 0.0
    seconds_left: float | None = None
    sweeps: int = 0
    trace_sweeps: list[int] = Field(default_factory=list)
    traces: dict[str, list[list[float]]] = Field(default_factory=dict)
    checks: dict[str, Check] = Field(default_factory=dict)


class _Ending(storage.Record):
    state: Literal["cancelled", "failed"]
    message: str = ""


@dataclass(frozen=True)
class Status:
    state: RunState
    message: str = ""  # why it failed
    ahead: int = 0  # runs before it in line
    progress: RunProgress | None = None
    outcome: FitRecord | None = None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


@dataclass(frozen=True)
class Run:
    """A handle that can be watched, waited for and stopped from any process."""

    id: str
    folder: Path

    def record(self) -> RunRecord:
        return storage.read_record(self.folder / "run.json", RunRecord)

    def status(self) -> Status:
        # The worker writes an ending before it leaves the line or exits, so those are looked at first.
        line = queue.waiting_ids()
        started = self.has_started()
        watched = self.id in line and (not started or queue.worker_is_alive())
        try:
            self.record()
            if self._result.exists():
                return Status("done", outcome=read_fit_record(self._result))
            if self.has_ended():
                ending = storage.read_record(self.folder / "ending.json", _Ending)
                return Status(ending.state, ending.message)
        except InputError as error:
            return Status("failed", str(error))
        if not watched:
            return Status("failed", INTERRUPTED)
        if not started:
            queue.ensure_worker()
            return Status("queued", ahead=line.index(self.id))
        with suppress(InputError):  # Windows can't read a file in the instant that it is replaced
            return Status("running", progress=storage.read_record(self.folder / "progress.json", RunProgress))
        return Status("running", progress=RunProgress())

    def wait(self, timeout: float = float("inf")) -> Status:
        """The status once the run has ended, or when the time is up."""
        deadline = time.monotonic() + timeout
        while (status := self.status()).active and time.monotonic() < deadline:
            time.sleep(0.1)
        return status

    def densities(self) -> Densities:
        return read_densities(self.folder)

    def fit(self) -> Fit:
        return read_fit(self._result)

    def rename(self, name: str) -> None:
        with storage.writable():
            storage.write_record(
                self.folder / "run.json", self.record().model_copy(update={"name": _checked(name)})
            )

    def cancel(self) -> None:
        with storage.writable():
            self.end("cancelled")

    def delete(self) -> None:
        with storage.writable():
            queue.leave(self.id)
            storage.remove_folder(self.folder)

    def repeat(self) -> "Run":
        """A new run of the same data and settings."""
        return _enqueue(self.record().model_copy(update=_made_now()), self.densities())

    # The rest is the worker's side.

    def has_started(self) -> bool:
        return (self.folder / "progress.json").exists()

    def has_ended(self) -> bool:
        return self._result.exists() or (self.folder / "ending.json").exists() or not self.folder.exists()

    def report(self, progress: RunProgress) -> None:
        storage.write_record(self.folder / "progress.json", progress)

    def finish(self, fit: Fit, seconds: float) -> None:
        with storage.atomic(self._result, make_folder=False) as draft:
            draft.mkdir()
            write_fit(draft, fit, seconds)

    def end(self, state: Literal["cancelled", "failed"], message: str = "") -> None:
        try:
            if not self.has_ended():
                storage.write_record(self.folder / "ending.json", _Ending(state=state, message=message))
        finally:
            queue.leave(self.id)

    @property
    def _result(self) -> Path:
        return self.folder / "result"


def start_run(dataset: DatasetRecord, densities: Densities, settings: Settings, name: str = "") -> Run:
    """Store the densities with the settings, and put the fit in line."""
    observe(
        densities.fine["density"], densities.fine["parent"], settings.standardize
    )  # refuse now, not later
    record = RunRecord(
        name=_checked(name.strip() or default_name(dataset, densities)),
        dataset_id=dataset.id,
        dataset_name=dataset.name,
        synthetic=dataset.synthetic,
        selection=densities.selection,
        names=densities.geography.names,
        fine_units=len(densities.fine),
        coarse_units=len(densities.coarse),
        settings=settings,
        **_made_now(),
    )
    return _enqueue(record, densities)


def default_name(dataset: DatasetRecord, densities: Densities) -> str:
    return f"{dataset.name}: {densities.selection.describe()}"[:_LONGEST_NAME]


def find_run(dataset_id: str, selection: Selection, settings: Settings) -> Run | None:
    """A run that has made, or is making, this very fit."""
    for run in list_runs():
        with suppress(InputError):
            record = run.record()
            same = (record.dataset_id, record.selection, record.settings) == (dataset_id, selection, settings)
            if same and run.status().state not in ("failed", "cancelled"):
                return run
    return None


def list_runs() -> list[Run]:
    """The newest first."""
    return [Run(run_id, _root() / run_id) for run_id in storage.stored_ids(_root())]


def open_run(run_id: str) -> Run:
    if not (storage.is_id(run_id) and (_root() / run_id).is_dir()):
        raise InputError("That run is no longer stored. Choose another, or start a new one on the Fit page.")
    return Run(run_id, _root() / run_id)


def _enqueue(record: RunRecord, densities: Densities) -> Run:
    run_id = storage.new_id()
    with storage.writable():
        with storage.atomic(_root() / run_id) as draft:
            draft.mkdir()
            write_densities(draft, densities)
            storage.write_record(draft / "run.json", record)
        queue.join(run_id)
        queue.ensure_worker()
    return open_run(run_id)


def _made_now() -> dict[str, Any]:
    return {"created": datetime.now(UTC), "nhdp_version": __version__}


def _checked(name: str) -> str:
    if not 0 < len(name.strip()) <= _LONGEST_NAME:
        raise InputError(f"A run's name needs 1 to {_LONGEST_NAME} characters. Type another.")
    return name.strip()


def _root() -> Path:
    return workspace_folder() / "runs"
