"""Doing one run's job, of whatever kind, and leaving it with a result or a reason."""

import logging
from collections.abc import Callable
from concurrent.futures import wait

from nhdp.analysis.job_kinds import kind_named
from nhdp.analysis.jobs import job_of
from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.model.fitting import Job, compile_kernels, run_job
from nhdp.model.result import Fit
from nhdp.workspace import disk, storage
from nhdp.workspace.datasets import is_stored, load_dataset
from nhdp.workspace.executors import executor_at
from nhdp.workspace.reporting import NEARLY_DONE, REPORT_SECONDS, FitReporter, Reporter, Stopped
from nhdp.workspace.run_records import DRAWING, JobRecord, RunProgress, RunRecord
from nhdp.workspace.runs import Run, interrupted

_GRID_ATTEMPTS = 3  # at each of a grid's fits, so that one which kills the worker can't do so for ever

Drawer = Callable[[Run, Fit], None]

_log = logging.getLogger("nhdp.worker")


def execute(run: Run, scheduler: str | None = None, draw: Drawer | None = None) -> None:
    """Do a run's job, and leave it with a result or with the reason why it has none.

    Args:
        run: A run of any kind.
        scheduler: The address of a Dask cluster to send a fit to.
        draw: Gets a large fit's maps ready, so that they show as soon as it is done.
    """
    try:
        _attempt(run, scheduler, draw)
    except Stopped:
        pass
    except InputError as error:
        run.end("failed", str(error))
    except MemoryError:
        way_out = "Fit a smaller region, or keep fewer draws." if run.is_fit() else "Choose a smaller region."
        run.end("failed", f"The computer ran out of memory. {way_out}")
    except Exception as error:
        _log.exception("Run %s failed", run.id)
        run.end(
            "failed",
            f"An unexpected {type(error).__name__} stopped the {run.noun()}. worker.log, in the workspace, "
            "has the details.",
        )


def _attempt(run: Run, scheduler: str | None, draw: Drawer | None) -> None:
    record = run.record()
    # A run that has started already was left by a worker that died.
    attempt = run.progress().attempt + 1 if run.has_started() else 1
    most_attempts = _GRID_ATTEMPTS if record.purpose == "sweep" else 1
    if attempt > most_attempts:
        run.end("failed", interrupted(run.noun()))
    if run.has_ended():
        return
    with storage.writable():
        run.report(RunProgress(attempt=attempt))
        disk.check_quota()
        if isinstance(record, JobRecord):
            _compute(run, record, attempt)
        else:
            _fit(run, record, attempt, scheduler, draw)


def _compute(run: Run, record: JobRecord, attempt: int) -> None:
    kind = kind_named(record.kind)
    options = record.options_for(kind)
    densities = run.densities()
    dataset = _dataset_of(record) if kind.needs_rows else None
    reporter = Reporter(run, attempt)
    result = kind.compute(densities, dataset, options, reporter)
    reporter.stop_if_ended()
    run.finish(result, reporter.seconds())


def _dataset_of(record: RunRecord) -> Dataset:
    """The run's dataset. A run keeps no rows, so that deleting a dataset does delete its incidents."""
    if not is_stored(record.dataset_id):
        raise InputError(
            f"This job needs the rows of {record.dataset_name}, which was deleted while it waited. Add its "
            "files again, and start a new job."
        )
    return load_dataset(record.dataset_id)


def _fit(run: Run, record: RunRecord, attempt: int, scheduler: str | None, draw: Drawer | None) -> None:
    job = job_of(run.densities(), record.settings)
    if not scheduler:
        compile_kernels(record.settings.method, record.settings.sampler)  # before the clock starts
    reporter = FitReporter(run, attempt)
    fit = _fit_on_cluster(job, scheduler, reporter) if scheduler else run_job(job, reporter.watch)
    seconds = reporter.seconds()
    if draw and record.is_slow_to_draw:
        reporter.stop_if_ended()
        reporter.write(RunProgress(stage=DRAWING, share_done=NEARLY_DONE))
        draw(run, fit)
    reporter.stop_if_ended()
    run.finish(fit, seconds)


def _fit_on_cluster(job: Job, scheduler: str, reporter: Reporter) -> Fit:
    with executor_at(scheduler) as executor:
        future = executor.submit(run_job, job)
        while not wait([future], timeout=REPORT_SECONDS).done:
            reporter.stop_if_ended()
        return future.result()
