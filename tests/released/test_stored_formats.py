"""What any release stored must open, whole. Each zip is a workspace, named for the commit that wrote it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nhdp.geo.places.gazetteer import Places
from nhdp.workspace import geographies, storage
from nhdp.workspace.datasets import list_datasets, load_dataset, save_dataset
from nhdp.workspace.densities import write_densities
from nhdp.workspace.fits import read_fit_record, write_fit
from nhdp.workspace.grids import list_grids
from nhdp.workspace.offence_groups import saved_groups
from nhdp.workspace.run_file import import_run
from nhdp.workspace.runs import kept_runs, list_runs
from nhdp.workspace.users import User
from tests.released.workspace import ANALYST, describe
from tests.ui.visiting import visit, words

COMMITS = sorted(path.stem for path in Path(__file__).parent.glob("*.zip"))
OF_THE_WORKER = ("progress.json", "ending.json")  # they say how the fit went, and hold no result


def unpack(commit, home):
    shutil.unpack_archive(Path(__file__).with_name(f"{commit}.zip"), home)
    return json.loads((home / "expected.json").read_text())


def contents(path):
    """Every key of a stored file, with its value as plain lists and text."""
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return {name: str(arrays[name].tolist()) for name in arrays}
    if path.suffix == ".parquet":
        return {name: str(column.tolist()) for name, column in pd.read_parquet(path).items()}
    return dict(leaves(json.loads(path.read_text(encoding="utf-8"))))


def leaves(value, key=""):
    if isinstance(value, list) and value:
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        yield key, value
        return
    for name, part in value.items():
        yield from leaves(part, f"{key}/{name}")


def lost(old_folder, new_folder):
    """The keys of the old files that the new ones lack, or hold another value for."""
    found = []
    for old in sorted(old_folder.rglob("*.*")):
        new = new_folder / old.relative_to(old_folder)
        if old.name not in OF_THE_WORKER:
            now = contents(new) if new.exists() else {}
            found += [
                f"{old.name} {key}" for key, value in contents(old).items() if now.get(key, ...) != value
            ]
    return found


def lost_in_rewriting(home, scratch):
    """Read all that is stored, and write it again. What doesn't come back was dropped in reading."""
    found = []
    for record in list_datasets(include_damaged=True):
        copy = save_dataset(
            record.name, load_dataset(record.id), record.synthetic, User(record.owner, "analyst")
        )
        storage.write_record(home / "datasets" / copy.id / "dataset.json", record)
        found += lost(home / "datasets" / record.id, home / "datasets" / copy.id)
    for stored in (*list_runs(), *list_grids()):
        (folder := scratch / stored.id).mkdir(parents=True)
        write_densities(folder, stored.densities())
        storage.write_record(
            folder / ("sweep.json" if stored in list_grids() else "run.json"), stored.record()
        )
        if (stored.folder / "result").exists():
            (folder / "result").mkdir()
            write_fit(folder / "result", stored.fit(), read_fit_record(stored.result_folder).seconds)
        found += lost(stored.folder, folder)
    return found


@pytest.mark.parametrize("commit", COMMITS)
def test_every_run_opens_as_it_was(commit, home, no_worker):
    expected = unpack(commit, home)
    assert {run.id for run in list_runs()} == set(expected)
    for run in list_runs():
        found = describe(run)
        then = dict(expected[run.id])
        assert found["settings"].items() >= then.pop("settings").items()  # later versions can add some
        assert {name: found.get(name) for name in then} == then
        if then["state"] == "done":
            assert "What was found" in words(visit("pages/3_Maps.py", run.id))
    (sweep,) = list_grids()
    assert [status.state for status in sweep.statuses()] == ["done", "cancelled"]
    estimates = [facts.get("estimate") for facts in expected.values()]
    assert import_run(home / "exported.nhdp").fit().estimate.tolist() in estimates


@pytest.mark.parametrize("commit", COMMITS)
def test_every_dataset_gives_the_counts_of_its_runs(commit, home, no_worker):
    expected = unpack(commit, home)
    for run in list_runs():
        record = run.record()
        counts = load_dataset(record.dataset_id).densities(record.selection).fine["count"]
        assert counts.tolist() == pytest.approx(expected[run.id]["counts"])


@pytest.mark.parametrize("commit", COMMITS)
def test_no_stored_key_is_lost(commit, home, no_worker, tmp_path):
    unpack(commit, home)
    assert lost_in_rewriting(home, tmp_path / "copies") == []


def test_a_lost_key_is_noticed(home, no_worker, tmp_path, monkeypatch):
    unpack("2dd621e", home)
    monkeypatch.setattr(geographies, "read_places", lambda folder: Places())
    for path in home.glob("runs/*/run.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"forgotten": 1}))
    found = lost_in_rewriting(home, tmp_path / "copies")
    assert {"places_words.parquet text", "run.json /forgotten"} <= set(found)


def test_the_trends_groups_and_published_run_of_2dd621e_are_there(home, no_worker):
    expected = unpack("2dd621e", home)
    (history,) = [run_id for run_id, facts in expected.items() if "forecast" in facts]
    assert "What is changing" in words(visit("pages/10_Trends.py", history))
    assert saved_groups(ANALYST) == {"Fires": ("Arson",)}
    (published,) = kept_runs(User("viewer@example.org", "viewer"))
    assert any("Quayside" in name for name in expected[published.id]["places"])
    assert {record.name for record in list_datasets()} == {"Town", "Hexagons", "Counts"}
