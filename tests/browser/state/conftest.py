"""Each file of tests shares one server. Its workspace is emptied for each test, and has no worker."""

import shutil

import pytest

from benchmarks.serving import streamlit_server
from nhdp.folders import APP_FOLDER
from nhdp.workspace import queue


@pytest.fixture(scope="module")
def shared_home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def app(shared_home):
    """The app's address. With the worker's lock held, a fit ends only when a test makes it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NHDP_HOME", str(shared_home))
        with queue.worker_lock(), streamlit_server(APP_FOLDER / "app.py") as address:
            yield address


@pytest.fixture(autouse=True)
def home(shared_home, monkeypatch, no_worker):
    monkeypatch.setenv("NHDP_HOME", str(shared_home))
    for name in ("datasets", "runs", "sweeps", "queue"):
        shutil.rmtree(shared_home / name, ignore_errors=True)
    (shared_home / "last_choice.json").unlink(missing_ok=True)
    return shared_home
