"""Every format that was ever released must open, whole."""

import json
import shutil
from pathlib import Path

import pytest

from nhdp import geo
from nhdp.workspace import storage
from nhdp.workspace.datasets import list_datasets, load_dataset
from nhdp.workspace.grids import list_grids
from nhdp.workspace.run_file import import_run
from nhdp.workspace.runs import kept_runs, list_runs
from tests.geo import town
from tests.ui.visiting import visit, words
from tests.workspace.stored.make import describe


@pytest.mark.parametrize("version", range(1, storage.FORMAT_VERSION + 1))
def test_a_workspace_of_this_format_opens(version, home, no_worker):
    shutil.unpack_archive(Path(__file__).parent / "stored" / f"format-{version}.zip", home)
    expected = json.loads((home / "expected.json").read_text())
    assert {run.id for run in list_runs()} == set(expected)
    for run in list_runs():
        found, then = describe(run), expected[run.id]
        assert found.pop("settings").items() >= then["settings"].items()  # later versions can add some
        assert found.items() <= then.items()
        if then["state"] == "done":
            assert "What was found" in words(visit("pages/3_Maps.py", run.id))

    (dataset,), (sweep,), (published,) = list_datasets(include_damaged=True), list_grids(), kept_runs()
    assert load_dataset(dataset.id).densities(geo.Selection()).fine["count"].tolist() == town.COUNTS
    assert [status.state for status in sweep.statuses()] == ["done", "cancelled"]
    assert import_run(home / "exported.nhdp").fit().estimate.tolist() == expected[published.id]["estimate"]
