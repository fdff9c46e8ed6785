"""Progress callbacks that write to a run's folder, and stop its job once the run has ended."""

import math
import time

import numpy as np

from nhdp.model.samplers.running import PREPARING, Progress
from nhdp.workspace.run_records import RunProgress
from nhdp.workspace.runs import Run

REPORT_SECONDS = 0.3  # the least time between two reports of one stage
NEARLY_DONE = 0.99  # the most that a bar shows before the result is stored
_LIVE_TRACES = ("sigma2", "fine_count", "coarse_count")
_TRACE_POINTS = 120  # the most draws of a chain that a live trace shows
_FIRST_PROVISIONAL_SECONDS = 0.4  # before a trial offers its first provisional fit
_PROVISIONAL_GROWTH = 5  # each later one waits until the trial is so many times as old


class Stopped(Exception):
    """The run was cancelled or deleted."""


class Reporter:
    """The progress callback of one attempt at a run. Call it with the share done, and the stage."""

    def __init__(self, run: Run, attempt: int) -> None:
        self.run = run
        self.attempt = attempt
        self.began = time.monotonic()
        self.written_at = -math.inf
        self.stage = ""
        self.share_done = 0.0

    def __call__(self, share_done: float, stage: str) -> None:
        self.stop_if_ended()
        if stage != self.stage or self.is_due():
            self.write(self.advance(share_done, stage))

    def seconds(self) -> float:
        """How long the work has taken so far."""
        return time.monotonic() - self.began

    def stop_if_ended(self) -> None:
        if self.run.has_ended():
            raise Stopped

    def is_due(self) -> bool:
        return time.monotonic() - self.written_at >= REPORT_SECONDS

    def advance(self, share_done: float, stage: str) -> RunProgress:
        """Move the bar on, and give the report to write."""
        # The end can move as the work goes on, but a bar that runs backwards looks broken.
        self.share_done = max(self.share_done, min(share_done, NEARLY_DONE))
        self.stage = stage
        self.written_at = time.monotonic()
        seconds_left = self.seconds() * (1 / share_done - 1) if share_done else None
        return RunProgress(stage=stage, share_done=self.share_done, seconds_left=seconds_left)

    def write(self, progress: RunProgress) -> None:
        self.run.report(progress.model_copy(update={"attempt": self.attempt}))


class FitReporter(Reporter):
    """Adds what only a fit has: live traces, convergence checks, and a trial's provisional fits."""

    def __init__(self, run: Run, attempt: int) -> None:
        super().__init__(run, attempt)
        record = run.record()
        self.live_traces = list(filter(record.settings.watches, _LIVE_TRACES))
        self.provisional_at = _FIRST_PROVISIONAL_SECONDS if record.purpose == "trial" else math.inf

    def watch(self, progress: Progress) -> None:
        """Take one of the sampler's reports."""
        self.stop_if_ended()
        if not progress.traces:  # it is preparing, or its method doesn't sample
            self.share_done = progress.share_done if progress.stage == PREPARING else 0.5
            self.write(RunProgress(stage=progress.stage, share_done=self.share_done))
            return
        summarizing = progress.stage == "summarizing"
        seconds = self.seconds()
        if progress.provisional and not summarizing and seconds > self.provisional_at:
            self.run.offer(progress.provisional(), seconds)
            self.provisional_at = self.seconds() * _PROVISIONAL_GROWTH
        if summarizing or self.is_due():
            self._write_with_traces(progress)

    def _write_with_traces(self, progress: Progress) -> None:
        draws = progress.traces["sigma2"].shape[1]
        shown = np.unique(np.linspace(0, draws - 1, min(draws, _TRACE_POINTS)).astype(int))
        sweeps_ago = (draws - 1 - shown) * progress.thin
        report = self.advance(progress.share_done, progress.stage)
        report.sweeps = progress.sweeps
        report.trace_sweeps = (progress.sweeps - sweeps_ago).tolist()
        report.traces = {name: progress.traces[name][:, shown].tolist() for name in self.live_traces}
        report.checks = progress.checks
        self.write(report)
