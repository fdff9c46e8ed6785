"""Counting by year, quarter and month, where the records are whole and where they are not."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import nhdp
from nhdp import geo
from nhdp.geo.history import calendar_of, calendars
from nhdp.geo.periods import Period
from tests.geo import town


def incidents(start="2020-01-01", end="2023-12-31", a_day=8, summer=0.0):
    """Synthetic, at a steady rate but for the season."""
    rng = np.random.default_rng(0)
    days = pd.date_range(start, end)
    dates = days.repeat(rng.poisson(a_day * (1 - summer * np.cos(2 * np.pi * days.day_of_year / 365))))
    units = rng.integers(0, 4, len(dates))
    longitude, latitude = np.array(
        [town.at(unit + east) for unit, east in zip(units, rng.uniform(0.1, 0.9, len(units)), strict=True)]
    ).T
    offences = rng.choice(["Robbery", "Arson"], len(dates))
    return pd.DataFrame(
        {"date": dates, "offence": offences, "longitude": longitude, "latitude": latitude, "unit": units}
    )


@pytest.fixture
def densities(tmp_path):
    def read(rows, **selection):
        rows[town.HEADER].to_csv(tmp_path / "rows.csv", index=False)
        return town.read(tmp_path / "rows.csv").densities(geo.Selection(**selection))

    return read


@pytest.fixture
def table(tmp_path):
    def read(rows, when):
        pd.DataFrame(rows, columns=["GEOID", when, "incidents"]).to_csv(tmp_path / "table.csv", index=False)
        return geo.read_counts(geo.open_table(tmp_path / "table.csv"), town.geography()).densities(
            geo.Selection()
        )

    return read


def rates(calendar):
    counts, covered = calendar.counts()
    return counts.sum(axis=0) / np.where(covered.any(axis=0), covered.mean(axis=0), np.nan)


@pytest.mark.parametrize("every", ["year", "quarter", "month"])
def test_counts_by_period_are_those_of_pandas(densities, every):
    rows = incidents()
    calendar = calendar_of(densities(rows), every)
    counts, covered = calendar.counts()
    assert (
        counts.tolist()
        == pd.crosstab(rows["unit"], rows["date"].dt.to_period(every[0].upper())).to_numpy().tolist()
    )
    assert covered.mean() == pytest.approx(1, abs=1e-3)
    assert (calendar.notes(), calendar.describe(slice(None))) == ([], "2020 to 2023")


@pytest.mark.parametrize(
    ("end", "every"), [("2023-12-31", "year"), ("2021-12-31", "quarter"), ("2020-06-30", "month")]
)
def test_the_step_is_the_longest_that_gives_enough_periods(densities, end, every):
    assert calendar_of(densities(incidents(end=end))).every == every


def test_a_winter_is_not_taken_for_a_quiet_year(densities):
    calendar = calendar_of(densities(incidents(end="2024-02-29", a_day=30, summer=0.5)), "year")
    assert calendar.labels[-2:] == ["2023", "2024 (part)"]
    assert rates(calendar) == pytest.approx(30 * 365, rel=0.08)
    assert "only part of 2024" in calendar.notes()[0]


def test_a_few_hours_of_the_year_before_are_no_period_and_are_accounted_for(densities):
    rows = incidents(start="2019-12-31")
    calendar = calendar_of(densities(rows), "year")
    assert calendar.names == ["2020", "2021", "2022", "2023"]
    assert f"leaves out {(rows['date'] < '2020').sum()} incidents" in calendar.notes()[0]


@pytest.mark.parametrize("late_reports", [0, 3])
def test_missing_months_and_days_are_no_fall(densities, late_reports):
    rows = incidents(a_day=30)
    is_lost = rows["date"].between("2021-04-01", "2021-06-30") | rows["date"].between(
        "2023-10-10", "2023-10-29"
    )
    kept = densities(pd.concat([rows[~is_lost], rows[rows["date"] == "2021-05-05"][:late_reports]]))
    assert rates(calendar_of(kept, "year")) == pytest.approx(30 * 365, rel=0.04)
    quarters = calendar_of(kept, "quarter")
    assert [label for label in quarters.labels if "(" in label] == ["2021 Q2 (no records)", "2023 Q4 (part)"]


def test_a_district_whose_records_stop_is_a_gap_but_an_offence_that_stops_is_not(densities):
    rows = incidents()
    in_gap = (rows["unit"] >= 2) & (rows["date"] >= "2023-07-01")
    calendar = calendar_of(densities(rows[~in_gap]), "year")
    assert calendar.counts()[1][:, -1] == pytest.approx([1, 1, 0.5, 0.5], abs=0.06)
    assert f"{town.IDS[2]} from 2023" in calendar.notes()[0]
    ceased = densities(rows[~in_gap | (rows["offence"] == "Robbery")], where={"offence": ["Arson"]})
    assert calendar_of(ceased, "year").counts()[1] == pytest.approx(1, abs=0.01)


def test_a_busy_areas_missing_row_is_a_gap_and_a_quiet_ones_is_zero(table):
    rows = [
        (id, year, 1 if unit == 3 else 40) for unit, id in enumerate(town.IDS) for year in range(2018, 2023)
    ]
    skipped = [row for row in rows if row[:2] not in ((town.IDS[0], 2022), (town.IDS[3], 2022))]
    assert calendar_of(table(skipped, "year")).counts()[1][:, -1].tolist() == [0, 1, 1, 1]


def test_a_table_by_quarter_is_not_cut_into_months(table):
    starts = pd.date_range("2020-01-01", "2022-12-31", freq="QS").strftime("%Y-%m")
    quarterly = table([(id, start, 10) for id in town.IDS for start in starts], "month")
    assert [each.every for each in calendars(quarterly)] == ["year", "quarter"]
    assert rates(calendar_of(quarterly, "quarter")) == pytest.approx(40)
    assert rates(calendar_of(quarterly, "year")) == pytest.approx(160)


@pytest.mark.parametrize(
    ("options", "every", "message"),
    [
        (
            {"end": "2021-12-31"},
            "year",
            "at least 3 periods, and the records cover 2 years. Count by quarter or month",
        ),
        ({"end": "2020-02-15"}, "auto", "the records cover 2 months. Add more years"),
        ({"a_day": 0.1}, "month", "incidents a month, and a trend takes at least 10. Count by year"),
        (
            {"a_day": 0.015},
            "auto",
            "incidents a year, and a trend takes at least 10. Add more years, or choose more",
        ),
    ],
)
def test_too_few_periods_or_incidents_get_a_plain_message(densities, options, every, message):
    with pytest.raises(nhdp.InputError, match=message):
        calendar_of(densities(incidents(**options)), every)


@pytest.mark.parametrize("frequency", ["MS", "ME", "QS", "QE", "YS", "YE", "6MS"])
def test_a_table_dated_by_the_first_or_last_day_covers_its_whole_periods(table, frequency):
    days = pd.date_range("2020-01-01", "2022-12-31", freq=frequency).strftime("%Y-%m-%d")
    densities = table([(id, day, 10) for id in town.IDS for day in days], "date")
    assert (str(densities.start), str(densities.end), densities.years) == ("2020-01-01", "2022-12-31", 3)
    assert densities.notes == ()


def test_a_missing_quarter_is_named_as_one(table):
    starts = pd.date_range("2020-01-01", "2022-12-31", freq="QS").strftime("%Y-%m").delete(5)
    (note,) = table([(id, start, 10) for id in town.IDS for start in starts], "month").notes
    assert "no rows at all for 1 quarter of this period (2021-04)" in note


def test_a_period_is_widened_to_whole_quarters_and_daily_tables_stay_daily(table):
    cut = Period(date(2021, 2, 10), date(2021, 7, 1))
    assert cut.in_steps_of(3, date(2022, 10, 1)) == (date(2021, 1, 1), date(2021, 9, 30))
    days = pd.date_range("2021-01-01", "2021-03-10").strftime("%Y-%m-%d")
    assert table([(id, day, 10) for id in town.IDS for day in days], "date").end == date(2021, 3, 10)
