"""How much room the workspace takes, and clearing what crashes left."""

import os
import re
import shutil
import time
from contextlib import suppress

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.workspace import hosting

_DRAFT = re.compile(r"\.[0-9a-f]{8}-")
_DRAFT_SECONDS = 3600  # no save takes so long
_OWN_NAMES = {"datasets", "runs", "sweeps", "downloads", "worker.lock", "worker.log", "lost+found"}


def check_is_workspace() -> None:
    """For commands that only look: a mistyped ``NHDP_HOME`` must not pass for an empty workspace."""
    home = workspace_folder()
    try:
        names = {entry.name for entry in home.iterdir() if not entry.name.startswith(".")}
    except OSError as error:
        why = error.strerror
    else:
        if not names or names & _OWN_NAMES:
            return
        why = "that folder holds other files"
    raise InputError(
        f"There is no workspace at {home} ({why}). Check NHDP_HOME, or open the app to make one."
    )


def used_bytes() -> int:
    """A file that several runs share counts once."""
    sizes = {}
    for folder, _, names in os.walk(workspace_folder()):
        for name in names:
            with suppress(OSError):
                facts = os.stat(os.path.join(folder, name))  # noqa: PTH116, PTH118 (Path is five times slower)
                sizes[facts.st_ino or (folder, name)] = facts.st_size
    return sum(sizes.values())


def check_quota(adding: int = 0) -> None:
    if (quota := hosting.quota_bytes()) < float("inf") and (used := used_bytes()) + adding >= quota:
        raise InputError(
            f"There is no room: the workspace holds {used / 1e6:,.0f} MB of the {quota / 1e6:,.0f} MB "
            "allowed. Delete runs, sweeps or datasets that you no longer need, or ask the host to raise "
            "NHDP_QUOTA_GB."
        )


def clear_old_drafts() -> None:
    home = workspace_folder()
    for path in (*home.glob(".*"), *home.glob("*/.*"), *home.glob("*/*/.*")):
        with suppress(OSError):
            if _DRAFT.match(path.name) and time.time() - path.stat().st_mtime > _DRAFT_SECONDS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
