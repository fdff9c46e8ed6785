"""The address says which dataset is open, a dataset keeps its filters, and a tab keeps its uploads."""

import json
import re

import pytest
from playwright.sync_api import expect

from nhdp import geo
from nhdp.workspace.datasets import list_datasets, sample_dataset, save_dataset
from nhdp.workspace.runs import list_runs
from tests.browser.state.using import box, expect_in_address, open_page, pick, settle
from tests.browser.steps import press, upload
from tests.geo import town
from tests.processes import until


@pytest.fixture
def datasets(tmp_path):
    """The older has 4 incidents, of which 2 are robberies. The newer has 1."""
    older = town.read(town.write_csv(tmp_path / "older.csv"))
    newer = town.read(town.write_csv(tmp_path / "newer.csv", town.ROWS[3:]))
    return save_dataset("Older", older), save_dataset("Newer", newer)


def expect_incidents(page, count):
    metric = page.get_by_test_id("stMetric").filter(has=page.get_by_text("Incidents", exact=True))
    expect(metric.get_by_test_id("stMetricValue")).to_have_text(str(count))


def open_robberies(page, app):
    page.goto(f"{app}/Data")
    expect_incidents(page, 1)
    pick(page, "Dataset", "Older")
    expect_incidents(page, 4)
    pick(page, "Offence group", "Violent crime")
    expect_incidents(page, 2)


def test_cancel_returns_to_the_same_dataset_and_next_and_delete_act_on_it(page, app, datasets):
    open_robberies(page, app)
    press(page, "Add a dataset")
    press(page, "Cancel")
    expect_incidents(page, 2)
    expect(box(page, "Dataset")).to_have_value("Older")
    press(page, "Next: find clusters")
    expect(page.get_by_text("Older: Robbery")).to_be_visible()  # its only violent offence
    page.go_back()
    expect_incidents(page, 2)
    press(page, "Delete")
    press(page, "Delete dataset")
    expect_incidents(page, 1)
    assert list_datasets() == [datasets[1]]


def test_filters_outlast_another_dataset_and_back_returns_to_them(page, app, datasets):
    open_robberies(page, app)
    pick(page, "Dataset", "Newer")
    expect_incidents(page, 1)
    pick(page, "Dataset", "Older")
    expect_incidents(page, 2)
    page.go_back()
    expect_incidents(page, 1)
    expect(box(page, "Dataset")).to_have_value("Newer")
    page.go_forward()
    expect_incidents(page, 2)


def test_filters_outlast_clustering_a_column(page, app, tmp_path):
    geography = geo.build_geography(geo.Layer("town", town.squares().assign(residents=[10, 20, 30, 45])))
    table = geo.open_table(town.write_csv(tmp_path / "rows.csv"))
    save_dataset("Town", geo.read_incidents([table], geography))
    page.goto(f"{app}/Data")
    pick(page, "Offence group", "Violent crime")
    expect_incidents(page, 2)
    pick(page, "What to cluster", "residents")
    expect(page.get_by_text("Mean of residents")).to_be_visible()
    pick(page, "What to cluster", "Incidents")
    expect_incidents(page, 2)


def test_a_second_tab_on_another_dataset_changes_nothing_in_the_first(new_page, app, datasets):
    first = new_page()
    second = new_page()
    open_robberies(first, app)
    second.goto(f"{app}/Data")
    expect_incidents(second, 2)
    pick(second, "Dataset", "Newer")
    expect_incidents(second, 1)
    first.reload()
    expect_incidents(first, 2)


def test_fit_never_starts_on_filters_that_it_did_not_show(new_page, app, datasets):
    first = new_page()
    second = new_page()
    open_robberies(first, app)
    press(first, "Next: find clusters")
    expect(first.get_by_text("Older: Robbery")).to_be_visible()  # its only violent offence
    settle(first)
    second.goto(f"{app}/Data")
    pick(second, "Offence group", "Property")
    expect(second.get_by_role("button", name="Arson")).to_be_visible()
    press(first, "Find the clusters")
    expect(first.get_by_text("changed in another tab")).to_be_visible()
    assert list_runs() == []
    press(first, "Find the clusters")
    (run,) = until(list_runs)
    assert "Arson" in run.record().selection.where["offence"]


def test_a_region_with_a_typo_stops_the_fit_and_waits_to_be_mended(page, app, datasets):
    open_robberies(page, app)
    pick(page, "Region", "A list of ids")
    ids = page.get_by_role("textbox", name="Ids of")
    ids.fill(f"{town.IDS[0]}\n12345")
    ids.blur()
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("12345")
    open_page(page, "Fit")
    expect(page.get_by_role("heading", name="Runs")).to_be_visible()
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("12345")
    expect(page.get_by_role("button", name="Find the clusters")).to_have_count(0)
    page.get_by_role("link", name="Change").click()
    expect(ids).to_have_value(f"{town.IDS[0]}\n12345")


def test_the_filters_that_an_earlier_release_stored_open_and_are_kept(page, app, datasets, home):
    selection = {"where": {"offence": ["Robbery"]}, "only": town.TRACTS[:1], "end": "2020-03-31"}
    stored = {"format_version": 1, "dataset_id": datasets[0].id, "selection": selection}
    (home / "last_choice.json").write_text(json.dumps(stored))
    page.goto(f"{app}/Data?dataset={datasets[1].id}")
    expect(box(page, "Region")).to_have_value("The whole map")
    pick(page, "Dataset", "Older")
    expect(box(page, "Region")).to_have_value("Chosen tracts")
    expect(page.get_by_text("1 Jan 2020 to 31 Mar 2020").first).to_be_visible()
    expect(box(page, "Offence group")).to_have_value(re.compile("Violent crime"))


def test_uploads_and_corrections_outlast_a_visit_to_another_page(page, app, datasets, tmp_path):
    page.goto(f"{app}/Data")
    press(page, "Add a dataset")
    upload(page, "Small areas", town.write_boundaries(tmp_path))
    expect(page.get_by_text("4 block groups in 2 tracts", exact=True)).to_be_visible()
    upload(page, "Incident files", town.write_csv(tmp_path / "rows.csv"))
    page.get_by_text("Correct the columns").click()
    pick(page, "Offence", "None")
    expect(page.get_by_text("Offence: offence")).to_have_count(0)
    page.get_by_label("Dataset name").fill("Third")
    page.keyboard.press("Enter")
    open_page(page, "Fit")
    open_page(page, "Data")
    expect(page.get_by_text("4 block groups in 2 tracts", exact=True)).to_be_visible()
    expect(page.get_by_label("Dataset name")).to_have_value("Third")

    upload(page, "Incident files", town.write_csv(tmp_path / "more.csv", town.ROWS[:1]))
    expect(page.get_by_text("How we read your files")).to_be_visible()
    press(page, "town.geojson")
    expect(page.get_by_text("4 block groups in 2 tracts", exact=True)).to_have_count(0)
    upload(page, "Small areas", tmp_path / "town.geojson")
    expect(page.get_by_text("4 block groups in 2 tracts", exact=True)).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Load dataset").dblclick()
    expect_incidents(page, 5)
    expect(box(page, "Offences")).to_have_count(0)
    assert [record.name for record in list_datasets()] == ["Third", "Newer", "Older"]

    press(page, "Add a dataset")
    expect(page.get_by_label("Dataset name")).to_have_value("")
    expect(page.get_by_text("rows.csv")).to_have_count(0)


def test_load_your_own_data_opens_the_form_and_back_returns_home(page, app):
    sample_dataset()
    page.goto(app)
    press(page, "Load your own data")
    expect(page.get_by_role("heading", name="Add a dataset")).to_be_visible()
    page.reload()
    expect(page.get_by_role("heading", name="Add a dataset")).to_be_visible()
    page.go_back()
    expect(page.get_by_text("3. Read")).to_be_visible()
    expect_in_address(page, "add", None)
