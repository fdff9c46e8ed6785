"""The log of who did what: one JSON object a line, in ``nhdp.log``."""

import json
from contextlib import suppress
from datetime import UTC, datetime

from nhdp.folders import workspace_folder

_LARGEST_BYTES = 10_000_000  # past which the log becomes nhdp.log.1, in place of the one before


def note(event: str, **facts: object) -> None:
    """Add a line to the log. A full disk loses the line, and raises nothing.

    The server and the worker both write here, so no file is kept open.
    """
    line = json.dumps({"time": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", "event": event, **facts})
    log = workspace_folder() / "nhdp.log"
    with suppress(OSError):
        with log.open("a", encoding="ascii") as file:
            file.write(f"{line}\n")
        if log.stat().st_size > _LARGEST_BYTES:
            log.replace(log.with_suffix(".log.1"))
