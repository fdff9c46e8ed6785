"""Where many jobs run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from nhdp.errors import InputError
from nhdp.model.samplers.running import usable_cores
from nhdp.version import __version__

_CONNECT_SECONDS = 10  # to wait for the scheduler
_FIRST_WORKER_SECONDS = 30  # to wait for a cluster that has no workers yet


@contextmanager
def executor_at(scheduler: str | None) -> Iterator[Executor]:
    """Give an executor: of the Dask cluster at ``scheduler``, or else of a thread a core.

    Dask sends each job with its data, and gives a lost worker's jobs to another.
    """
    if not scheduler:
        with ThreadPoolExecutor(usable_cores()) as threads:
            yield threads
        return
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Check the address, which looks like tcp://HOST:8786."
        ) from error
    try:
        _check_workers(client, scheduler)
        yield client.get_executor(pure=False)
    except (CancelledError, distributed.KilledWorker, distributed.comm.CommClosedError) as error:
        raise InputError(
            f"The cluster at {scheduler} stopped, or a fit killed its workers. Restart it, and resume."
        ) from error
    finally:
        client.close()


def _check_workers(client: Any, scheduler: str) -> None:
    """Refuse a cluster that has no workers, or any with another version of nhdp."""

    def installed() -> str:  # nested, so that it is sent whole to a worker that lacks nhdp
        try:
            return str(__import__("nhdp").__version__)
        except ImportError:
            return "none"

    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"The scheduler has no workers. Start some with: dask worker {scheduler}") from None
    versions = set(client.run(installed, on_error="ignore").values())
    if others := versions - {__version__}:
        raise InputError(
            f"This is nhdp {__version__}, and a Dask worker has {others.pop()}. Install the same on each."
        )
