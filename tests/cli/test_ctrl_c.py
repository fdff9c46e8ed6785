"""Ctrl-C at awkward moments. What it interrupts would never end by itself, so no test needs a clock."""

import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from tests.processes import PATIENCE

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows can't send Ctrl-C to one process")

FIT = ["fit", "table.csv", "--set", "draws=20", "--out", "out.csv"]
SWEEP = ["sweep", "table.csv", "--vary", "k0=0.1,0.2", "--out", "out.csv"]
PRELUDE = """
import os, signal, sys, tempfile, threading, time

def hang(*_):
    print("hanging", flush=True)
    threading.Event().wait()

def on_import(module, act):
    sys.addaudithook(lambda event, facts: event == "import" and facts[0] == module and act())
"""
COMPILING = """
from nhdp.model.samplers.chain import Chain
Chain.draw = hang
"""
MOMENTS = {
    "the first import": "on_import('numpy', hang)",
    "an import that makes another error of it": """
def fail():
    try:
        hang()
    except KeyboardInterrupt:
        raise ImportError("numpy failed to import")
on_import("numpy", fail)
""",
    "a callback that swallows it": """
class Swallowing:
    __del__ = hang
def swallow():
    Swallowing()
    threading.Event().wait()
on_import("numpy", swallow)
""",
    "compiled code that never returns, with a temporary folder": """
import hashlib
def compute():
    folder = tempfile.TemporaryDirectory()
    threading.Timer(0.2, hang).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 64_000)
on_import("numpy", compute)
""",
    "compiling on a thread": COMPILING,
}


@pytest.fixture
def interrupted(tmp_path):
    """Runs Python until it says that it hangs, presses Ctrl-C, and gives the exit code and stderr."""
    (tmp_path / "table.csv").write_text("id,parent,density\na,1,1\nb,1,2\nc,2,8\nd,2,9\n")

    def run(setup, arguments=(), start="from nhdp.cli import main; main()"):
        with subprocess.Popen(
            [sys.executable, "-c", f"{PRELUDE}\n{setup}\n{start}", *arguments],
            cwd=tmp_path,
            env=os.environ | {"TMPDIR": str(tmp_path)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A test run in the background ignores Ctrl-C, and its children would too.
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                assert any("hanging" in line for line in process.stdout), process.stderr.read()
                process.send_signal(signal.SIGINT)
                errors = process.communicate(timeout=PATIENCE)[1]
            finally:
                process.kill()
        return process.returncode, errors

    return run


def files_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_command_ends_with_130_and_no_traceback(interrupted, tmp_path, moment):
    code, errors = interrupted(MOMENTS[moment], FIT)
    assert (code, files_in(tmp_path)) == (130, ["table.csv"])
    assert "Traceback" not in errors
    assert "Error" not in errors


def test_a_sweep_says_how_to_resume_though_its_fits_never_stop(interrupted):
    code, errors = interrupted(COMPILING, SWEEP)
    assert code == 130
    assert errors.splitlines()[1:] == ["Stopped after 0 of 2. The same command resumes."]


def test_a_slow_disk_is_left_with_the_old_file_and_no_draft(interrupted, tmp_path):
    slow_disk = """
def fsync(_):
    try:
        hang()
    finally:
        time.sleep(2)  # a real one can't be interrupted
os.fsync = fsync
"""
    (tmp_path / "out.csv").write_text("old")
    code, _ = interrupted(slow_disk, [*FIT, "--set", "method=kmeans"])
    assert (code, files_in(tmp_path)) == (130, ["out.csv", "table.csv"])
    assert (tmp_path / "out.csv").read_text() == "old"


def test_a_fit_in_python_gives_way_without_waiting_for_its_chains(interrupted):
    start = """
import nhdp
try:
    nhdp.fit([1.0, 2.0, 8.0, 9.0], [0, 0, 1, 1])
except KeyboardInterrupt:
    os._exit(7)
"""
    assert interrupted(COMPILING, start=start)[0] == 7
