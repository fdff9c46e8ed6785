"""Making one run's fit, and reporting on it."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import wait

import numpy as np

from nhdp.analysis.jobs import job_of
from nhdp.errors import InputError
from nhdp.model.fitting import Job, compile_kernels, run_job
from nhdp.model.result import Fit
from nhdp.model.samplers.running import PREPARING, Progress
from nhdp.workspace import disk, storage
from nhdp.workspace.executors import executor_at
from nhdp.workspace.run_records import DRAWING, RunProgress, RunRecord
from nhdp.workspace.runs import INTERRUPTED, Run

_REPORT_SECONDS = 0.3
_LIVE_TRACES = ("sigma2", "fine_count", "coarse_count")
_TRACE_POINTS = 120
_GRID_ATTEMPTS = 3  # so that a fit which kills the worker can't do so for ever
_FIRST_PROVISIONAL_SECONDS = 0.4
_PROVISIONAL_GROWTH = 5

_log = logging.getLogger("nhdp.worker")


class _Stopped(Exception):
    """The run was cancelled or deleted."""


class _Reporter:
    """Writes a fit's progress to its run, and stops the fit if the run has ended."""

    def __init__(self, run: Run, record: RunRecord, attempt: int) -> None:
        self.run = run
        self.attempt = attempt
        self.live_traces = list(filter(record.settings.watches, _LIVE_TRACES))
        self.provisional_at = _FIRST_PROVISIONAL_SECONDS if record.purpose == "trial" else float("inf")
        self.began = time.monotonic()
        self.written = 0.0
        self.share_done = 0.0

    def __call__(self, progress: Progress) -> None:
        if self.run.has_ended():
            raise _Stopped
        if not progress.traces:
            self.share_done = progress.share_done if progress.stage == PREPARING else 0.5
            self.run.report(
                RunProgress(stage=progress.stage, share_done=self.share_done, attempt=self.attempt)
            )
            return
        now = time.monotonic()
        summarizing = progress.stage == "summarizing"
        if progress.provisional and not summarizing and now - self.began > self.provisional_at:
            self.run.offer(progress.provisional(), now - self.began)
            self.provisional_at = (time.monotonic() - self.began) * _PROVISIONAL_GROWTH
        if now - self.written < _REPORT_SECONDS and not summarizing:
            return
        share = progress.share_done
        # The end moves as the diagnostics come in, but a bar that runs backwards looks broken.
        self.share_done = max(self.share_done, min(share, 0.99))
        self.written = now
        kept = progress.traces["sigma2"].shape[1]
        shown = np.unique(np.linspace(0, kept - 1, min(kept, _TRACE_POINTS)).astype(int))
        self.run.report(
            RunProgress(
                stage=progress.stage,
                share_done=self.share_done,
                seconds_left=(now - self.began) * (1 / share - 1) if share else None,
                sweeps=progress.sweeps,
                trace_sweeps=(progress.sweeps - (kept - 1 - shown) * progress.thin).tolist(),
                traces={name: progress.traces[name][:, shown].tolist() for name in self.live_traces},
                checks=progress.checks,
                attempt=self.attempt,
            )
        )


def execute(run: Run, scheduler: str | None = None, draw: Callable[[Run, Fit], None] | None = None) -> None:
    """Fit a run, and leave it with a result or with the reason why it has none.

    ``draw`` gets a large run's maps ready, so that they show as soon as it is done.
    """
    try:
        record = run.record()
        attempt = run.progress().attempt + 1 if run.has_started() else 1  # started by a worker that died
        if attempt > (_GRID_ATTEMPTS if record.purpose == "sweep" else 1):
            run.end("failed", INTERRUPTED)
        if run.has_ended():
            return
        with storage.writable():
            run.report(RunProgress(attempt=attempt))
            disk.check_quota()
            job = job_of(run.densities(), record.settings)
            if not scheduler:
                compile_kernels(record.settings.method, record.settings.sampler)
            reporter = _Reporter(run, record, attempt)
            fit = _fit_on_cluster(run, job, scheduler) if scheduler else run_job(job, reporter)
            seconds = time.monotonic() - reporter.began
            if draw and record.is_slow_to_draw and not run.has_ended():
                run.report(RunProgress(stage=DRAWING, share_done=0.99, attempt=attempt))
                draw(run, fit)
            if not run.has_ended():
                run.finish(fit, seconds)
    except _Stopped:
        pass
    except InputError as error:
        run.end("failed", str(error))
    except MemoryError:
        run.end("failed", "The computer ran out of memory. Fit a smaller region, or keep fewer draws.")
    except Exception as error:
        _log.exception("Run %s failed", run.id)
        run.end(
            "failed",
            f"An unexpected {type(error).__name__} stopped the fit. worker.log, in the workspace, has the "
            "details.",
        )


def _fit_on_cluster(run: Run, job: Job, scheduler: str) -> Fit:
    with executor_at(scheduler) as executor:
        future = executor.submit(run_job, job)
        while not wait([future], timeout=_REPORT_SECONDS).done:
            if run.has_ended():
                raise _Stopped
        return future.result()
