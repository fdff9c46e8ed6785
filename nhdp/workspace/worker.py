"""The worker process: ``python -m nhdp.workspace.worker WORKSPACE``.

It fits the runs in line one at a time, and stays up so that the next fit starts at once. When the
process that started it has gone, it finishes the line and exits.
"""

import logging
import os
import sys
import threading
import time
from contextlib import suppress

import filelock
import numpy as np

from nhdp.errors import InputError
from nhdp.locations import workspace_folder
from nhdp.model.fitting import compile_kernels, fit_with
from nhdp.model.methods import Method
from nhdp.model.sampling import Progress
from nhdp.workspace import queue, storage
from nhdp.workspace.runs import INTERRUPTED, Run, RunProgress, open_run

_POLL_SECONDS = 0.1
_REPORT_SECONDS = 0.3
_LIVE_TRACES = ("sigma2", "fine_count", "coarse_count")
_TRACE_POINTS = 120

_log = logging.getLogger("nhdp.worker")


class _Stopped(Exception):
    """The run was cancelled or deleted."""


class _Reporter:
    """Writes a fit's progress to its run, and stops the fit if the run has ended."""

    def __init__(self, run: Run, method: Method) -> None:
        self.run = run
        self.live_traces = list(filter(method.has_trace, _LIVE_TRACES))
        self.began = time.monotonic()
        self.written, self.share_done = 0.0, 0.0

    def __call__(self, progress: Progress) -> None:
        if self.run.has_ended():
            raise _Stopped
        if not progress.traces:
            self.run.report(RunProgress(stage=progress.stage, share_done=0.5))
            return
        now, summarizing = time.monotonic(), progress.stage == "summarizing"
        if now - self.written < _REPORT_SECONDS and not summarizing:
            return
        share = 1.0 if summarizing else progress.sweeps / max(progress.expected_sweeps, progress.sweeps, 1)
        # The end moves as the diagnostics come in, but a bar that runs backwards looks broken.
        self.written, self.share_done = now, max(self.share_done, min(share, 0.99))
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
            )
        )


def execute(run: Run) -> None:
    """Fit a run, and leave it with a result or with the reason why it has none."""
    try:
        if run.has_started():  # by a worker that died
            run.end("failed", INTERRUPTED)
        if run.has_ended():
            return
        with storage.writable():
            run.report(RunProgress())
            table, settings = run.densities().fine, run.record().settings
            compile_kernels(settings.method, settings.sampler)
            reporter = _Reporter(run, settings.traits)
            fit = fit_with(settings, table["density"], table["parent"], reporter)
            if not run.has_ended():
                run.finish(fit, time.monotonic() - reporter.began)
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


def work(orphaned: threading.Event) -> None:
    while workspace_folder().is_dir():
        if line := queue.waiting_ids():
            with suppress(InputError, OSError):  # the run is gone, or even its failure can't be written
                execute(open_run(line[0]))
            queue.leave(line[0])
        elif orphaned.is_set():
            return
        else:
            compile_kernels("nhdp", "fast")
            time.sleep(_POLL_SECONDS)


def main(home: str) -> None:
    os.environ["NHDP_HOME"] = home
    logging.basicConfig(format="%(asctime)s %(message)s")
    orphaned = threading.Event()

    def await_end_of_input() -> None:
        os.read(sys.stdin.fileno(), 1)
        orphaned.set()

    # The timeout outlasts a page's brief look at the lock, but not another worker.
    with suppress(filelock.Timeout, KeyboardInterrupt), queue.worker_lock().acquire(timeout=2):
        threading.Thread(target=await_end_of_input, daemon=True).start()
        work(orphaned)


if __name__ == "__main__":
    main(sys.argv[1])
