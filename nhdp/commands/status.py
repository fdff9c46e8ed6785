"""``nhdp status``: a health check of the workspace."""

import json
import math
import shutil

import typer

from nhdp.errors import InputError
from nhdp.folders import workspace_folder

_LEAST_FREE_BYTES = 100_000_000


def status() -> None:
    """Print the state of the workspace as JSON. Exits with 1 if something needs attention."""
    from nhdp.workspace import disk, hosting, queue, storage

    home = workspace_folder()
    problems = []
    quota = hosting.quota_bytes()
    alive = False
    free = None
    used = 0
    try:
        disk.check_is_workspace()
        used = disk.used_bytes()
        with storage.writable(), storage.atomic(home / "status.probe") as draft:
            draft.write_bytes(bytes(4096))
        (home / "status.probe").unlink(missing_ok=True)
        alive = queue.worker_is_alive()
        free = shutil.disk_usage(home).free
        disk.check_quota()
    except InputError as error:
        problems.append(str(error))
    if free is not None and free < _LEAST_FREE_BYTES:
        problems.append("The disk is nearly full.")
    if (waiting := len(queue.tickets())) and not alive:
        problems.append("Fits are waiting, but there is no worker. Opening any page starts one.")
    if unreadable := _unreadable():
        problems.append(
            "These are damaged or from a newer version, so nobody who signs in sees them: "
            f"{', '.join(unreadable)}. Upgrade nhdp, or restore or delete those folders."
        )
    facts = {
        "ok": not problems,
        "problems": problems,
        "worker": alive,
        "in_line": waiting,
        "used_bytes": used,
        "quota_bytes": int(quota) if math.isfinite(quota) else None,
        "free_bytes": free,
        "workspace": str(home),
    }
    typer.echo(json.dumps(facts))
    raise typer.Exit(1 if problems else 0)


def _unreadable() -> list[str]:
    from nhdp.workspace.datasets import list_datasets
    from nhdp.workspace.grids import list_grids
    from nhdp.workspace.runs import list_runs

    return [
        *(f"datasets/{record.id}" for record in list_datasets(include_damaged=True) if record.problem),
        *(f"runs/{run.id}" for run in list_runs() if not run.readable_record()),
        *(f"sweeps/{grid.id}" for grid in list_grids() if not grid.readable_record()),
    ]
