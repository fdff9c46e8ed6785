from datetime import date

import pytest

from nhdp.geo import Selection
from nhdp.model.prior import TruncatedNormal, preset
from nhdp.model.settings import Settings
from nhdp.ui.choice import Choice
from nhdp.workspace import queue
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import kept_runs, list_runs, run_at
from tests.ui.visiting import press, visit, words

pytestmark = [pytest.mark.usefixtures("no_worker"), pytest.mark.slow]


def work():
    for run_id in queue.waiting_ids():
        execute(run_at(run_id))
        queue.leave(run_id)


def fitted(settings, year=None):
    selection = Selection(start=date(year, 1, 1), end=date(year, 12, 31)) if year else Selection()
    run = start_run(sample_dataset(), load_dataset(sample_dataset().id).densities(selection), settings)
    work()
    return run


def slide(app, label, value):
    next(slider for slider in app.select_slider if slider.label == label).set_value(value).run()
    assert not app.exception


@pytest.mark.parametrize(
    "settings",
    [
        Settings(preset("script"), draws=20, standardize=False, transform="sqrt"),
        Settings(draws=20, model="counts", method="hdp"),
        Settings(method="kmeans"),
    ],
)
def test_untouched_controls_start_no_fit(settings):
    run = fitted(settings)
    assert "This is the baseline" in words(visit("pages/5_Tune.py", run.id))
    assert list_runs() == [run]


def test_a_newer_request_replaces_a_stale_one_and_can_be_pinned():
    run = fitted(Settings(draws=20))
    app = visit("pages/5_Tune.py", run.id)
    slide(app, "Spread within a cluster", 0.5)
    stale = list_runs()[0]
    assert stale.record().settings.prior.sigma2_scale == 1.8125 / 4
    slide(app, "How readily block group clusters form", 8.0)
    trial = list_runs()[0]
    assert (queue.waiting_ids(), stale.folder.exists()) == ([trial.id], False)
    assert trial.record().settings.prior.alpha0 == TruncatedNormal(8, 4)
    for _ in ("the trial", "the second seed"):
        work()
        app.run()
    assert "Two seeds of the first" in app.dataframe[0].value["Between"].tolist()
    press(app, "Pin as baseline")
    assert "This is the baseline" in words(app)
    assert kept_runs() == [trial, run]


def test_two_periods_are_compared_by_their_hot_spots_whichever_comes_first():
    later, earlier = (fitted(Settings(draws=20, model="counts"), year) for year in (2024, 2021))
    app = visit("pages/6_Compare.py", later.id, {"other": earlier.id})
    text = words(app)
    assert "Hot spots from 2021 to 2024" in text
    assert app.tabs[1].label.startswith("Lasting: ")
    assert "in “2024” and" in text
    assert visit("pages/6_Compare.py", later.id).selectbox(key="run-picker").value == earlier.id


def test_a_method_with_one_level_is_compared_at_that_level():
    first = fitted(Settings(draws=20, method="dp"))
    second = fitted(Settings(method="kmeans"))
    text = words(visit("pages/6_Compare.py", first.id, {"other": second.id}))
    assert ("block group clusters moved" in text, "tract clusters moved" in text) == (True, False)


def test_one_click_checks_every_model_against_the_next_year():
    app = visit("pages/8_Check.py", fitted(Settings(draws=20), 2023).id)
    assert app.date_input[1].value == (date(2024, 1, 1), date(2024, 12, 31))
    press(app, "Fit and score")
    assert len(queue.waiting_ids()) == 2  # the run itself is the third
    work()
    assert "predicts the later period best" in words(app.run())
    scores = app.dataframe[0].value.set_index("estimate")
    assert (len(scores), scores["rmse"].count()) == (7, 6)
    assert scores.loc["Getis-Ord Gi*", "pai"] > 2


@pytest.mark.parametrize(("start", "offered"), [(None, False), (date(2024, 12, 20), True)])
def test_the_fit_page_offers_the_count_model_when_incidents_are_few(start, offered):
    choice = Choice(dataset_id=sample_dataset().id, selection=Selection(start=start))
    app = visit("pages/2_Fit.py", **{"current-choice": choice, "model": "normal"})
    assert any("few incidents" in warning.value for warning in app.warning) == offered
    if offered:
        press(app, "Use the count model")
    press(app, "Find the clusters")
    assert list_runs()[0].record().settings == Settings(model="counts" if offered else "normal")


def test_moved_controls_come_back_from_the_address():
    run = fitted(Settings(draws=20, model="counts"))
    app = visit("pages/5_Tune.py", link={"baseline": run.id})
    app.select_slider[1].set_value(0.3).run()
    again = visit("pages/5_Tune.py", link=app.query_params)
    assert again.select_slider[1].value == 0.3
    press(again, "Reset the controls")
    assert (again.select_slider[1].value, "moved" in again.query_params) == (0.45, False)
    assert (
        visit("pages/5_Tune.py", link={"baseline": run.id, "moved": "count_spread:x,:"})
        .select_slider[1]
        .value
        == 0.45
    )
