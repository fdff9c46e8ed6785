"""How much room the workspace takes, and clearing what crashes left."""

import math
import os
import re
import shutil
import time
from contextlib import suppress

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.workspace import hosting

_DRAFT = re.compile(r"\.[0-9a-f]{8}-")  # how the hidden names of ``storage.atomic`` begin
_DRAFT_SECONDS = 3600  # the age of an abandoned draft: no save takes so long
# A folder that holds any of these is taken for a workspace.
_OWN_NAMES = {"datasets", "runs", "sweeps", "downloads", "worker.lock", "worker.log", "lost+found"}


def check_is_workspace() -> None:
    """Refuse a folder that is no workspace, so that a mistyped ``NHDP_HOME`` can't pass for an empty one."""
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
    """The size of all the workspace's files. One that several runs share counts once."""
    sizes = {}
    for folder, _, names in os.walk(workspace_folder()):
        for name in names:
            with suppress(OSError):
                facts = os.stat(os.path.join(folder, name))  # noqa: PTH116, PTH118 (Path is five times slower)
                sizes[facts.st_ino or (folder, name)] = facts.st_size
    return sum(sizes.values())


def check_quota(adding: int = 0) -> None:
    """Refuse if ``adding`` more bytes would fill the host's quota."""
    quota = hosting.quota_bytes()
    if math.isinf(quota):
        return
    used = used_bytes()
    if used + adding >= quota:
        raise InputError(
            f"There is no room: the workspace holds {used / 1e6:,.0f} MB of the {quota / 1e6:,.0f} MB "
            "allowed. Delete runs, sweeps or datasets that you no longer need, or ask the host to raise "
            "NHDP_QUOTA_GB."
        )


def clear_old_drafts() -> None:
    """Delete the half-written files and folders that crashes left."""
    home = workspace_folder()
    for path in (*home.glob(".*"), *home.glob("*/.*"), *home.glob("*/*/.*")):
        with suppress(OSError):
            if _DRAFT.match(path.name) and time.time() - path.stat().st_mtime > _DRAFT_SECONDS:
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()
