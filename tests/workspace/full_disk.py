"""Run on a small disk of its own by ``test_crashes``. It fills the disk, and then frees it."""

import os
from contextlib import suppress

import numpy as np
import pytest

import nhdp
from nhdp.folders import workspace_folder
from nhdp.workspace import queue
from nhdp.workspace.datasets import list_datasets, load_dataset, sample_dataset, save_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.grids import list_grids, start_grid
from nhdp.workspace.launching import repeat_run
from nhdp.workspace.runs import list_runs
from tests.workspace.starting import finished, start


def fill(leaving):
    ballast = workspace_folder() / "ballast"
    with suppress(OSError), ballast.open("ab", buffering=0) as file:
        while True:
            file.write(bytes(4096))
    os.truncate(ballast, ballast.stat().st_size - leaving)


def main():
    queue.ensure_worker = lambda: None
    done = finished()
    waiting = [start(), start()]
    dataset = load_dataset(sample_dataset().id)
    before = done.fit().columns()
    for run, leaving in zip(waiting, (20_000, 0), strict=True):  # room for half a result, and for nothing
        fill(leaving)
        with suppress(OSError):
            execute(run)
        assert run.status().state == "failed"
        assert "space" in run.status().message
        assert not run.result_folder.exists()
    fill(0)
    for save in (
        start,
        lambda: save_dataset("Again", dataset),
        lambda: done.rename("New"),
        lambda: start_grid(done, {"k0": ["1"]}),
    ):
        with pytest.raises(nhdp.InputError, match="No space left"):
            save()
    assert (len(list_runs()), len(list_datasets(include_damaged=True)), list_grids()) == (3, 1, [])
    assert done.record().name == "Town: all incidents, 2019–2024"
    np.testing.assert_equal(done.fit().columns(), before)
    waiting[0].delete()  # which must work with no room, since it is the way to make some
    (workspace_folder() / "ballast").unlink()
    execute(again := repeat_run(waiting[1]))
    np.testing.assert_equal(again.fit().columns(), before)
    print("survived")


if __name__ == "__main__":
    main()
