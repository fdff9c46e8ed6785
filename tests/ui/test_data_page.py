from datetime import date

import pandas as pd
import pyproj
import pytest
from streamlit.testing.v1 import AppTest

from nhdp.cli import cli
from nhdp.folders import APP_FOLDER
from nhdp.geo import Selection
from nhdp.workspace.datasets import list_datasets, load_dataset, save_dataset
from tests.cities import CITIES
from tests.geo import town
from tests.ui.visiting import words


def open_page():
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    return run(app.switch_page("pages/1_Data.py"))


def run(element):
    app = element.run()
    assert not app.exception
    return app


def labelled(elements, start):
    (found,) = (element for element in elements if element.label.startswith(start))
    return found


def upload(app, label, path):
    return run(labelled(app.file_uploader, label).set_value([(path.name, path.read_bytes(), "text/plain")]))


def incidents(app):
    return app.metric[0].value


@pytest.fixture
def stored(tmp_path):
    dataset = town.read(town.write_csv(tmp_path / "rows.csv"), land=(1e6, 1e6, 1e6, 0))
    return save_dataset("Town", dataset, synthetic=True)


def test_uploads_outlast_an_error_and_become_a_dataset(tmp_path):
    app = upload(open_page(), "Small areas", town.write_boundaries(tmp_path))
    assert labelled(app.button, "Load dataset").disabled
    upload(app, "Incident files", town.write_csv(tmp_path / "town_2020.csv"))
    run(labelled(app.selectbox, "Date").select("offence"))
    assert labelled(app.button, "Load dataset").disabled
    assert "holds no dates" in app.error[0].value
    assert app.success[0].value == "4 block groups in 2 tracts"
    assert list_datasets() == []

    run(labelled(app.selectbox, "Date").select("date"))
    run(labelled(app.button, "Load dataset").click())
    assert [record.name for record in list_datasets()] == ["Town"]
    assert incidents(app) == "4"
    assert any("| No location | 2 | 28.6% |" in text.value for text in app.markdown)
    assert any("Shared: 1" in text.value for text in app.markdown)


def test_the_form_asks_for_the_system_and_the_period(tmp_path):
    to_feet = pyproj.Transformer.from_crs(4326, 2227, always_xy=True).transform
    path = town.write_csv(tmp_path / "feet.csv", [to_feet(*town.at(0.5))], ["x", "y"])
    app = upload(upload(open_page(), "Small areas", town.write_boundaries(tmp_path)), "Incident files", path)
    systems = labelled(app.radio, "The coordinates are in feet")
    assert "2227" in systems.options[0]
    run(systems.set_value(0))
    assert labelled(app.button, "Load dataset").disabled
    labelled(app.date_input, "First day").set_value(date(2020, 1, 1))
    run(labelled(app.date_input, "Last day").set_value(date(2021, 12, 31)))
    assert incidents(run(labelled(app.button, "Load dataset").click())) == "1"


def test_a_table_of_counts_is_filtered_by_year_and_column(tmp_path):
    rows = [[town.IDS[0], 2019, 1, 10], [town.IDS[0], 2020, 3, 30]]
    path = town.write_csv(tmp_path / "counts.csv", rows, ["id", "year", "violent", "other"])
    app = upload(open_page(), "Small areas", town.write_boundaries(tmp_path))
    upload(app, "Incident files", path)
    run(labelled(app.button, "Load dataset").click())
    assert incidents(app) == "44"
    labelled(app.selectbox, "From").select("2020")
    assert incidents(run(labelled(app.multiselect, "Offences").select("violent"))) == "3"


def test_a_table_with_a_column_for_each_year_loads(tmp_path):
    path = town.write_csv(tmp_path / "wide.csv", [[town.IDS[0], 1, 30]], ["id", "2019", "2020"])
    app = upload(open_page(), "Small areas", town.write_boundaries(tmp_path))
    upload(app, "Incident files", path)
    assert incidents(run(labelled(app.button, "Load dataset").click())) == "31"
    assert incidents(run(labelled(app.selectbox, "From").select("2020"))) == "30"


@pytest.mark.parametrize("city", CITIES)
def test_the_pages_guesses_give_each_real_citys_expected_counts(shared, city):
    folder = shared / "data" / city
    app = open_page()
    for label, pattern in zip(("Small areas", "Large areas", "Incident files"), CITIES[city], strict=True):
        if pattern:
            files = [
                (path.name, path.read_bytes(), "") for path in folder.glob(pattern.replace(".shp", ".*"))
            ]
            run(labelled(app.file_uploader, label).set_value(files))
    run(labelled(app.button, "Load dataset").click())
    assert not app.error
    (record,) = list_datasets()
    counts = load_dataset(record.id).densities(Selection()).fine.set_index("id")["count"]
    expected = pd.read_csv(folder / "expected_counts.csv", dtype={"id": str}).set_index("id")["count_5m"]
    assert (counts - expected).abs().sum(skipna=False) < 0.0005 * expected.sum()


def test_filters_become_the_choice_and_come_back_after_a_reload(stored):
    app = open_page()
    labelled(app.date_input, "From").set_value(date(2020, 2, 1))
    labelled(app.multiselect, "Offences").select("Robbery")
    run(labelled(app.selectbox, "Region").select("Chosen tracts"))
    run(labelled(app.multiselect, "Tracts").select(town.TRACTS[0]))
    expected = Selection(start="2020-02-01", where={"offence": ["Robbery"]}, only=town.TRACTS[:1])
    for page in (app, open_page()):
        assert page.session_state["current-choice"].selection == expected
        assert incidents(page) == "1"


def test_a_wrong_id_is_explained_and_stops_the_next_step(stored):
    app = run(labelled(open_page().selectbox, "Region").select("A list of ids"))
    run(app.text_area[0].set_value("12345"))
    assert "12345" in app.error[0].value
    assert not any(button.label.startswith("Next") for button in app.button)


def test_synthetic_data_and_units_left_out_are_shown(stored):
    app = open_page()
    assert labelled(app.selectbox, "Dataset").options == ["Town (synthetic)"]
    assert app.dataframe[0].value[["id", "reason"]].to_numpy().tolist() == [[town.IDS[3], "no land"]]


def test_deleting_asks_first(stored):
    app = run(labelled(open_page().button, "Delete").click())
    assert list_datasets() == [stored]
    run(labelled(app.button, "Delete dataset").click())
    assert list_datasets() == []
    assert app.title[0].value == "Add a dataset"


def test_the_page_asks_between_two_dates_and_then_says_how_it_read_the_files(tmp_path):
    rows = [
        [f"2020-{month:02}-15", f"2020-{13 - month:02}-15", "Theft", *town.at(0.5)] for month in range(1, 10)
    ]
    path = town.write_csv(tmp_path / "rows.csv", rows, ["date_a", "date_b", *town.HEADER[1:]])
    app = upload(upload(open_page(), "Small areas", town.write_boundaries(tmp_path)), "Incident files", path)
    assert labelled(app.button, "Show the map").disabled
    run(labelled(app.radio, "Which column holds the day of the incident").set_value(1))
    card = words(app)
    assert "**Date:** the column date_b" in card and "**Period:** 15 Apr 2020 to 15 Dec 2020" in card
    assert not labelled(app.button, "Show the map").disabled


def test_a_group_is_saved_on_the_page_and_used_by_the_command(stored, tmp_path):
    app = open_page()
    run(labelled(app.multiselect, "Offences").set_value(["Robbery", "Théft"]))
    assert "The largest left out: Arson (2)" in words(app)
    labelled(app.text_input, "Save it as").set_value("My group")
    run(labelled(app.button, "Save the group").click())
    assert labelled(app.selectbox, "Offence group").value == "My group"
    files = [
        "--fine",
        town.write_boundaries(tmp_path),
        "--points",
        tmp_path / "rows.csv",
        "--out",
        tmp_path / "out.csv",
    ]
    cli(["densities", *map(str, files), "--group", "My group"], standalone_mode=False)
    assert pd.read_csv(tmp_path / "out.csv")["count"].sum() == 3


def test_incidents_alone_get_hexagons_but_not_beside_boundaries_that_failed(tmp_path):
    app = upload(open_page(), "Incident files", town.write_csv(tmp_path / "rows.csv"))
    assert "at H3 resolution" in words(app)
    assert not labelled(app.button, "Show the map").disabled
    (broken := tmp_path / "areas.geojson").write_text("{")
    assert labelled(upload(app, "Small areas", broken).button, "Show the map").disabled
