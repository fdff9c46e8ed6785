import os
import shutil
import subprocess
import sys

import pytest

from nhdp.folders import APP_FOLDER
from nhdp.workspace import disk
from nhdp.workspace.grids import start_grid
from nhdp.workspace.runs import interrupted
from tests.processes import PATIENCE
from tests.workspace.starting import finished, start

pytestmark = pytest.mark.slow


def work(home, *wrapper):
    command = [sys.executable, "-m", *wrapper, "nhdp.workspace.worker", home]
    return subprocess.run(command, input=b"", cwd=APP_FOLDER, timeout=PATIENCE).returncode


def test_a_worker_killed_during_a_save_leaves_no_half_result(home, no_worker):
    done = finished()
    single = start()
    assert work(home, "tests.dying") != 0
    assert (single.status().state, single.status().message) == ("failed", interrupted("fit"))
    sweep = start_grid(done, {"k0": ["1"]})
    assert work(home, "tests.dying") != 0
    assert sweep.statuses()[0].state == "queued"
    halves = list(home.glob("runs/*/.*-result"))
    assert len(halves) == 2
    assert work(home) == 0
    assert [run.status().state for run in (done, single, sweep.run(0))] == ["done", "failed", "done"]

    os.utime(halves[0], (0, 0))
    disk.clear_old_drafts()
    assert [half.exists() for half in halves] == [False, True]


def test_a_full_disk_loses_nothing(home):
    home.mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = 'mount -t tmpfs -o size=12m disk "$NHDP_HOME"'
    if not shutil.which("unshare") or subprocess.run([*private, mount], capture_output=True).returncode:
        pytest.skip("this system can't make a small private disk")
    command = [*private, f'{mount} && "$0" -m tests.workspace.full_disk', sys.executable]
    assert subprocess.check_output(command, cwd=APP_FOLDER, text=True, timeout=PATIENCE) == "survived\n"
