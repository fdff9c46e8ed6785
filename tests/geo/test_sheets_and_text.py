"""Workbooks as people keep them, and CSV with cells of several lines."""

from datetime import date

import pytest
import xlsxwriter

from nhdp import geo
from nhdp.errors import InputError
from tests.geo import town

ROWS = town.ROWS[:4]


def fill(sheet, rows, top=0, left=0):
    for number, row in enumerate(rows, top):
        sheet.write_row(number, left, row)


@pytest.mark.parametrize("from_1904", [True, False])
def test_bare_serial_numbers_follow_the_workbooks_date_system(tmp_path, from_1904):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": from_1904}) as book:
        rows = [[date.fromisoformat(row[0]), *row[1:]] for row in ROWS]
        fill(book.add_worksheet(), [town.HEADER, *rows])  # with no format, so as numbers
    expected = town.read(town.write_csv(tmp_path / "a.csv", ROWS))
    assert town.read(tmp_path / "a.xlsx").rows.day.tolist() == expected.rows.day.tolist()


def test_a_table_of_counts_follows_the_date_system_too(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": True}) as book:
        rows = [[area, date(2021, month, 1), 3] for area in town.IDS for month in range(1, 13)]
        fill(book.add_worksheet(), [["GEOID", "month", "count"], *rows])
    period = geo.read_counts(geo.open_table(tmp_path / "a.xlsx"), town.geography()).period
    assert (period.start, period.end) == (date(2021, 1, 1), date(2021, 12, 31))


def test_hidden_rows_are_counted_and_their_sheet_is_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        fill(book.add_worksheet("2020"), [town.HEADER, *ROWS[:2]])
        fill(filtered := book.add_worksheet("later"), [town.HEADER, *ROWS[2:]])
        filtered.set_row(1, options={"hidden": True})
        book.worksheets()[0].set_column(1, 1, options={"hidden": True})
    dataset = geo.read_incidents(geo.open_tables([tmp_path / "a.xlsx"]), town.geography())
    (note,) = dataset.notes
    assert town.counts(dataset) == town.COUNTS
    assert note.startswith("a.xlsx (later) has rows that are hidden")


@pytest.mark.parametrize(("top", "left"), [(0, 0), (3, 2)])
def test_a_header_merged_over_two_rows_is_one(tmp_path, top, left):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range(top, left, top + 1, left, "beat")
        for column, year in ((left + 1, "2020"), (left + 3, "2021")):
            sheet.merge_range(top, column, top, column + 1, year)
        sheet.write_row(top + 1, left + 1, ["theft", "arson", "theft", "fraud"])
        fill(sheet, [["A", 1, 2, 3, 4], ["B", 5, 6, 7, 8]], top + 2, left)
    table = geo.open_table(tmp_path / "a.xlsx").whole()
    assert list(table) == ["beat", "2020 theft", "arson", "2021 theft", "fraud"]
    assert table.loc[top + 3].tolist() == ["A", "1", "2", "3", "4"]  # under the sheet's own row number


@pytest.mark.parametrize(
    "narrative",
    ["A break-in.\nTaken: laptop, phone, wallet, keys, bag", "1 Elm St\nTown, PA, USA\n(1, 2, 3)"],
)
def test_a_quoted_narrative_with_lines_and_commas_is_one_cell(tmp_path, narrative):
    rows = [[*row, narrative] for row in ROWS]
    path = town.write_csv(tmp_path / "a.csv", rows, [*town.HEADER, "narrative"])
    assert town.counts(town.read(path)) == town.COUNTS


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize("rows_apart", [1, 2])
def test_two_stray_quotation_marks_never_merge_rows_unseen(tmp_path, column, rows_apart):
    rows = [list(map(str, row)) for row in (town.HEADER, *ROWS)]
    for row in (1, 1 + rows_apart):
        rows[row][column] = '"' + rows[row][column]
    (tmp_path / "a.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    with pytest.raises(InputError, match="line 2 is never closed"):
        geo.open_table(tmp_path / "a.csv").whole()
