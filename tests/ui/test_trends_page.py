"""The Trends page, the detail of the maps, and the ways from one model to another."""

from dataclasses import replace
from datetime import date

import pytest

from nhdp.geo import Selection
from nhdp.workspace import queue
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.densities import BY_STEP
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import kept_runs, run_at
from tests.ui.visiting import press, sign_in_as, visit, words
from tests.workspace.starting import QUICK, finished

TRENDS = "pages/10_Trends.py"
MAPS = "pages/3_Maps.py"
HISTORY = replace(QUICK, model="history", every="year")

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_worker")]


def work():
    for run_id in queue.waiting_ids():
        execute(run_at(run_id))
        queue.leave(run_id)


def of_sample(settings=QUICK, **selection):
    record = sample_dataset()
    run = start_run(record, load_dataset(record.id).densities(Selection(**selection)), settings)
    work()
    return run


@pytest.mark.parametrize("is_old", [False, True], ids=["new", "of the first release"])
def test_one_press_follows_a_run_through_time_and_the_page_finds_it_again(is_old):
    run = of_sample()
    if is_old:
        (run.folder / BY_STEP).unlink()
    press(visit(TRENDS, run.id), "Find the trends")
    work()
    app = visit(TRENDS, run.id, link={"unit": "990010049005"})
    assert "1 growing, 1 new and 1 fading" in words(app)
    assert "**New hot spot**" in words(app)
    app.segmented_control(key="trend-step").set_value("quarter").run()
    assert [each.record().settings.every for each in kept_runs()] == ["quarter", "year", "auto"]


def test_too_short_a_period_gets_a_plain_message():
    app = visit(TRENDS, of_sample(start=date(2024, 11, 1)).id)
    assert "the records cover 2 months" in words(app)
    assert not app.button


def test_a_viewer_sees_only_published_trends_and_starts_nothing(monkeypatch):
    run = finished()
    history = finished(HISTORY)
    run.publish()
    sign_in_as("viewer", monkeypatch)
    app = visit(TRENDS, run.id)
    assert "No trends of this run are published" in words(app)
    assert "Find the trends" not in [button.label for button in app.button]
    history.publish()
    app = visit(TRENDS, run.id)
    assert "What the trends mean" in words(app)
    assert not app.segmented_control


@pytest.mark.parametrize("script", [MAPS, "pages/4_Diagnostics.py", "pages/5_Tune.py", "pages/7_Sweep.py"])
def test_a_history_run_opens_on_the_other_pages(script):
    app = visit(script, finished(HISTORY).id, link={"unit": "990010049005"})
    assert not app.error


def test_the_check_page_scores_the_history_model_too():
    app = visit("pages/8_Check.py", of_sample().id)
    press(app, "Fit and score")
    work()
    assert app.run().dataframe[0].value["estimate"].iloc[0] == "The history model"


def test_the_detail_redraws_the_maps_with_no_new_fit():
    app = visit(MAPS, finished(replace(QUICK, model="counts")).id)
    assert "371 block groups fall into 5 levels" in words(app)
    app.select_slider(key="detail").set_value(3).run()
    assert "371 block groups fall into 3 levels" in words(app)
    assert len(kept_runs()) == 1


@pytest.mark.parametrize(
    ("button", "changed"), [("Use the log scale", "transform"), ("Use the count model", "model")]
)
def test_a_lopsided_fit_says_so_and_offers_another(button, changed):
    densities = load_dataset(sample_dataset().id).densities(Selection())
    skewed = replace(densities, fine=densities.fine.assign(density=densities.fine["density"] ** 4))
    run = start_run(sample_dataset(), skewed, QUICK)
    work()
    app = visit(MAPS, run.id)
    assert any("in one cluster" in each.value for each in app.warning)
    press(app, button)
    assert list(kept_runs()[0].record().settings.differences(QUICK)) == [changed]
