"""Files that are small on disk and endless to read."""

import gzip
import subprocess
import sys

import openpyxl
import pytest

from nhdp import InputError, geo
from tests.geo import town

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("empty", ["\n", ",,,\n"])
def test_endless_empty_rows_are_refused(tmp_path, empty):
    text = town.write_csv(tmp_path / "rows.csv").read_bytes() + empty.encode() * 3_000_000
    (tmp_path / "rows.csv.gz").write_bytes(gzip.compress(text, 1))
    with pytest.raises(InputError, match="over a million empty rows"):
        town.read(tmp_path / "rows.csv.gz")


def test_the_empty_rows_that_a_spreadsheet_can_leave_are_passed_over(tmp_path):
    path = town.write_csv(tmp_path / "rows.csv", [*town.ROWS, *[[""] * 4] * 2**20])
    assert town.counts(town.read(path)) == town.COUNTS


def test_a_very_wide_table_is_guessed_from_its_edges_and_any_column_can_be_named(tmp_path):
    filler = [f"c{i}" for i in range(3000)]
    rows = [[*row[:2], *[row[1]] * 3000, *row[2:]] for row in town.ROWS]
    path = town.write_csv(tmp_path / "wide.csv", rows, [*town.HEADER[:2], *filler, *town.HEADER[2:]])
    dataset = town.read(path)
    assert (town.counts(dataset), len(dataset.choices)) == (town.COUNTS, 397)
    assert "3,004 columns" in " ".join(dataset.notes)
    named = geo.read_incidents([geo.open_table(path)], town.geography(), filter_columns=["c1500"])
    assert town.counts(named, where={"c1500": ["Arson"]}) == [0, 0, 1, 0]


@pytest.mark.parametrize("strays", [["XFD1048576"], ["B900000", "XAA3"]])
def test_a_stray_cell_far_from_the_table_is_named(tmp_path, strays):
    book = openpyxl.Workbook()
    for row in (town.HEADER, *town.ROWS):
        book.active.append(row)
    for cell in strays:
        book.active[cell] = "x"
    book.save(tmp_path / "rows.xlsx")
    with pytest.raises(InputError, match=f"cell {', '.join(strays)}\\. Delete"):
        geo.open_table(tmp_path / "rows.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_the_shared_damaged_files_end_cleanly_within_2_gb(shared, tmp_path):
    folder = shared / "cases" / "damaged"
    points = ["densities", "--fine", folder / "areas.geojson", "--out", tmp_path / "out.csv", "--points"]
    for path in sorted(set(folder.iterdir()) - {folder / "areas.geojson"}):
        command = [sys.executable, "-m", "nhdp", *(["import"] if path.suffix == ".nhdp" else points), path]
        done = subprocess.run(
            ["sh", "-c", 'ulimit -v 2097152; exec "$@"', "sh", *command], capture_output=True
        )
        assert done.returncode == (0 if path.name == "wide.csv" else 2), done.stderr
        assert path.name.encode() in done.stderr
