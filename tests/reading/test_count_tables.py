"""Tables of counts, given as any other file is."""

import numpy as np
import pandas as pd
import pytest

from nhdp.errors import Question
from tests.reading import grid

YEAR = {"start": "2023-01-01", "end": "2023-12-31"}


def totals(table, column="count"):
    return table.groupby("area_id")[column].sum().tolist()


def offences(seed=0):
    """A row for each area, year and offence."""
    parts = [
        grid.table(seed + step, mean).assign(offence=name)
        for step, (name, mean) in enumerate([("Robbery", 20), ("Assault", 30), ("Burglary", 50)])
    ]
    return pd.concat(parts, ignore_index=True)


def sum_of(table, label, names):
    chosen = table[table["offence"].isin(names)]
    return chosen.groupby(["area_id", "year"], as_index=False)["count"].sum().assign(offence=label)


def test_the_papers_table_is_found_to_be_counts(shared):
    folder = shared / "data" / "philadelphia"
    path = folder / "block_group_counts_2006_2018.csv"
    reading = grid.read(path, fine=folder / "Census_Block_Groups_2010.zip")
    table = pd.read_csv(path, dtype={"GEOID10": str}).set_index("GEOID10")
    assert (
        grid.counts(reading).tolist()
        == (table["violent"] + table["nonviolent"]).groupby(level=0).sum().tolist()
    )
    assert grid.warnings(reading) == ""


def test_counts_that_are_forced_to_be_incidents_get_a_warning():
    reading = grid.read(grid.table().rename(columns={"count": "figure"}), kind="incidents")
    assert set(grid.counts(reading)) == {3}
    assert "exactly 3 rows, as in a table of counts" in grid.warnings(reading)


def test_incidents_with_an_area_and_a_number_are_not_counts():
    rows = grid.incidents()
    by_year = pd.DataFrame({"area_id": np.array(grid.IDS)[rows["area"]], "year": rows["date"].dt.year})
    reading = grid.read(by_year.assign(loss=np.arange(len(rows)) % 700, offence=rows["offence"]))
    assert grid.counts(reading).tolist() == np.bincount(rows["area"]).tolist()


def test_a_table_with_no_year_takes_the_period_given_or_the_one_in_its_name(tmp_path):
    table = grid.table(years=[2023]).drop(columns="year")
    with pytest.raises(Question, match="give the period") as asked:
        grid.read(table)
    assert "start" in asked.value.about
    given = grid.read(table, **YEAR)
    assert (grid.counts(given).tolist(), given.densities.years) == (totals(table), 1)
    for name, end in (
        ("crime_2019.csv", "2019-12-31"),
        ("2013-08.csv", "2013-08-31"),
        ("May 2020.csv", "2020-05-31"),
    ):
        assert str(grid.read(grid.written(table, tmp_path / name)).densities.end) == end


def test_a_sheet_or_a_file_for_each_year_is_one_table(tmp_path):
    table = grid.table()
    years = {f"Cases {year}": part.drop(columns="year") for year, part in table.groupby("year")}
    files = [grid.written(part, tmp_path / f"{name}.csv") for name, part in years.items()]
    for reading in (grid.read(grid.workbook(tmp_path / "all.xlsx", years)), grid.read(*files)):
        assert (grid.counts(reading).tolist(), reading.densities.years) == (totals(table), 3)
        assert grid.warnings(reading) == ""


def test_sheets_for_the_same_years_are_asked_about_and_can_be_offences(tmp_path):
    sheets = {"Robbery": grid.table(1), "Burglary": grid.table(2)}
    path = grid.workbook(tmp_path / "all.xlsx", sheets)
    with pytest.raises(
        Question, match=f"Robbery has a total of {sheets['Robbery']['count'].sum():,}"
    ) as asked:
        grid.read(path)
    assert grid.counts(grid.read(path, table=["Burglary"])).tolist() == totals(sheets["Burglary"])
    both = grid.read(path, table=asked.value.answers[-1].value, group="robbery")
    assert grid.counts(both).tolist() == totals(sheets["Robbery"])


@pytest.mark.parametrize(
    ("names", "end"),
    [
        (["202101", "202102", "202103"], "2021-03-31"),
        (["Jan 2021", "Feb 2021", "Mar 2021"], "2021-03-31"),
        (["2021Q1", "2021Q2", "2021Q3"], "2021-09-30"),
        (["thefts 2019/20", "thefts 2020/21", "thefts 2021/22"], "2021-12-31"),
    ],
)
def test_columns_can_be_named_for_any_period(names, end):
    wide = grid.table().pivot(index="area_id", columns="year", values="count").set_axis(names, axis=1)
    reading = grid.read(wide.assign(Total=wide.sum(axis=1), population_2021=5000).reset_index())
    assert (grid.counts(reading).tolist(), str(reading.densities.end)) == (totals(grid.table()), end)


def test_a_column_for_each_month_takes_its_year_from_the_row():
    wide = grid.table().pivot(index="area_id", columns="year", values="count")
    table = wide.set_axis(["Enero", "Febrero", "Marzo"], axis=1).assign(Año=2024, Abril="").reset_index()
    reading = grid.read(table)
    assert (grid.counts(reading).tolist(), str(reading.densities.end)) == (totals(grid.table()), "2024-03-31")


def test_a_header_of_several_rows_is_one(tmp_path):
    wide = grid.table().pivot(index="area_id", columns="year", values="count")
    body = "".join(f"{area};{a};{b};{c}\n" for area, a, b, c in wide.itertuples())
    (tmp_path / "a.csv").write_text("Title\nTopic;Crimes;Crimes;Crimes\nPeriod;2021;2022;2023\n" + body)
    with_rates = "".join(f"{area};{a};0,5;{b};0,5;{c};0,5\n" for area, a, b, c in wide.itertuples())
    (tmp_path / "b.csv").write_text(";2021;;2022;;2023;\nArea" + ";Total;Rate" * 3 + "\n" + with_rates)
    for name in ("a.csv", "b.csv"):
        reading = grid.read(tmp_path / name)
        assert (grid.counts(reading).tolist(), reading.densities.years) == (totals(grid.table()), 3)


def test_the_order_of_day_and_month_can_be_chosen():
    table = grid.table(years=["01/02/2024", "01/03/2024", "01/04/2024"]).rename(columns={"year": "date"})
    with pytest.raises(Question, match="day or the month first"):
        grid.read(table)
    assert str(grid.read(table, day_first=True).densities.end) == "2024-04-30"


@pytest.mark.parametrize("kind", ["incidents", "counts"])
def test_counts_are_the_same_numbers_for_either_kind(kind, tmp_path):
    def read(cells, **writing):
        table = pd.DataFrame({"area_id": grid.IDS[:4], "year": 2023, "count": cells})
        return grid.counts(
            grid.read(grid.written(table, tmp_path / "a.csv", **writing), kind=kind, count="count")
        )[grid.IDS[:3]]

    assert read(["1,234", "2,500", "17", "-666666666"]).tolist() == [1234, 2500, 17]
    assert read(["1.234", "870", "17", "*"], sep=";").tolist() == [1234, 870, 17]
    assert read(["1.234", "8.5", "17", "2"]).tolist() == pytest.approx([1.234, 8.5, 17])


@pytest.mark.parametrize(
    ("label", "parts"), [("Total", ["Robbery", "Assault", "Burglary"]), ("Harm", ["Robbery", "Assault"])]
)
def test_a_label_that_is_a_sum_of_others_is_not_counted_again(label, parts):
    table = offences()
    with_sum = pd.concat([table, sum_of(table, label, parts)])
    reading = grid.read(with_sum)
    assert grid.counts(reading).tolist() == totals(table)
    assert f"{label} is left out, since it is a sum of others" in grid.warnings(reading)
    assert grid.counts(grid.read(with_sum, where={"offence": [label]})).tolist() == totals(
        sum_of(table, label, parts)
    )


def test_a_total_that_its_parts_fall_short_of_is_the_count():
    table = offences()
    total = sum_of(table, "All offences", table["offence"])
    assert grid.counts(
        grid.read(pd.concat([table[table["offence"] != "Assault"], total]))
    ).tolist() == totals(table)


def test_rates_among_the_labels_are_not_counts():
    table = grid.table().assign(measure="reported")
    rates = table.assign(measure="per 1000", count=table["count"] / 7.3)
    assert grid.counts(grid.read(pd.concat([table, rates]))).tolist() == totals(table)


def test_labels_that_add_up_only_because_they_never_vary_are_all_counted():
    parts = [
        grid.table().assign(count=n, offence=name) for name, n in (("Arson", 10), ("Rape", 20), ("Theft", 30))
    ]
    assert set(grid.counts(grid.read(pd.concat(parts)))) == {180}


def test_columns_are_added_up_only_where_none_can_be_counted_twice():
    wide = offences().pivot(index=["area_id", "year"], columns="offence", values="count").reset_index()
    assert grid.counts(grid.read(wide)).tolist() == totals(offences())
    with_total = wide.assign(everything=wide[["Robbery", "Assault", "Burglary"]].sum(axis=1))
    assert grid.counts(grid.read(with_total)).tolist() == totals(offences())
    with pytest.raises(Question, match="which columns hold the counts"):
        grid.read(wide.assign(violent=wide["Robbery"] + wide["Assault"] + wide.index % 3))


def test_counts_at_points_are_not_one_incident_each():
    wide = grid.table().pivot(index="area_id", columns="year", values="count").reset_index(drop=True)
    x, y = grid.corner(np.arange(16))
    stations = wide.add_prefix("thefts ").assign(longitude=x + grid.SIDE / 2, latitude=y + grid.SIDE / 2)
    assert grid.counts(grid.read(stations)).tolist() == totals(grid.table())
