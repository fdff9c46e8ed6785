"""Runs: fits and other jobs that the worker does in the background. All their state is on disk."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from nhdp.analysis.job_kinds import FIT, JobResult
from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo.densities import Densities
from nhdp.model.result import Fit
from nhdp.workspace import journal, queue, storage
from nhdp.workspace.densities import read_densities
from nhdp.workspace.fits import read_fit, read_fit_record, write_fit
from nhdp.workspace.job_results import check_result, read_result, write_result
from nhdp.workspace.run_records import Ending, RunProgress, RunRecord, Status, checked_name, read_run_record
from nhdp.workspace.users import LOCAL_USER, User

_POLL_SECONDS = 0.05  # between looks at a run that is waited for


def interrupted(noun: str) -> str:
    """The message of a run whose worker died."""
    return f"The {noun} was cut short: its worker was closed or killed, or ran out of memory or disk space."


@dataclass(frozen=True)
class Run:
    """A handle on a stored run, by which any process can watch it, wait for it or stop it."""

    id: str
    folder: Path

    def record(self) -> RunRecord:
        path = self.folder / "run.json"
        with suppress(OSError):
            facts = path.stat()
            return _remembered_record(path, (facts.st_ino, facts.st_mtime_ns, facts.st_size))
        if not self.folder.exists():
            raise InputError("That run has been deleted. Choose another.")
        return read_run_record(path)

    def readable_record(self) -> RunRecord | None:
        """Its record, or None if it is damaged or deleted."""
        with suppress(InputError):
            return self.record()
        return None

    def kind(self) -> str:
        """The name of its kind of job. A damaged run counts as a fit, so that some list shows it."""
        record = self.readable_record()
        return record.kind if record else FIT

    def is_fit(self) -> bool:
        return self.kind() == FIT

    def noun(self) -> str:
        """What messages call its work."""
        return "fit" if self.is_fit() else "job"

    def is_for(self, user: User) -> bool:
        """Whether the user may open it."""
        record = self.readable_record()
        return self.belongs_to(user) or (record is not None and record.published)

    def is_listed(self) -> bool:
        """Whether lists show it. They show a damaged run, so that it can be deleted."""
        record = self.readable_record()
        return record is None or record.purpose == "kept"

    def belongs_to(self, user: User) -> bool:
        """Whether the user may change or delete it."""
        record = self.readable_record()
        return user.may_change(record.owner if record else None)

    def status(self, line: Sequence[str] | None = None) -> Status:
        """Where it stands now. A caller that asks of many runs can pass ``queue.waiting_ids()``."""
        # The worker writes an ending before it leaves the line or exits, so those are looked at first.
        if line is None:
            line = [] if self.result_folder.exists() else queue.waiting_ids()
        started = self.has_started()
        abandoned = self.id in line and started and not queue.worker_is_alive()
        try:
            record = self.record()
            if self.result_folder.exists():
                return self._status_when_done()
            if self.has_ended():
                ending = storage.read_record(self.folder / "ending.json", Ending)
                return Status(ending.state, ending.message)
        except InputError as error:
            return Status("failed", str(error))
        if self.id not in line or (abandoned and record.purpose != "sweep"):
            return Status("failed", interrupted(self.noun()))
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
            time.sleep(_POLL_SECONDS)
        return status

    def densities(self) -> Densities:
        return read_densities(self.folder)

    def fit(self) -> Fit:
        return read_fit(self.result_folder)

    def result(self) -> JobResult:
        """What a finished job of any other kind than a fit found."""
        return read_result(self.result_folder)

    def latest_provisional(self) -> Path | None:
        """The folder of the newest provisional fit, while the run is being made."""
        return max(self.folder.glob("provisional-*"), default=None)

    def rename(self, name: str) -> None:
        self._update(name=checked_name(name))

    def keep(self) -> None:
        """Put a trial in the list of runs."""
        self._update(purpose="kept")

    def publish(self, published: bool = True) -> None:
        """Let everyone who signs in open it, or take that back."""
        if published and self.folder.exists() and self.status().state != "done":
            verb = "fit" if self.is_fit() else "start"
            raise InputError(f"Only a run with a result can be published. Wait for it, or {verb} it again.")
        if published:
            self._update(published=True, purpose="kept")
        else:
            self._update(published=False)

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

    def _status_when_done(self) -> Status:
        if self.is_fit():
            return Status("done", outcome=read_fit_record(self.result_folder))
        check_result(self.result_folder)
        return Status("done")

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

    def offer(self, provisional: Fit, seconds: float) -> None:
        """Store a provisional fit, to show until the run is done."""
        _write(self.folder / f"provisional-{provisional.sweeps:010}", provisional, seconds)

    def finish(self, result: Fit | JobResult, seconds: float) -> None:
        """Store the result, which makes the run done."""
        _write(self.result_folder, result, seconds)
        facts = {"converged": result.converged} if isinstance(result, Fit) else {}
        journal.note(f"{self.kind()} done", run=self.id, seconds=round(seconds, 1), **facts)
        for folder in self.folder.glob("provisional-*"):
            storage.remove_folder(folder)

    def end(self, state: Literal["cancelled", "failed"], message: str = "") -> None:
        """Take it out of line, and record why it has no result, unless it has ended already."""
        try:
            if not self.has_ended():
                journal.note(f"{self.kind()} {state}", run=self.id, message=message)
                storage.write_record(self.folder / "ending.json", Ending(state=state, message=message))
        finally:
            queue.leave(self.id)


def list_runs(user: User = LOCAL_USER, kind: str | None = FIT) -> list[Run]:
    """The runs of one kind that the user may open, the newest first. A ``kind`` of None gives all."""
    runs = map(run_at, storage.stored_ids(workspace_folder() / "runs"))
    return [run for run in runs if run.is_for(user) and (kind is None or run.kind() == kind)]


def kept_runs(user: User = LOCAL_USER, kind: str | None = FIT) -> list[Run]:
    """As ``list_runs``, without trials and the fits of grids."""
    return [run for run in list_runs(user, kind) if run.is_listed()]


def open_run(run_id: str, user: User = LOCAL_USER, kind: str | None = FIT) -> Run:
    """The run that a link or a command names, if the user may open it. A ``kind`` of None takes any."""
    run = run_at(run_id)
    if not (storage.is_id(run_id) and run.folder.is_dir() and run.is_for(user)):
        # One message for both, so that a link doesn't reveal what exists.
        why = "is no longer stored, or is not published" if user.signed_in else "is no longer stored"
        raise InputError(f"That run {why}. Choose another.")
    if kind is not None and run.readable_record() and run.kind() != kind:
        raise InputError(f"That run is of the kind {run.kind()!r}, and not {kind!r}. Choose another.")
    return run


def run_at(run_id: str) -> Run:
    """A handle for an id, with no check that the run exists or of who may open it."""
    return Run(run_id, workspace_folder() / "runs" / run_id)


@lru_cache(maxsize=4096)
def _remembered_record(path: Path, version: tuple[int, int, int]) -> RunRecord:
    """Read a record once for each ``version`` of its file."""
    return read_run_record(path)


def _write(folder: Path, result: Fit | JobResult, seconds: float) -> None:
    with storage.atomic(folder, make_folder=False) as draft:
        draft.mkdir()
        if isinstance(result, Fit):
            write_fit(draft, result, seconds)
        else:
            write_result(draft, result, seconds)
