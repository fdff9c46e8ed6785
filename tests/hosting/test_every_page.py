"""Every script in pages/, as every kind of visitor, on an empty workspace and a full one."""

import os
import shutil
from dataclasses import replace
from unittest import mock

import pytest

from nhdp.folders import APP_FOLDER
from nhdp.geo import Selection
from nhdp.ui.page import PAGES, VIEWERS_PAGES
from nhdp.workspace import queue
from nhdp.workspace.datasets import load_dataset, sample_dataset, save_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.grids import start_grid
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import list_runs, run_at
from nhdp.workspace.users import User
from tests.ui.visiting import sign_in_as, visit, words
from tests.workspace.starting import QUICK

SCRIPTS = ["app.py", *sorted(f"pages/{path.name}" for path in (APP_FOLDER / "pages").glob("*.py"))]
TITLES = {script: title for title, (script, _) in PAGES.items()}
OWNER = User("owner", "analyst")
OTHERS = ("no sign-in", "other analyst", "viewer", "signed out")
# What each page says to everyone who may open it on the full workspace.
SAYS = {
    "Home": "finds the few levels of density that matter at both scales",
    "Data": "Where every row went",
    "Fit": "Own: all incidents, 2019–2024",
    "Maps": "What was found",
    "Trends": "This follows each area through time",
    "Diagnostics": "The fit ran 4 chains",
    "Tune": "This is the baseline",
    "Compare": "How the tract clusters moved",
    "Sweep": "Every combination is fitted",
    "Check": "scores the map against a later one",
    "Simulation": "Nobody knows the true clusters of a real city",
}


@pytest.fixture(scope="module")
def full_workspace(tmp_path_factory):
    """A dataset, two published runs, a cancelled one and a sweep, all of one analyst."""
    folder = tmp_path_factory.mktemp("full")
    with mock.patch.dict(os.environ, NHDP_HOME=str(folder)), mock.patch.object(queue, "ensure_worker"):
        dataset = load_dataset(sample_dataset().id)
        record = save_dataset("Own", dataset, user=OWNER)
        densities = dataset.densities(Selection())
        runs = [start_run(record, densities, replace(QUICK, seed=seed), user=OWNER) for seed in (3, 4, 5)]
        runs[0].cancel()
        start_grid(runs[1], {"k0": ["1"]}, OWNER)
        for run_id in queue.waiting_ids():
            execute(run_at(run_id))
            queue.leave(run_id)
        for run in runs[1:]:
            run.publish()
    return folder


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("who", ["owner", *(pytest.param(who, marks=pytest.mark.slow) for who in OTHERS)])
@pytest.mark.parametrize("is_full", [False, True], ids=["empty", "full"])
def test_a_page_opens(script, who, is_full, home, no_worker, monkeypatch, request):
    if is_full:
        shutil.copytree(request.getfixturevalue("full_workspace"), home)
    if who != "no sign-in":
        sign_in_as(None if who == "signed out" else who, monkeypatch)
    app = visit(script)
    text = words(app)
    title = TITLES[script]
    assert [each.value for each in app.error if "is not yours" not in each.value] == []
    assert ("Sign in to nhdp" in text) == (who == "signed out")
    is_refused = who == "viewer" and title not in (*VIEWERS_PAGES, "Home")
    assert ("This page is for analysts" in text) == is_refused
    if is_full and who != "signed out" and not is_refused:
        assert "Nothing to show yet" not in text
        opens_on = "Maps" if (who, title) == ("viewer", "Home") else title
        assert SAYS[opens_on] in text


def test_stored_sweeps_are_shown_when_no_run_is_left(full_workspace, home, no_worker):
    shutil.copytree(full_workspace, home)
    for run in list_runs():
        if run.is_listed():
            run.delete()
    assert "Which hot spots hold?" in words(visit("pages/7_Sweep.py"))
