from dataclasses import replace

import pytest

import nhdp
from nhdp.analysis.results import Analysis
from nhdp.geo import Selection
from nhdp.model.settings import Settings
from nhdp.ui.choice import Choice
from nhdp.views.maps.run import run_sheet
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.runs import list_runs
from tests.sample import sample_densities
from tests.ui.visiting import press, visit

RESULT_PAGES = ["pages/3_Maps.py", "pages/4_Diagnostics.py"]


pytestmark = [pytest.mark.usefixtures("no_worker"), pytest.mark.slow]


def short_run():
    run = start_run(sample_dataset(), sample_densities(), Settings(max_sweeps=100))
    execute(run)
    return run


@pytest.mark.parametrize("page", RESULT_PAGES)
def test_a_page_with_no_runs_offers_the_sample_city(page):
    assert [button.label for button in visit(page).button] == ["See the sample city (synthetic)"]


def test_every_view_of_a_short_run_says_that_it_stopped_short():
    run = short_run()
    for page in RESULT_PAGES:
        assert "before it converged" in visit(page, run.id).warning[0].value
    assert any("Stopped before converging" in text.value for text in visit("pages/2_Fit.py").markdown)


@pytest.mark.parametrize("selection", [Selection(per="ALAND"), Selection(column="ALAND")])
def test_rates_and_plain_columns_are_shown_under_their_own_names(selection):
    record = sample_dataset()
    dataset = load_dataset(record.id)
    measures = dataset.geography.fine[["area_km2"]].set_axis(["ALAND"], axis=1)
    densities = replace(dataset, geography=replace(dataset.geography, measures=measures)).densities(selection)
    run = start_run(record, densities, Settings(draws=20))
    execute(run)
    app = visit("pages/3_Maps.py", run.id, {"unit": densities.fine.id[0]})
    text = " ".join(each.value for each in app.markdown)
    assert "ALAND" in text
    assert "per km²" not in text
    assert ("incidents" in text) == (selection.column is None)


def test_a_link_to_a_deleted_run_says_so():
    short_run()
    assert "no longer stored" in visit("pages/3_Maps.py", "gone").error[0].value


def test_the_form_starts_a_run_with_its_settings_which_can_be_cancelled_and_repeated():
    choice = Choice(dataset_id=sample_dataset().id, selection=Selection())
    app = visit("pages/2_Fit.py", **{"current-choice": choice, "model": "normal"})
    app.radio[1].set_value("script").run()
    app.toggle(key="script-alpha0-learn").set_value(True).run()
    app.number_input(key="script-k0").set_value(0.3)
    app.text_input[0].set_value("Mine")
    press(app, "Find the clusters")
    (run,) = list_runs()
    prior = nhdp.Prior(nhdp.TruncatedNormal(2, 1), 0.5, 2, k0=0.3, sigma2_shape=2.625, sigma2_scale=0.40625)
    assert (run.record().name, run.record().settings) == ("Mine", Settings(prior))

    press(app, "Cancel")
    assert run.status().state == "cancelled"
    assert "cancelled" in visit("pages/3_Maps.py", run.id).info[0].value
    press(app, "Fit again")
    assert [run.status().state for run in list_runs()] == ["queued", "cancelled"]


def test_a_damaged_run_does_not_take_down_the_list():
    short_run()
    (short_run().folder / "run.json").write_text("{")
    app = visit("pages/2_Fit.py")
    assert [button.label for button in app.button] == ["Delete", "Open maps", "Rename", "Delete"]


@pytest.mark.parametrize(
    ("method", "title", "admission", "layers"),
    [
        ("hdp", "HDP", "doesn't cluster", 7),
        ("kmeans", "K-means", "can't say how sure", 2),
    ],
)
def test_another_method_is_named_and_says_what_it_cannot_tell(method, title, admission, layers):
    choice = Choice(dataset_id=sample_dataset().id, selection=Selection())
    app = visit("pages/2_Fit.py", **{"current-choice": choice, "model": "normal", "method": method})
    if method == "hdp":
        next(box for box in app.number_input if box.label == "Most sweeps").set_value(100)
    press(app, "Find the clusters")
    (run,) = list_runs()
    execute(run)
    assert any(f"badge[{title}]" in text.value for text in visit("pages/2_Fit.py").markdown)
    assert any(
        admission in text.value.replace("\\", "") for text in visit("pages/3_Maps.py", run.id).markdown
    )
    assert ("Traces" in [header.value for header in visit("pages/4_Diagnostics.py", run.id).header]) == (
        method == "hdp"
    )

    unit_id = run.densities().coarse["id"].iloc[0]
    opened = visit("pages/3_Maps.py", run.id, {"unit": unit_id, "level": "coarse"})
    panel = " ".join(text.value for text in opened.markdown)
    assert "Density by year" in panel
    assert "Chance of each" not in panel
    assert ("It is in" in panel) == (method == "kmeans")

    sheet = run_sheet(Analysis(run.densities(), run.fit()))
    assert sheet.note.startswith(title)
    assert len(sheet.layers) == layers + 1  # and Gi*
    assert ("Cluster" in sheet.coarse.facts, "Certainty" in sheet.fine.facts) == (
        method == "kmeans",
        method == "hdp",
    )


def test_the_papers_sampler_comes_with_a_warning_and_is_named():
    choice = Choice(dataset_id=sample_dataset().id, selection=Selection())
    app = visit("pages/2_Fit.py", **{"current-choice": choice, "model": "normal", "paper-sampler": True})
    assert "far slower" in app.warning[0].value
    press(app, "Find the clusters")
    assert list_runs()[0].record().settings == Settings(sampler="paper")
    assert any("The paper's sampler]" in text.value for text in app.markdown)
