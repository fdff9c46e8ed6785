"""The worker process: ``python -m nhdp.workspace.worker WORKSPACE [STARTER_PID]``.

It does the jobs in line on threads, and stays up so that the next one starts at once. When the process
that started it has gone, it finishes the line and exits.
"""

import logging
import os
import sys
import threading
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path

import filelock
import psutil

from nhdp.folders import workspace_folder
from nhdp.model.fitting import compile_kernels
from nhdp.model.result import Fit
from nhdp.remembering import code_digest
from nhdp.workspace import disk, hosting, queue
from nhdp.workspace.execution import execute
from nhdp.workspace.queue import Ticket
from nhdp.workspace.runs import Run, run_at

_POLL_SECONDS = 0.1  # between looks at the line
_CLUSTER_FITS = 32  # of grids, sent to a cluster at once


def next_ticket(line: Sequence[Ticket], running: Collection[Ticket]) -> Ticket | None:
    """The first ticket that can start now. Grids leave one place free, so no single job waits for them."""
    limit = hosting.fits_at_once()
    of_grids = sum(bool(ticket.grid_id) for ticket in running)
    if hosting.scheduler():
        room = len(running) - of_grids < limit
        grid_room = of_grids < _CLUSTER_FITS
    else:
        room = len(running) < limit
        grid_room = room and of_grids < max(limit - 1, 1)
    busy = {ticket.run_id for ticket in running}
    for ticket in line:
        has_room = grid_room if ticket.grid_id else room
        if has_room and ticket.run_id not in busy:
            return ticket
    return None


def work(is_orphaned: Callable[[], bool]) -> None:
    """Do the jobs in line, until there are none and ``is_orphaned`` says that the starter has gone."""
    running: set[Ticket] = set()
    freed = threading.Event()

    def make(ticket: Ticket) -> None:
        with suppress(OSError):  # not even its failure can be written
            scheduler = hosting.scheduler() if ticket.grid_id else None
            execute(run_at(ticket.run_id), scheduler, _draw)
        with suppress(OSError):
            ticket.path.unlink(missing_ok=True)
            running.discard(ticket)
        freed.set()

    disk.clear_old_drafts()
    while workspace_folder().is_dir():
        busy = running.copy()  # before the line, since a run leaves the line first
        if ticket := next_ticket(queue.tickets(), busy):
            running.add(ticket)
            threading.Thread(target=make, args=(ticket,), daemon=True).start()
            continue
        if not busy:
            if is_orphaned():
                return
            compile_kernels("nhdp", "fast")
        freed.wait(_POLL_SECONDS)
        freed.clear()


def _draw(run: Run, fit: Fit) -> None:
    from nhdp.exports.cached_render import prepare  # slow to import, and most runs don't need it

    prepare(run, fit)


def watch(pid: int) -> Callable[[], bool]:
    """Gives a test of whether that process has gone.

    It polls. A thread blocked on a pipe from the parent would hang Windows as OpenBLAS loads (NumPy 24290).
    """
    try:
        process = psutil.Process(pid)
    except psutil.NoSuchProcess:
        return lambda: True

    def is_gone() -> bool:
        with suppress(psutil.NoSuchProcess):
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        return True

    return is_gone


def main(home: str, starter: str = "") -> None:
    os.environ["NHDP_HOME"] = home
    code_digest()  # remembered now, so that it is of the code that this process loaded
    logging.basicConfig(format="%(asctime)s %(message)s")
    # Pages come first: for the processor, and when Linux must kill something for lack of memory.
    if hasattr(os, "nice"):
        os.nice(5)
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_bytes(b"800")
    is_orphaned = watch(int(starter)) if starter else lambda: True
    # The timeout outlasts a page's brief look at the lock, but not another worker.
    with suppress(filelock.Timeout, KeyboardInterrupt), queue.worker_lock().acquire(timeout=2):
        work(is_orphaned)


if __name__ == "__main__":
    main(*sys.argv[1:])
