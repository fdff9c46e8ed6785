"""The line of runs that wait for the worker, and whether there is a worker.

The worker holds a lock for as long as it lives. The operating system frees it however the worker dies,
so a free lock is proof that nothing is running.
"""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import filelock

from nhdp.folders import workspace_folder

_started: dict[Path, subprocess.Popen[bytes]] = {}  # the worker that this process started, by workspace
_looking = threading.RLock()  # two looks at once would each take the other for the worker


class Ticket(NamedTuple):
    """A place in line: an empty file named ``<turn>-<time>_<run id>_<grid id>``, which sorts in order."""

    path: Path
    run_id: str
    grid_id: str  # empty for a single job

    @property
    def turn(self) -> int:
        return int(self.path.name.partition("-")[0])


def tickets() -> list[Ticket]:
    """The line in order: single jobs by their time, and then the grids in turns.

    A run stays in line until it has ended.
    """
    return [Ticket(path, *path.name.split("_")[1:3]) for path in sorted(_line().glob("*_*_*"))]


def waiting_ids() -> list[str]:
    return [ticket.run_id for ticket in tickets()]


def next_turn() -> int:
    """The turn that the grids in line have reached. A new grid starts there, to alternate with them."""
    return min((ticket.turn for ticket in tickets() if ticket.grid_id), default=1)


def join(run_id: str, grid_id: str = "", turn: int = 0) -> None:
    """Put a run in line. A single job has turn 0, and a grid's fits have rising ones."""
    _line().mkdir(parents=True, exist_ok=True)
    (_line() / f"{turn:09}-{time.time_ns():020}_{run_id}_{grid_id}").touch()


def leave(run_id: str) -> None:
    for ticket in _line().glob(f"*_{run_id}_*"):
        ticket.unlink(missing_ok=True)


def worker_lock() -> filelock.BaseFileLock:
    return filelock.FileLock(workspace_folder() / "worker.lock")


def worker_is_alive() -> bool:
    with _looking:
        try:
            with worker_lock().acquire(timeout=0):
                return False
        except filelock.Timeout:
            return True


def ensure_worker() -> None:
    """Start the worker unless there is one. It compiles the sampler while it has nothing else to do."""
    home = workspace_folder()
    with _looking:
        home.mkdir(parents=True, exist_ok=True)
        ours_is_up = home in _started and _started[home].poll() is None  # perhaps not yet holding the lock
        if ours_is_up or worker_is_alive():
            return
        # Streamlit replaces __main__, which breaks multiprocessing.
        with (home / "worker.log").open("ab") as log:
            _started[home] = subprocess.Popen(
                [sys.executable, "-m", "nhdp.workspace.worker", str(home), str(os.getpid())],
                cwd=Path(__file__).resolve().parents[2],  # so that it imports this very package
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )


def _line() -> Path:
    return workspace_folder() / "queue"
