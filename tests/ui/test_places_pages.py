from dataclasses import replace

import pytest

from nhdp.geo import Selection
from nhdp.geo.places.gazetteer import Places
from nhdp.model.settings import Settings
from nhdp.workspace import queue
from nhdp.workspace.adding_places import give_places
from nhdp.workspace.datasets import load_dataset, sample_dataset, save_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import list_runs
from tests.ui.visiting import press, sign_in_as, visit, words

pytestmark = pytest.mark.usefixtures("no_worker")
DOWNTOWN = "Harbour Ave & Sage St, Downtown"


def fitted(record):
    run = start_run(
        record, load_dataset(record.id).densities(Selection()), Settings(model="counts", draws=40)
    )
    execute(run)
    queue.leave(run.id)
    return run


def test_a_zone_is_shown_and_one_click_fits_without_its_one_address():
    run = fitted(sample_dataset())
    app = visit("pages/3_Maps.py", run.id)
    press(app, "Show on the map")
    assert f"It is in **zone 1**, {DOWNTOWN}" in words(app)
    press(app, "Fit without it")
    less = list_runs()[0]
    assert (len(less.record().selection.without_busiest), less.record().settings) == (
        1,
        run.record().settings,
    )
    assert less.densities().ledger.counted < run.densities().ledger.counted - 200


def test_a_viewer_sees_the_mark_but_no_button(monkeypatch):
    (run := fitted(sample_dataset())).publish()
    sign_in_as("viewer", monkeypatch)
    app = visit("pages/3_Maps.py", run.id)
    assert "Mostly one address" in words(app)
    assert "Fit without it" not in [button.label for button in app.button]


def test_names_can_be_given_to_a_stored_dataset_and_its_runs():
    named = load_dataset(sample_dataset().id)
    record = save_dataset("Bare", replace(named, geography=replace(named.geography, places=Places())))
    run = fitted(record)
    assert "The busiest zone is Around block group" in words(visit("pages/3_Maps.py", run.id))
    give_places(record.id, named.geography.places)
    assert f"The busiest zone is {DOWNTOWN}" in words(visit("pages/3_Maps.py", run.id))
