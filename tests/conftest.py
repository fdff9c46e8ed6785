import os
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from hypothesis import settings

from nhdp.workspace import queue
from tests.processes import workers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "shared"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference answers, which is not part of the project."""
    folder = Path(os.environ.get("NHDP_SHARED", ROOT.parent / "shared"))
    if not folder.is_dir():
        pytest.skip("the real data is absent: set NHDP_SHARED to its folder")
    return folder.resolve()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Every test gets an empty workspace."""
    monkeypatch.setenv("NHDP_HOME", str(tmp_path / "home"))
    yield tmp_path / "home"
    for worker in workers(tmp_path / "home"):
        with suppress(psutil.NoSuchProcess):
            worker.kill()


@pytest.fixture
def no_worker(monkeypatch):
    monkeypatch.setattr(queue, "ensure_worker", lambda: None)
