"""Grids of settings on a table, as ``nhdp sweep`` makes them. Each finished fit is saved, to resume from."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from nhdp.analysis.robustness import Outcome, outcome_of
from nhdp.errors import InputError
from nhdp.model.fitting import Job, run_job
from nhdp.space import lacks_space, no_space
from nhdp.version import __version__
from nhdp.workspace import storage
from nhdp.workspace.executors import executor_at


class _Saved(storage.Record):
    outcome: Outcome


def saved_outcomes(jobs: Sequence[Job], folder: Path) -> dict[int, Outcome]:
    """The outcomes saved earlier, by each job's position. Only the same data, settings and version count."""
    found = {}
    for number, job in enumerate(jobs):
        with suppress(InputError):
            found[number] = storage.read_record(_file_of(job, folder), _Saved).outcome
    return found


def run_jobs(
    jobs: dict[int, Job], folder: Path, scheduler: str | None, report: Callable[[int, Outcome], None]
) -> None:
    """Fit the jobs, saving and reporting each outcome as it comes. If ``report`` raises, the rest stop."""
    stopping = threading.Event()

    def stop_if_asked(_: object) -> None:
        if stopping.is_set():
            raise InterruptedError

    with executor_at(scheduler) as executor, ExitStack() as stack:
        stack.callback(stopping.set)
        watcher = None if scheduler else stop_if_asked  # a cluster's fits can't see this process
        pending = {executor.submit(run_job, job, watcher): number for number, job in jobs.items()}
        stack.callback(lambda: [future.cancel() for future in pending])
        for future in as_completed(pending):
            number = pending.pop(future)  # so that its draws can be freed
            outcome = outcome_of(future.result())
            _save(outcome, jobs[number], folder)
            report(number, outcome)


def _save(outcome: Outcome, job: Job, folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
        storage.write_record(_file_of(job, folder), _Saved(outcome=outcome))
    except OSError as error:
        if lacks_space(error):
            raise no_space(folder.absolute(), error.errno, "write to another disk") from error
        raise InputError(f"Can't write in {folder} ({error.strerror}). Choose another folder.") from error


def _file_of(job: Job, folder: Path) -> Path:
    """Where a job's outcome is saved, under a hash of all that decides it."""
    seen = job.observations
    digest = hashlib.sha256(f"{__version__} {job.settings!r}".encode())
    for array in (seen.y, seen.group, seen.exposure):
        digest.update(b"" if array is None else np.ascontiguousarray(array, float).tobytes())
    return folder / f"{digest.hexdigest()[:24]}.json"
