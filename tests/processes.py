"""Waiting for, and finding, the processes that a test has started."""

import os
import time
from contextlib import suppress

import psutil
import pytest

PATIENCE = 180  # seconds: enough for a first compile on a slow machine


def needed(found, reason):
    """What a test can't do without. Its absence skips the test, except in CI."""
    if not found:
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return found


def until(condition, every=0.05):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(every)
    return found


def workers(home):
    found = []
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if str(home) in child.cmdline():
                found.append(child)
    return found


def the_worker(home):
    (worker,) = until(lambda: workers(home))
    return worker
