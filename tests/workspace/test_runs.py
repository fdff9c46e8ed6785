import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import nhdp
from nhdp import geo
from nhdp.workspace import queue, storage
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import find_run, repeat_run, start_run
from nhdp.workspace.runs import interrupted, list_runs, open_run
from tests.processes import PATIENCE, the_worker, until
from tests.sample import sample_analysis, sample_densities
from tests.workspace.starting import DATASET, ENDLESS, QUICK, sampling, start


@pytest.mark.slow
def test_the_worker_reports_can_be_stopped_and_then_takes_the_next_run():
    cancelled = start(ENDLESS)
    deleted = start(ENDLESS)
    finished = start()
    progress = sampling(cancelled)
    assert progress.seconds_left > 0
    assert np.shape(progress.traces["sigma2"]) == (4, len(progress.trace_sweeps))
    assert (finished.status().state, finished.status().ahead) == ("queued", 2)
    cancelled.cancel()
    sampling(deleted)
    deleted.delete()

    assert finished.wait(PATIENCE).state == "done"
    assert [run.status().state for run in list_runs()] == ["done", "cancelled"]
    stored = open_run(finished.id).fit()
    direct = sample_analysis(QUICK).fit
    assert (stored.settings, stored.checks, stored.sweeps) == (QUICK, direct.checks, direct.sweeps)
    assert np.array_equal(stored.fine_draws, direct.fine_draws)
    np.testing.assert_equal(stored.columns(), direct.columns())
    np.testing.assert_equal(stored.traces, direct.traces)


@pytest.mark.slow
def test_a_killed_worker_shows_as_failed_and_the_line_goes_on(home):
    killed = start(ENDLESS)
    waiting = start()
    sampling(killed)
    the_worker(home).kill()
    status = killed.wait(PATIENCE)
    assert (status.state, status.message) == ("failed", interrupted("fit"))
    assert waiting.wait(PATIENCE).state == "done"
    assert killed.status().state == "failed"


def test_the_worker_finishes_its_line_and_exits_once_its_starter_has_gone(no_worker):
    run = start()
    subprocess.run([sys.executable, "-c", "from nhdp.workspace.queue import *; ensure_worker()"], check=True)
    assert run.wait(PATIENCE).state == "done"
    assert until(lambda: not queue.worker_is_alive())


def test_runs_are_named_found_again_and_repeated(no_worker):
    run = start(replace(QUICK, prior=nhdp.preset("script"), draws=3))
    assert run.record().label == "Town: all incidents, 2019–2024 (synthetic)"
    run.rename("  <b>=1+1</b> ")
    execute(run)
    record = run.record()
    assert record.name == "<b>=1+1</b>"
    assert run.status().outcome.checks["sigma2"].rhat == np.inf
    assert find_run("city", record.selection, record.settings) == run
    assert find_run("city", record.selection, QUICK) is None
    again = repeat_run(run)
    assert (again.record().settings, list_runs()) == (record.settings, [again, run])
    with pytest.raises(nhdp.InputError, match="name needs"):
        run.rename(" ")


def test_a_fit_that_breaks_says_why_and_leaves_no_result(no_worker, monkeypatch):
    def full_disk(folder, *_):
        (folder / "fit.npz").write_bytes(b"half")
        raise OSError(28, "No space left on device")

    run = start()
    monkeypatch.setattr("nhdp.workspace.runs.write_fit", full_disk)
    execute(run)
    assert run.status().state == "failed"
    assert "No space left" in run.status().message
    assert not list(run.folder.rglob("*fit.npz"))


def test_data_with_nothing_to_cluster_is_refused_before_it_is_stored(no_worker):
    densities = sample_densities()
    with pytest.raises(nhdp.InputError, match="same value"):
        start_run(DATASET, replace(densities, fine=densities.fine.assign(density=0.0)), QUICK)
    assert list_runs() == []


def test_stored_runs_are_versioned_and_hold_no_pickle(no_worker):
    run = start()
    execute(run)
    files = [path for path in run.folder.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".json", ".npz", ".parquet"}
    versions = {json.loads(path.read_text())["format_version"] for path in files if path.suffix == ".json"}
    assert versions == {storage.FORMAT_VERSION}

    (run.folder / "result" / "fit.npz").write_bytes(b"not an archive")
    with pytest.raises(nhdp.InputError, match="damaged"):
        run.fit()
    (run.folder / "run.json").write_text('{"format_version": 999}')
    assert "newer version" in run.status().message


@pytest.mark.parametrize("run_id", ["..", "../datasets", "", "gone"])
def test_a_link_can_only_open_a_stored_run(no_worker, run_id):
    start()
    with pytest.raises(nhdp.InputError, match="no longer stored"):
        open_run(run_id)


def test_a_deleted_run_is_said_to_be_deleted(no_worker):
    run = start()
    run.delete()
    for action in (lambda: run.rename("New"), run.keep, run.publish, lambda: repeat_run(run)):
        with pytest.raises(nhdp.InputError, match="has been deleted"):
            action()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_each_rename_is_followed_by_a_sync_of_its_folder(no_worker, tmp_path, monkeypatch):
    run = start()
    steps = []
    rename = Path.replace
    monkeypatch.setattr(os, "fsync", lambda file: steps.append(Path(f"/proc/self/fd/{file}").readlink()))
    monkeypatch.setattr(Path, "replace", lambda old, new: (steps.append((old, new)), rename(old, new)))
    run.rename("New")
    geo.write_unit_table(sample_densities().fine, tmp_path / "out.csv")
    repeat_run(run)
    run.delete()
    renames = [(at, *step) for at, step in enumerate(steps) if isinstance(step, tuple)]
    assert len(renames) == 5
    assert all(steps[at + 1] == new.parent for at, _, new in renames)
    assert all(steps[at - 1] == old for at, old, _ in renames[:-1])
