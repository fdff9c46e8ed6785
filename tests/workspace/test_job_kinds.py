"""Jobs of another kind than a fit, through the worker's own loop."""

import io
import json
import threading
import zipfile
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

from nhdp import geo
from nhdp.analysis import job_kinds
from nhdp.errors import InputError
from nhdp.workspace import queue, worker
from nhdp.workspace.datasets import delete_dataset, save_dataset
from nhdp.workspace.launching import find_run, repeat_run, start_job, start_run
from nhdp.workspace.run_file import read_run_file, run_file_bytes, unfitted
from nhdp.workspace.run_records import RunProgress
from nhdp.workspace.runs import kept_runs, list_runs, open_run
from nhdp.workspace.users import User
from tests.geo import town
from tests.processes import PATIENCE, until
from tests.workspace.starting import QUICK
from tests.workspace.toy_kind import ROWLESS, TOY, ToyOptions

OWNER = User("owner@example.org", "analyst")
COLLEAGUE = User("colleague@example.org", "analyst")
VIEWER = User("viewer@example.org", "viewer")


@pytest.fixture(autouse=True)
def toy_kinds(no_worker, monkeypatch):
    monkeypatch.setitem(job_kinds.KINDS, "toy", "tests.workspace.toy_kind:TOY")
    monkeypatch.setitem(job_kinds.KINDS, "rowless", "tests.workspace.toy_kind:ROWLESS")


@pytest.fixture
def dataset(tmp_path):
    return town.read(town.write_csv(tmp_path / "incidents.csv"))


@pytest.fixture
def densities(dataset):
    return dataset.densities(geo.Selection())


@pytest.fixture
def stored(dataset):
    return save_dataset("Town", dataset, user=OWNER)


@pytest.fixture
def start(stored, densities):
    def start(kind=TOY, user=OWNER, **options):
        return start_job(kind, stored, densities, ToyOptions(**options), user=user)

    return start


@contextmanager
def working():
    """The worker's loop, on a thread so that it knows the toy kinds. It ends once the line is empty."""

    def work():
        with queue.worker_lock():
            began.set()
            worker.work(is_orphaned=lambda: True)

    began = threading.Event()
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    assert began.wait(PATIENCE)
    yield
    thread.join(PATIENCE)
    assert not thread.is_alive()


def work_off_the_line():
    with working():
        pass


def going_on(run):
    return until(lambda: (progress := run.status().progress) and progress.stage == "going on" and progress)


def test_a_job_gets_the_rows_and_its_result_reads_back(start, dataset, densities, home):
    run = start(number=3)
    assert run.status().state == "queued"
    work_off_the_line()
    assert (run.status().state, queue.tickets()) == ("done", [])

    result = open_run(run.id, OWNER, "toy").result()
    pd.testing.assert_frame_equal(result.tables["top"], densities.fine.nlargest(3, "count").set_index("id"))
    assert_geodataframe_equal(result.tables["../shapes"], densities.geography.coarse)
    figures = {"rows": len(dataset.rows.day), "year": 2020, "ratio": np.nan, "share": 0.5}
    np.testing.assert_equal(result.figures, figures)
    assert isinstance(result.figures["rows"], int)
    assert result.notes == ("It is a toy.",)
    assert run.record().options_for(TOY) == ToyOptions(number=3)
    assert {path.suffix for path in run.result_folder.iterdir()} == {".json", ".parquet"}
    events = [json.loads(line)["event"] for line in (home / "nhdp.log").read_text().splitlines()]
    assert events == ["dataset added", "toy asked", "toy done"]


@pytest.mark.parametrize("stop", ["cancel", "delete"])
def test_a_job_reports_can_be_stopped_and_the_line_goes_on(start, monkeypatch, stop):
    monkeypatch.setenv("NHDP_FITS_AT_ONCE", "1")
    endless = start(then="go on")
    following = start()
    with working():
        progress = going_on(endless)
        waiting = following.status()
        getattr(endless, stop)()
    assert progress.share_done == 0.25  # it never runs backwards
    assert (waiting.state, waiting.ahead) == ("queued", 1)
    states = [run.status().state for run in list_runs(kind="toy")]
    assert states == (["done", "cancelled"] if stop == "cancel" else ["done"])
    assert not endless.result_folder.exists()


def test_others_see_a_job_only_while_it_is_published(start):
    run = start()
    with pytest.raises(InputError, match="Only a run with a result"):
        run.publish()
    work_off_the_line()
    assert list_runs(VIEWER, "toy") == list_runs(COLLEAGUE, "toy") == []
    with pytest.raises(InputError, match="not published"):
        open_run(run.id, VIEWER, "toy")
    run.publish()
    assert kept_runs(VIEWER, "toy") == [run]
    assert len(open_run(run.id, VIEWER, "toy").result().tables["top"]) == 2
    run.withdraw(COLLEAGUE)
    assert list_runs(VIEWER, kind=None) == []


def test_only_who_may_use_a_dataset_can_start_a_job_on_its_rows(start):
    run = start()
    assert repeat_run(run, OWNER).record().options_for(TOY) == ToyOptions()
    with pytest.raises(InputError, match="not one of your stored datasets"):
        repeat_run(run, COLLEAGUE)
    with pytest.raises(InputError, match="Only analysts"):
        start(user=VIEWER)


def test_callers_get_only_fits_unless_they_ask(start, stored, densities):
    job = start()
    fit = start_run(stored, densities, QUICK)
    assert list_runs() == kept_runs() == [fit]
    assert list_runs(kind="toy") == [job]
    assert list_runs(kind=None) == [fit, job]
    assert find_run(stored.id, densities.selection, job.record().settings) is None
    assert open_run(job.id, kind=None) == job
    with pytest.raises(InputError, match="of the kind 'toy'"):
        open_run(job.id)

    of_fit, of_job = (set(json.loads((run.folder / "run.json").read_text())) for run in (fit, job))
    assert (of_fit - of_job, of_job - of_fit) == ({"settings"}, {"kind", "options"})


def test_a_run_file_holds_only_a_fit(densities, tmp_path):
    path = tmp_path / "toy.nhdp"
    packed = io.BytesIO(run_file_bytes(unfitted(densities, [])))
    with zipfile.ZipFile(packed) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "run.json":
                content = json.dumps(json.loads(content) | {"kind": "toy"})
            new.writestr(name, content)
    with pytest.raises(InputError, match="another kind of job"):
        read_run_file(path)


@pytest.mark.parametrize(
    ("then", "message"),
    [
        ("refuse", "Too little history."),
        ("break", "An unexpected KeyError stopped the job."),
        ("swell", "The computer ran out of memory. Choose a smaller region."),
        ("give an object", "An unexpected ArrowInvalid stopped the job."),
    ],
)
def test_a_job_that_fails_says_why_and_leaves_no_result(start, then, message):
    run = start(then=then)
    work_off_the_line()
    assert run.status().state == "failed"
    assert run.status().message.startswith(message)
    assert not list(run.folder.glob("*result"))


def test_a_job_that_a_dead_worker_left_is_not_tried_again(start):
    run = start()
    run.report(RunProgress())
    work_off_the_line()
    assert run.status().message.startswith("The job was cut short")


def test_deleting_a_dataset_fails_only_the_waiting_jobs_that_need_its_rows(start, stored):
    done = start()
    work_off_the_line()
    needing = start()
    rowless = start(ROWLESS)
    delete_dataset(stored.id)
    work_off_the_line()
    assert "rows of Town, which was deleted" in needing.status().message
    assert rowless.result().figures["rows"] == 0
    assert done.result().figures["rows"] > 0
    with pytest.raises(InputError, match="not one of your stored datasets"):
        start()


def test_a_job_of_an_unknown_kind_fails_and_can_be_deleted(start, monkeypatch):
    run = start()
    monkeypatch.delitem(job_kinds.KINDS, "toy")
    with pytest.raises(InputError, match="no kind of job called 'toy'"):
        start()
    work_off_the_line()
    assert "no kind of job called 'toy'" in run.status().message
    assert (list_runs(), list_runs(kind=None)) == ([], [run])
    run.delete()
    assert list_runs(kind=None) == []


def test_damaged_options_and_results_are_explained(start):
    done = start()
    waiting = start()
    path = waiting.folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"options": {"number": "many"}}))
    work_off_the_line()
    assert "can't use that job's options" in waiting.status().message

    (done.result_folder / "table_0.parquet").write_bytes(b"half")
    with pytest.raises(InputError, match="damaged"):
        done.result()
    (done.result_folder / "table_0.parquet").unlink()
    assert "missing or damaged" in done.status().message
