"""Twenty viewers of a published run, while a sweep runs. All of it stays on this machine, and ends by itself.

Each viewer speaks Streamlit's protocol, since twenty browsers would take the cores from the server.
"""

import os
import random
import secrets
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.inputs import Inputs
from benchmarks.serving import free_port, listening
from benchmarks.stored_runs import stored_run
from nhdp.model.settings import Settings
from nhdp.ui.visitor import SECRET_HEADER
from nhdp.workspace.grids import start_grid

VIEWERS = 20
VIEWS = 5
READING_SECONDS = (2, 10)  # before each view
_PATIENCE_SECONDS = 120


def run(inputs: Inputs) -> None:
    published = stored_run(inputs.densities, Settings())
    port = free_port()
    secret = secrets.token_hex()
    ids = published.densities().fine["id"].tolist()
    settings = {"NHDP_AUTH": "proxy", "NHDP_PROXY_SECRET": secret, "NHDP_ANALYSTS": "analyst"}

    def browse(viewer: int, views: int = VIEWS) -> list[tuple[float, bool]]:
        rng = random.Random(viewer)
        seen = []
        for _ in range(views):
            time.sleep(rng.uniform(*READING_SECONDS))
            headers = {"X-Forwarded-User": f"viewer-{viewer}", SECRET_HEADER: secret}
            seen.append(_view(port, headers, f"run={published.id}&unit={rng.choice(ids)}"))
        return seen

    sweep = start_grid(published, {"seed": list(map(str, range(1, 401)))})
    with listening(
        [sys.executable, "-m", "nhdp", "app", "--port", port], port, env=os.environ | settings
    ) as server:
        ((first, _),) = browse(-1, views=1)
        before = sum(each.state == "done" for each in sweep.statuses())
        peaks = [0, 0]
        with ThreadPoolExecutor(VIEWERS) as threads:
            browsing = [threads.submit(browse, viewer) for viewer in range(VIEWERS)]
            while not all(each.done() for each in browsing):
                peaks = np.maximum(peaks, [server.memory_info().rss, _worker_memory()]).tolist()
                time.sleep(0.5)
        statuses = sweep.statuses()
        sweep.cancel()
    seconds, shown = np.array([view for each in browsing for view in each.result()]).T
    print(f"  {len(seconds)} views of the Maps page by {VIEWERS} viewers: {int((1 - shown).sum())} errors")
    print(
        f"  the server's time for a page: median {np.median(seconds):.2f} s, p95 "
        f"{np.quantile(seconds, 0.95):.2f} s"
    )
    print(f"  the first view after its start, alone but for the sweep: {first:.2f} s")
    print(f"  most memory: the server {peaks[0] / 1e9:.2f} GB, the worker {peaks[1] / 1e9:.2f} GB")
    done, failed = (sum(each.state == state for each in statuses) for state in ("done", "failed"))
    outlasted = "outlasted" if any(each.active for each in statuses) else "ENDED BEFORE"
    print(f"  the sweep {outlasted} them, and made {done - before} fits meanwhile; {failed} failed")


def _view(port: int, headers: dict[str, str], query: str) -> tuple[float, bool]:
    """A new session's time to the end of the page, and whether it got the maps and no error."""
    began = time.perf_counter()
    has_maps = False
    has_error = False
    address = f"ws://127.0.0.1:{port}/_stcore/stream"
    with connect(
        address, additional_headers=headers, max_size=None, proxy=None, open_timeout=_PATIENCE_SECONDS
    ) as socket:
        request = BackMsg()
        request.rerun_script.page_name = "Maps"
        request.rerun_script.query_string = query
        socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(bytes(socket.recv(_PATIENCE_SECONDS, decode=False)))
            element = message.delta.new_element
            has_maps |= element.HasField("component_instance")
            has_error |= element.HasField("exception") or element.alert.format == element.alert.ERROR
            if message.HasField("script_finished"):
                return time.perf_counter() - began, has_maps and not has_error


def _worker_memory() -> int:
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if "nhdp.workspace.worker" in child.cmdline():
                return int(child.memory_info().rss)
    return 0
