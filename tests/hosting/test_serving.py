"""The real server, on this machine."""

import http.client
import os
import sys
from contextlib import closing

import pytest

from benchmarks.serving import free_port, listening
from nhdp.folders import APP_FOLDER

pytestmark = pytest.mark.slow

# Refuses, and writes down, any attempt of the server to reach another machine.
OFFLINE = """
import sys
def watch(event, arguments):
    if event in ("socket.getaddrinfo", "socket.connect"):
        host = arguments[0] if event == "socket.getaddrinfo" else arguments[1][0]
        if host not in ("127.0.0.1", "0.0.0.0", "localhost", "::1", "/"):
            print(host, file=open({log!r}, "a"), flush=True)
            raise OSError("offline")
sys.addaudithook(watch)
import runpy
del sys.argv[0]
runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
"""


def handshake(port, host, **headers):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    own = {"Host": f"{host}:{port}", "Origin": f"http://{host}:{port}", "Sec-WebSocket-Key": "A" * 22 + "=="}
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/_stcore/stream", headers=upgrade | own | headers)
        return connection.getresponse().status


def served(tmp_path, port, *command):
    code = OFFLINE.format(log=str(tmp_path / "outside"))
    return listening(
        [sys.executable, "-c", code, *command], port, env=os.environ | {"STREAMLIT_SERVER_HEADLESS": "1"}
    )


def test_a_page_of_another_site_cannot_reach_the_app_from_a_checkout(tmp_path):
    port = free_port()
    with served(tmp_path, port, "streamlit", "run", APP_FOLDER / "app.py", f"--server.port={port}"):
        assert [handshake(port, host) for host in ("localhost", "127.0.0.1", "rebound.example")] == [
            101,
            101,
            403,
        ]


def test_a_hosted_app_knows_its_names_takes_large_cookies_and_asks_nobody_for_its_address(tmp_path):
    port = free_port()
    flags = ["--host", "0.0.0.0", "--port", port, "--no-sign-in", "--allow-host", "maps.example"]
    with served(tmp_path, port, "nhdp", "app", *flags):
        assert [handshake(port, host) for host in ("maps.example", "rebound.example")] == [101, 403]
        assert handshake(port, "maps.example", Origin="http://other.example") == 403
        assert handshake(port, "maps.example", Cookie="groups=" + "x" * 30_000) == 101
    assert not (tmp_path / "outside").exists()
