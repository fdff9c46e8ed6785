import pytest

from nhdp import geo
from nhdp.errors import InputError
from nhdp.geo.rows import COUNT_COLUMNS
from tests.geo import town

A, B, C, _ = town.IDS


def read(tmp_path, text):
    path = tmp_path / "counts.csv"
    path.write_text(text, encoding="utf-8")
    return geo.read_counts(geo.open_table(path), town.geography())


def test_count_columns_are_picked_like_offences_over_whole_years(tmp_path):
    dataset = read(tmp_path, f"GEOID,year,violent,other,total\n{A},2019,1,10,11\n{A},2020,3,30,33\n")
    assert town.counts(dataset)[0] == 44
    result = dataset.densities(geo.Selection(start="2020-06-01", where={COUNT_COLUMNS: ["violent"]}))
    assert (result.years, result.fine["density"][0], result.timeline["count"].tolist()) == (1, 3, [3])
    assert "widened to 2020" in result.notes[0]


def test_a_column_of_remarks_is_not_a_count(tmp_path):
    dataset = read(tmp_path, f"id,year,n,Remarks\n{A},2020,5,checked\n{B},2020,7,late\n")
    assert town.counts(dataset) == [5, 7, 0, 0]


def test_what_spreadsheets_do_to_ids_and_numbers_is_undone(tmp_path):
    text = f'id,year,n\n{A[1:]},2020.0,"1,200"\n{B[1:]}.0,2020,２\n1500000US{C},2020,1 000\n'
    assert town.counts(read(tmp_path, text)) == [1200, 2, 1000]


def test_rows_that_cannot_be_counted_are_accounted_for(tmp_path):
    dataset = read(tmp_path, f"id,year,n\n{A},2020,5\n{B},2020,NA\n999,2020,7\n,2020,1\n{A},,13\nTotal,,26\n")
    ledger = dataset.densities(geo.Selection()).ledger
    assert ledger == geo.Ledger(rows=5, counted=1, no_count=1, outside=1, no_location=1, no_date=1)
    assert "no row for 2 block groups" in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"id,year,n\n{A},2020,-4\n", "-4 on line 2, which is not a count"),
        (f"id;year;n\n{A};2020;1.200\n", "decimals or thousands"),
        ("id,year,n\n6.08E+10,2020,4\n", "has rounded the ids"),
        ("id,year,n\n420750100001,2020,4\n", "no id in column id is on the map"),
        (f"id,n\n{A},4\n", "holds the year"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"counts\.csv.*{cause}"):
        read(tmp_path, text)


def test_a_year_that_one_area_lacks_is_noted_for_the_periods_that_hold_it(tmp_path):
    dataset = read(tmp_path, f"id,year,n\n{A},2019,5\n{A},2020,5\n{B},2019,7\n{C},2019,0\n{C},2020,0\n")
    (note,) = dataset.densities(geo.Selection()).notes
    assert f"1 block group: {B} in 2020. That is taken as a gap" in note
    assert dataset.densities(geo.Selection(end="2019-12-31")).notes == ()
    assert dataset.densities(geo.Selection(only=(A,))).notes == ()
