"""Servers and a browser on this machine, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium() -> str | None:
    names = [os.environ.get("NHDP_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def listening(command: Sequence[object], port: int, **options: Any) -> Iterator[psutil.Popen]:
    """Run a server until the block ends, then stop it and whatever it started."""
    server = psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, **options)
    try:
        deadline = time.monotonic() + 90
        while not _accepts(port):
            assert server.poll() is None, f"{command} exited"
            assert time.monotonic() < deadline, f"{command} did not start"
            time.sleep(0.1)
        yield server
    finally:
        with suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        server.wait()


@contextmanager
def streamlit_server(script: Path) -> Iterator[str]:
    port = free_port()
    flags = [f"--server.port={port}", "--server.headless=true"]
    with listening([sys.executable, "-m", "streamlit", "run", script, *flags], port):
        yield f"http://127.0.0.1:{port}"


def _accepts(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
