"""Financial years, quarters and the like read alike as incidents and as counts."""

from datetime import date

import pytest

from nhdp import geo
from nhdp.errors import InputError
from tests.geo import town


def as_counts(folder, header, periods):
    rows = [[area, *period, 2] for area in town.IDS for period in periods]
    path = town.write_csv(folder / "counts.csv", rows, ["GEOID", *header, "count"])
    return geo.read_counts(geo.open_table(path), town.geography())


def as_incidents(folder, header, periods):
    rows = [
        [*period, *town.at(east)] for east in (0.4, 0.6, 1.4, 1.6, 2.4, 2.6, 3.4, 3.6) for period in periods
    ]
    return town.read(town.write_csv(folder / "rows.csv", rows, [*header, "longitude", "latitude"]))


QUARTERS = [(2022, 3), (2022, 4), (2023, 1)]
NINE_MONTHS = (date(2022, 7, 1), date(2023, 3, 31))
FORMS = {
    "years like months": (["year"], [["2007/08"], ["2008/09"]], (date(2007, 1, 1), date(2008, 12, 31))),
    "one financial year": (["FY"], [["2020-21"]], (date(2020, 1, 1), date(2020, 12, 31))),
    "over a century's end": (["year"], [["1999/00"], ["2000-2001"]], (date(1999, 1, 1), date(2000, 12, 31))),
    "true months": (["month"], [["2007/08"], ["2007/09"]], (date(2007, 8, 1), date(2007, 9, 30))),
    "two digits": (["year"], [["21"], ["22"]], (date(2021, 1, 1), date(2022, 12, 31))),
    "two digits and a month": (
        ["year", "month"],
        [(22, 12), (23, 1)],
        (date(2022, 12, 1), date(2023, 1, 31)),
    ),
    "2022 Q3": (["quarter"], [[f"{y} Q{q}"] for y, q in QUARTERS], NINE_MONTHS),
    "T3-2022": (["trimestre"], [[f"T{q}-{y}"] for y, q in QUARTERS], NINE_MONTHS),
    "year and quarter": (["year", "quarter"], QUARTERS, NINE_MONTHS),
    "year and month": (["year", "month"], [(2022, 12), (2023, 1)], (date(2022, 12, 1), date(2023, 1, 31))),
}


@pytest.mark.parametrize("read", [as_counts, as_incidents])
@pytest.mark.parametrize("form", FORMS)
def test_the_period_is_all_that_the_labels_cover(tmp_path, read, form):
    header, periods, covered = FORMS[form]
    densities = read(tmp_path, header, periods).densities(geo.Selection())
    assert tuple(densities.period) == covered
    assert densities.fine["count"].tolist() == [2 * len(periods)] * 4


@pytest.mark.parametrize("read", [as_counts, as_incidents])
def test_a_guess_at_the_years_is_told(tmp_path, read):
    assert "so 2007/08 is 2007." in " ".join(read(tmp_path, *FORMS["years like months"][:2]).notes)
    assert "so 21 is read as 2021." in " ".join(read(tmp_path, *FORMS["two digits"][:2]).notes)


@pytest.mark.parametrize("read", [as_counts, as_incidents])
@pytest.mark.parametrize("labels", [["2022 Q1", "2022 Q2"], ["2021 Q1", "2022 Q1", "2023 Q1"]])
def test_quarters_that_would_pass_for_months_or_years_are_refused(tmp_path, read, labels):
    with pytest.raises(InputError, match="at least three quarters"):
        read(tmp_path, ["quarter"], [[label] for label in labels])


def test_a_years_total_among_its_months_can_still_be_chosen(tmp_path):
    dataset = as_counts(tmp_path, ["year", "month"], [(2022, 1), (2022, 2), (2022, "All")])
    assert town.counts(dataset, where={"month": ["All"]}) == [2] * 4
    assert (
        "dated by year alone, and each year is taken as whole, since month also holds All" in dataset.notes[0]
    )


@pytest.mark.parametrize("mistyped", [(2022, "n/a"), ("2.022E3", 5)])
def test_one_mistyped_row_does_not_turn_months_into_years(tmp_path, mistyped):
    months = [(2021 + month // 12, month % 12 + 1) for month in range(30)]
    densities = as_counts(tmp_path, ["year", "month"], [*months, mistyped]).densities(geo.Selection())
    assert (densities.period.end, densities.ledger.no_date) == (date(2023, 6, 30), 4)


def test_years_that_all_name_one_month_stay_years(tmp_path):
    dataset = as_counts(tmp_path, ["year", "month"], [(2021, 12), (2022, 12)])
    assert tuple(dataset.period) == (date(2021, 1, 1), date(2022, 12, 31))


def test_a_column_of_dates_that_cannot_be_read_is_named(tmp_path):
    with pytest.raises(InputError, match="Column date has a form that can't be read, such as 230101_09:30"):
        as_incidents(tmp_path, ["date"], [["230101_09:30"]])
