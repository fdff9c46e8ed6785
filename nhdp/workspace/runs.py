"""Runs: fits that the worker makes in the background. All their state is on disk."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo import Densities
from nhdp.model.result import Fit
from nhdp.workspace import journal, queue, storage
from nhdp.workspace.densities import read_densities
from nhdp.workspace.fits import read_fit, read_fit_record, write_fit
from nhdp.workspace.run_records import Ending, RunProgress, RunRecord, Status, checked_name
from nhdp.workspace.users import LOCAL_USER, User

INTERRUPTED = "The fit was cut short: its worker was closed or killed, or ran out of memory or disk space."


@dataclass(frozen=True)
class Run:
    """A handle that can be watched, waited for and stopped from any process."""

    id: str
    folder: Path

    def record(self) -> RunRecord:
        path = self.folder / "run.json"
        with suppress(OSError):
            facts = path.stat()
            return _remembered_record(path, (facts.st_ino, facts.st_mtime_ns, facts.st_size))
        if not self.folder.exists():
            raise InputError("That run has been deleted. Choose another.")
        return storage.read_record(path, RunRecord)

    def readable_record(self) -> RunRecord | None:
        with suppress(InputError):
            return self.record()
        return None

    def is_for(self, user: User) -> bool:
        """Whether the user may open it."""
        record = self.readable_record()
        return self.belongs_to(user) or (record is not None and record.published)

    def is_listed(self) -> bool:
        """A damaged run is, so that it can be seen and deleted."""
        record = self.readable_record()
        return record is None or record.purpose == "kept"

    def belongs_to(self, user: User) -> bool:
        record = self.readable_record()
        return user.may_change(record.owner if record else None)

    def status(self, line: Sequence[str] | None = None) -> Status:
        """``line`` is ``queue.waiting_ids()``, for a caller that asks about many runs."""
        # The worker writes an ending before it leaves the line or exits, so those are looked at first.
        if line is None:
            line = [] if self.result_folder.exists() else queue.waiting_ids()
        started = self.has_started()
        abandoned = self.id in line and started and not queue.worker_is_alive()
        try:
            record = self.record()
            if self.result_folder.exists():
                return Status("done", outcome=read_fit_record(self.result_folder))
            if self.has_ended():
                ending = storage.read_record(self.folder / "ending.json", Ending)
                return Status(ending.state, ending.message)
        except InputError as error:
            return Status("failed", str(error))
        if self.id not in line or (abandoned and record.purpose != "sweep"):
            return Status("failed", INTERRUPTED)
        if abandoned or not started:
            with suppress(OSError):  # a full disk is reported where something is saved
                queue.ensure_worker()
            return Status("queued", ahead=line.index(self.id))
        return Status("running", progress=self.progress())

    def progress(self) -> RunProgress:
        with suppress(InputError):  # Windows can't read a file in the instant that it is replaced
            return storage.read_record(self.folder / "progress.json", RunProgress)
        return RunProgress()

    def wait(self, timeout: float = float("inf")) -> Status:
        """The status once the run has ended, or when the time is up."""
        deadline = time.monotonic() + timeout
        while (status := self.status()).active and time.monotonic() < deadline:
            time.sleep(0.05)
        return status

    def densities(self) -> Densities:
        return read_densities(self.folder)

    def fit(self) -> Fit:
        return read_fit(self.result_folder)

    def latest_provisional(self) -> Path | None:
        """The folder of the newest rough fit, while the run is being made."""
        return max(self.folder.glob("provisional-*"), default=None)

    def rename(self, name: str) -> None:
        self._update(name=checked_name(name))

    def keep(self) -> None:
        """Put a trial in the list of runs."""
        self._update(purpose="kept")

    def publish(self, published: bool = True) -> None:
        if published and self.folder.exists() and self.status().state != "done":
            raise InputError("Only a run with a result can be published. Wait for it, or fit it again.")
        self._update(published=published, **({"purpose": "kept"} if published else {}))

    def withdraw(self, user: User) -> None:
        """Unpublish it, on the record. Any analyst may, since its owner may have left."""
        if not user.is_analyst:
            raise InputError("Only analysts can withdraw a run. Ask one to do it.")
        record = self.record()
        if not record.published:
            raise InputError("That run is not published, so there is nothing to withdraw.")
        self._update(published=False)
        journal.note("run withdrawn", run=self.id, user=user.name, owner=record.owner)

    def cancel(self) -> None:
        with storage.writable():
            self.end("cancelled")

    def delete(self) -> None:
        with storage.writable():
            storage.remove_folder(self.folder)
            queue.leave(self.id)

    def _update(self, **changes: Any) -> None:
        with storage.writable():
            storage.write_record(self.folder / "run.json", self.record().model_copy(update=changes))

    # The rest is the worker's side.

    @property
    def result_folder(self) -> Path:
        return self.folder / "result"

    def has_started(self) -> bool:
        return (self.folder / "progress.json").exists()

    def has_ended(self) -> bool:
        return (
            self.result_folder.exists() or (self.folder / "ending.json").exists() or not self.folder.exists()
        )

    def report(self, progress: RunProgress) -> None:
        storage.write_record(self.folder / "progress.json", progress)

    def offer(self, rough: Fit, seconds: float) -> None:
        _write(self.folder / f"provisional-{rough.sweeps:010}", rough, seconds)

    def finish(self, fit: Fit, seconds: float) -> None:
        _write(self.result_folder, fit, seconds)
        journal.note("fit done", run=self.id, seconds=round(seconds, 1), converged=fit.converged)
        for folder in self.folder.glob("provisional-*"):
            storage.remove_folder(folder)

    def end(self, state: Literal["cancelled", "failed"], message: str = "") -> None:
        try:
            if not self.has_ended():
                journal.note(f"fit {state}", run=self.id, message=message)
                storage.write_record(self.folder / "ending.json", Ending(state=state, message=message))
        finally:
            queue.leave(self.id)


def list_runs(user: User = LOCAL_USER) -> list[Run]:
    """Those that the user may open, of every purpose, the newest first."""
    runs = map(run_at, storage.stored_ids(workspace_folder() / "runs"))
    return [run for run in runs if run.is_for(user)]


def kept_runs(user: User = LOCAL_USER) -> list[Run]:
    return [run for run in list_runs(user) if run.is_listed()]


def open_run(run_id: str, user: User = LOCAL_USER) -> Run:
    if not (storage.is_id(run_id) and (run := run_at(run_id)).folder.is_dir() and run.is_for(user)):
        # One message for both, so that a link doesn't reveal what exists.
        why = "is no longer stored, or is not published" if user.signed_in else "is no longer stored"
        raise InputError(f"That run {why}. Choose another.")
    return run


def run_at(run_id: str) -> Run:
    return Run(run_id, workspace_folder() / "runs" / run_id)


@lru_cache(maxsize=4096)
def _remembered_record(path: Path, version: tuple[int, int, int]) -> RunRecord:
    return storage.read_record(path, RunRecord)


def _write(folder: Path, fit: Fit, seconds: float) -> None:
    with storage.atomic(folder, make_folder=False) as draft:
        draft.mkdir()
        write_fit(draft, fit, seconds)
