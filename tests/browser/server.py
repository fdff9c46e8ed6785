import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def listening(command, port, **options):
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
def streamlit_server(script):
    port = free_port()
    flags = [f"--server.port={port}", "--server.headless=true"]
    with listening([sys.executable, "-m", "streamlit", "run", script, *flags], port):
        yield f"http://127.0.0.1:{port}"


def _accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
