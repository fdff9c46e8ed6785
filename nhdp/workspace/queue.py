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

_started: dict[Path, subprocess.Popen[bytes]] = {}
_looking = threading.RLock()  # two looks at once would each take the other for the worker


class Ticket(NamedTuple):
    path: Path
    run_id: str
    grid_id: str  # empty for a single fit


def tickets() -> list[Ticket]:
    """The line, the first first: single fits by their time, and then the grids in turns.

    A run stays in line until it has ended.
    """
    return [Ticket(path, *path.name.split("_")[1:3]) for path in sorted(_line().glob("*_*_*"))]


def waiting_ids() -> list[str]:
    return [ticket.run_id for ticket in tickets()]


def next_turn() -> int:
    """That of the grids now in line. A new one starts there, so that it alternates with them."""
    return min((int(ticket.path.name.partition("-")[0]) for ticket in tickets() if ticket.grid_id), default=1)


def join(run_id: str, grid_id: str = "", turn: int = 0) -> None:
    """A single fit has turn 0, and a grid's fits rising ones."""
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
        if (home in _started and _started[home].poll() is None) or worker_is_alive():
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
