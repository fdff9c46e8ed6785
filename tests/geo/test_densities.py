from datetime import date

import pytest

from nhdp.errors import InputError
from nhdp.geo import Selection
from tests.geo import town


@pytest.fixture
def dataset(tmp_path):
    return town.read(town.write_csv(tmp_path / "incidents.csv"))


def test_density_is_count_per_year_per_land_area(dataset):
    result = dataset.densities(Selection())
    assert result.years == 2
    assert result.fine["density"].tolist() == [1.25, 0.5, 0.25, 0]
    assert result.coarse["id"].tolist() == town.TRACTS
    assert result.coarse["density"].tolist() == pytest.approx([3 / 1.5 / 2, 1 / 3 / 2])
    assert result.ledger.outcomes() == {"counted": 4, "filtered_out": 0, "no_location": 2, "outside": 1}


@pytest.mark.parametrize(("edge", "shared"), [(0, 0), (1.9, 0), (2.1, 1)])
def test_an_incident_two_metres_from_a_border_is_shared_from_there_on(dataset, edge, shared):
    result = dataset.densities(Selection(edge=edge))
    assert result.ledger.shared == shared
    assert result.fine["count"].tolist() == (town.COUNTS if shared else [2, 1, 1, 0])


def test_years_are_the_length_of_the_period(dataset):
    result = dataset.densities(Selection(start=date(2020, 7, 20), end=date(2021, 3, 25)))
    assert result.years == pytest.approx(165 / 366 + 84 / 365)
    assert result.fine["count"].tolist() == [0.5, 0.5, 1, 0]
    history = result.history.set_index(["id", "year"])["density"]
    assert history[town.IDS[2], 2021] == pytest.approx(1 / 2 / (84 / 365))
    assert result.timeline["count"].tolist() == [1, 0, 0, 0, 0, 0, 0, 0, 1]
    assert "no rows at all for 7 months" in result.notes[0]


def test_filters_come_before_locations_in_the_account(dataset):
    ledger = dataset.densities(Selection(where={"Offence": ["robbery"]})).ledger
    assert ledger.outcomes() == {"counted": 2, "filtered_out": 4, "no_location": 1, "outside": 0}


def test_a_region_takes_ids_of_both_levels_and_leaves_densities_unchanged(dataset):
    result = dataset.densities(Selection(only=[town.IDS[1], town.TRACTS[1].lstrip("0")]))
    assert result.fine["id"].tolist() == town.IDS[1:]
    assert result.fine["density"].tolist() == [0.5, 0.25, 0]
    assert result.ledger.filtered_out == 2
    assert result.geography.coarse.geometry[0].equals(result.geography.fine.geometry[0])


def test_a_unit_with_no_land_is_left_out_and_listed(tmp_path):
    dataset = town.read(town.write_csv(tmp_path / "incidents.csv"), land=(1e6, 0, 1e6, 1e6))
    result = dataset.densities(Selection())
    assert result.left_out.to_numpy().tolist() == [[town.IDS[1], town.TRACTS[0], 0.5, "no land"]]
    assert (len(result.fine), len(result.geography.fine)) == (3, 4)


def test_a_value_that_no_row_has_is_noted(dataset):
    result = dataset.densities(Selection(where={"offence": ["Arson", "Robery"]}))
    assert "No row has Robery in offence." in result.notes


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"where": {"weapon": ["gun"]}}, "no column weapon"),
        ({"where": {"offence": ["Fraud"]}}, "Choose from: Arson, Robbery"),
        ({"only": ["12"]}, "no block group or tract has: 12"),
        ({"start": "2021-02-01", "end": "2021-01-01"}, "after its end"),
        ({"start": "2022-01-01"}, "rows run from 2020-01-01 to 2021-12-31"),
    ],
)
def test_a_selection_that_does_not_fit_is_explained(dataset, selection, message):
    with pytest.raises(InputError, match=message):
        dataset.densities(Selection(**selection))


def test_a_selection_has_one_spelling_and_survives_json():
    selection = Selection(start="2020-01-01", end="2021-12-31", where={"ucr": ["300", "100"], "hour": []})
    again = Selection.model_validate_json(selection.model_dump_json())
    assert {selection} == {again}
    assert again.describe() == "ucr 100, 300; 2020 to 2021"
