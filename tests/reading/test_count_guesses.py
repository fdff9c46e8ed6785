"""What is guessed about a table: whether it holds counts, which to add up, and what time they cover."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from nhdp.errors import Question
from tests.reading import grid

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def by_label(means):
    parts = [grid.table(seed, mean).assign(offence=label) for seed, (label, mean) in enumerate(means.items())]
    return pd.concat(parts, ignore_index=True)


def by_column(means):
    columns = {name: grid.table(seed, mean)["count"] for seed, (name, mean) in enumerate(means.items())}
    return grid.table().drop(columns="count").assign(**columns)


def total(reading):
    return grid.counts(reading).sum()


def dates(reading):
    return reading.densities.start, reading.densities.end


def a_year(reading):
    fine = reading.densities.fine
    return (fine["density"] * fine["area_km2"]).sum()


@pytest.mark.parametrize("column", ["victim_age", "value", "number", "zip", "No"])
@pytest.mark.parametrize("place", [["area_id"], ["longitude", "latitude"]])
def test_incidents_dated_by_month_stay_incidents_beside_any_number(column, place):
    rows = grid.incidents(rows=300)
    rows["area_id"] = np.array(grid.IDS)[rows["area"]]
    rows["month"] = rows["date"].dt.strftime("%Y-%m")
    rows[column] = np.random.default_rng(1).integers(15, 80, len(rows))
    assert total(grid.read(rows[[*place, "month", "offence", column]])) == 300


@pytest.mark.parametrize("label", ["Robbery total", "Total theft", "Resisting arrest", "Corporate fraud"])
def test_a_label_that_only_sounds_like_a_total_or_a_rate_is_counted(label):
    table = by_label({"Homicide": 1, "Burglary": 30, label: 40})
    assert total(grid.read(table)) == table["count"].sum()


def test_offences_cleared_up_are_not_added_to_those_recorded():
    table = by_label({"Offences recorded": 60, "Offences cleared": 20})
    reading = grid.read(table.rename(columns={"offence": "measure"}))
    assert total(reading) == table["count"][table["offence"] == "Offences recorded"].sum()
    assert "Offences cleared can't be a count of incidents" in grid.warnings(reading)


@pytest.mark.parametrize(
    "other", ["armed_robbery", "robbery_arrests", "robbery_previous_year", "violent_crimes"]
)
def test_columns_that_could_overlap_are_asked_about(other):
    with pytest.raises(Question) as asked:
        grid.read(by_column({"robbery": 40, other: 15}))
    assert "value" in asked.value.about


@pytest.mark.parametrize("other", ["robbery_per_100k", "residents", "robbery_rate"])
def test_a_rate_or_a_population_is_not_added_to_the_counts(other):
    table = by_column({"robbery": 40, other: 900})
    assert total(grid.read(table)) == table["robbery"].sum()


def test_the_only_column_of_numbers_is_the_counts_even_if_it_never_changes():
    table = grid.table().drop(columns="count").assign(part1=np.repeat(np.arange(16), 3))
    assert grid.counts(grid.read(table, kind="counts")).tolist() == [3 * each for each in range(16)]


def test_counts_with_three_decimals_are_not_thousands(tmp_path):
    shared_out = (grid.table(mean=200)["count"] * np.linspace(0.02, 1, 48)).round(3)
    shared_out[::7] = shared_out[::7].round()
    texts = [f"{count:.3f}" if count % 1 else f"{count:.0f}" for count in shared_out]
    reading = grid.read(grid.written(grid.table().assign(count=texts), tmp_path / "shares.csv"))
    assert total(reading) == pytest.approx(shared_out.sum())


def test_a_year_and_one_month_are_that_month():
    reading = grid.read(grid.table(years=[2023]).assign(month=3))
    assert dates(reading) == (date(2023, 3, 1), date(2023, 3, 31))


@pytest.mark.parametrize("name", ["crime_2023_H1", "crime_2023_ytd", "counts_downloaded_March_2024"])
def test_a_name_that_is_not_plainly_the_period_is_not_taken_for_it(name, tmp_path):
    table = grid.table(years=[2023]).drop(columns="year")
    with pytest.raises(Question, match="give the period"):
        grid.read(grid.written(table, tmp_path / f"{name}.csv"))


def test_a_period_that_is_taken_from_one_name_is_said(tmp_path):
    table = grid.table(years=[2023]).drop(columns="year")
    reading = grid.read(grid.written(table, tmp_path / "crime_2023.csv"))
    assert "taken to be of 2023, as its name says" in grid.warnings(reading)


def test_weeks_are_dated_by_their_numbers_and_the_last_is_whole():
    table = grid.table(mean=5, years=range(1, 27)).rename(columns={"year": "week"}).assign(year=2023)
    reading = grid.read(table)
    assert dates(reading) == (date(2023, 1, 2), date(2023, 7, 2))
    assert total(reading) == table["count"].sum()
    assert grid.warnings(reading) == ""


def test_the_last_of_the_weeks_that_are_given_by_date_is_whole():
    mondays = pd.date_range("2023-01-02", periods=52, freq="7D").strftime("%Y-%m-%d")
    reading = grid.read(grid.table(mean=5, years=mondays).rename(columns={"year": "week_start"}))
    assert dates(reading) == (date(2023, 1, 2), date(2023, 12, 31))


def test_months_from_april_to_march_run_into_the_next_year():
    table = by_column(dict.fromkeys(MONTHS[3:] + MONTHS[:3], 10)).query("year == 2023").drop(columns="year")
    reading = grid.read(table, start="2023-04-01", end="2024-03-31")
    assert total(reading) == table[MONTHS].to_numpy().sum()
    assert dates(reading) == (date(2023, 4, 1), date(2024, 3, 31))


def test_years_that_overlap_get_a_warning():
    ends = pd.date_range("2022-03-31", periods=8, freq="QE").strftime("%Y-%m-%d")
    reading = grid.read(grid.table(years=ends).rename(columns={"year": "year_ending"}))
    assert "If each count is of twelve months, they overlap" in grid.warnings(reading)


def test_an_offence_that_a_long_table_lacks_for_a_year_is_a_gap():
    whole = by_label({"Robbery": 20, "Theft": 60})
    reading = grid.read(whole.query("offence != 'Theft' or year > 2021"))
    assert a_year(reading) == pytest.approx(whole["count"].sum() / 3, rel=0.03)
    assert "no rows at all for Theft in 2021" in grid.warnings(reading)


def test_a_new_offence_with_no_locations_does_not_raise_the_others():
    located = grid.incidents().drop(columns="area")
    withheld = grid.incidents(1).drop(columns="area").query("date >= '2023-01-01'")
    withheld = withheld.assign(offence="Fraud", longitude=np.nan, latitude=np.nan)
    assert a_year(grid.read(pd.concat([located, withheld]))) == pytest.approx(1000, rel=0.01)
