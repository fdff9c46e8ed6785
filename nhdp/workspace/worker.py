"""The worker process: ``python -m nhdp.workspace.worker WORKSPACE``.

It fits the runs in line on threads, and stays up so that the next fit starts at once. When the process
that started it has gone, it finishes the line and exits.
"""

import logging
import os
import sys
import threading
from collections.abc import Collection, Sequence
from contextlib import suppress

import filelock

from nhdp.locations import workspace_folder
from nhdp.model.fitting import compile_kernels
from nhdp.workspace import disk, hosting, queue
from nhdp.workspace.execution import execute
from nhdp.workspace.queue import Ticket
from nhdp.workspace.runs import run_at

_POLL_SECONDS = 0.1
_CLUSTER_FITS = 32  # of sweeps, sent to a cluster at once


def next_ticket(line: Sequence[Ticket], running: Collection[Ticket]) -> Ticket | None:
    """Sweeps leave one place free, so that a single fit never waits for them."""
    limit, sweeping = hosting.fits_at_once(), sum(bool(ticket.sweep_id) for ticket in running)
    if hosting.scheduler():
        room, sweep_room = len(running) - sweeping < limit, sweeping < _CLUSTER_FITS
    else:
        room = len(running) < limit
        sweep_room = room and sweeping < max(limit - 1, 1)
    busy = {ticket.run_id for ticket in running}
    return next((t for t in line if t.run_id not in busy and (sweep_room if t.sweep_id else room)), None)


def work(orphaned: threading.Event) -> None:
    running: set[Ticket] = set()
    freed = threading.Event()

    def make(ticket: Ticket) -> None:
        with suppress(OSError):  # not even its failure can be written
            execute(run_at(ticket.run_id), hosting.scheduler() if ticket.sweep_id else None)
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
            if orphaned.is_set():
                return
            compile_kernels("nhdp", "fast")
        freed.wait(_POLL_SECONDS)
        freed.clear()


def main(home: str) -> None:
    os.environ["NHDP_HOME"] = home
    logging.basicConfig(format="%(asctime)s %(message)s")
    if hasattr(os, "nice"):
        os.nice(5)  # pages come first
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
