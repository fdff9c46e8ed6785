"""The paths, code pages and libraries of Windows and macOS, imitated here."""

import os
import sqlite3
import subprocess
import sys
import tempfile
from functools import partial

import psutil
import pytest

from nhdp import geo
from nhdp.workspace import queue, worker
from tests.geo import town


@pytest.mark.parametrize("folder", ["C:\\Users\\Zoë Ng\\Temp", "\\\\server\\share", 'a:b:c "d"'])
def test_a_geopackage_opens_wherever_the_temporary_folder_is(tmp_path, monkeypatch, folder):
    if os.name == "nt":
        folder = "Zoë Ng"  # its drive brings the colon
    town.squares().to_file(tmp_path / "town.gpkg")
    (tmp_path / folder).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / folder))
    assert geo.read_layer(tmp_path / "town.gpkg").text("GEOID").tolist() == town.IDS


def test_a_geopackage_opens_with_an_old_and_defensive_sqlite(tmp_path, monkeypatch):
    class Restricted(sqlite3.Connection):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.set_authorizer(authorize)

    def authorize(_, subject, *__):
        if subject in ("writable_schema", "table_list", "pragma_table_list"):
            return sqlite3.SQLITE_DENY
        return sqlite3.SQLITE_IGNORE if subject == "table_xinfo" else sqlite3.SQLITE_OK

    town.squares().to_crs(2227).to_file(tmp_path / "town.gpkg")
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Restricted))
    shapes = geo.read_layer(tmp_path / "town.gpkg").shapes
    assert shapes["ALAND"].tolist() == town.squares()["ALAND"].tolist()
    assert shapes.total_bounds == pytest.approx(town.squares().total_bounds)


def test_output_redirected_in_a_code_page_keeps_what_it_can_and_spells_out_the_rest(tmp_path):
    rows = town.write_csv(tmp_path / "rows.csv")
    out = tmp_path / "Łódź.csv"
    command = ["densities", "--fine", town.write_boundaries(tmp_path), "--points", rows, "--out", out]
    printed = subprocess.check_output(
        [sys.executable, "-m", "nhdp", *command], env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert r"\u0141ód\u017a.csv: 4 block groups" in printed.decode("cp1252")


def test_the_worker_has_no_pipe_to_wait_on(monkeypatch):
    started = {}
    monkeypatch.setattr(
        subprocess, "Popen", lambda command, **options: started.update(options, last=command[-1])
    )
    monkeypatch.setattr(queue, "_started", {})
    queue.ensure_worker()
    assert (started["stdin"], started["last"]) == (subprocess.DEVNULL, str(os.getpid()))


def test_the_worker_sees_its_starter_go():
    starter = psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    is_gone = worker.watch(starter.pid)
    assert not is_gone()
    starter.communicate(b"\n")
    assert is_gone()
    assert worker.watch(starter.pid)()
