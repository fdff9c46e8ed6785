import pandas as pd
import pytest

import nhdp
from nhdp import geo
from nhdp.errors import InputError
from nhdp.geo import read_unit_table, write_unit_table
from nhdp.reading.unit_tables import with_exposure

TABLE = pd.DataFrame(
    {
        "id": ["007", "=1+1", "'=2", "NA", 'Peña, "north"'],
        "parent": ["01", "01", "-3", "@home", "1e5"],
        "count": [1.5, 2, 3, 0, 1 / 3],
        "density": [0.1 + 0.2, 1e-9, 1234.5, 0, 822.817366],
        "code": ["01", "02", "03", "04", "05"],
    }
)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".parquet", ".json"])
def test_a_table_reads_back_unchanged(tmp_path, suffix):
    write_unit_table(TABLE, tmp_path / f"table{suffix}")
    pd.testing.assert_frame_equal(read_unit_table(tmp_path / f"table{suffix}"), TABLE, check_exact=True)


def test_spreadsheets_are_given_no_formula(tmp_path):
    write_unit_table(TABLE, tmp_path / "table.csv")
    assert "\n'=1+1,01," in (tmp_path / "table.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,density\na,1\n", "no column parent"),
        ("id,parent,density\n", "no rows"),
        ("id,parent,density\na,p,1\nb,,2\n", "parent is blank in line 3"),
        ("id,parent,density\na,p,1\na,p,2\n", "repeats the id a"),
        ("id,parent,density\na,p,high\n", "density of a is high"),
        ("id,parent,density\na,p,1,5\nb,p,2\n", "line 2 has 4 cells"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, text, cause):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=rf"table\.csv.*{cause}"):
        read_unit_table(tmp_path / "table.csv")


@pytest.mark.parametrize("name", ["table.docx", "absent/table.csv", "folder.csv"])
def test_a_target_that_cannot_be_written_is_explained_and_leaves_nothing(tmp_path, name):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match="Can't"):
        write_unit_table(TABLE, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_counts_and_exposures_are_read_as_the_file_writes_them_and_follow_the_density(tmp_path):
    path = tmp_path / "units.csv"
    path.write_text("ID;Parent;Count;Exposure;Area km2;Density\na;p;4,5;500;0,5;9\nb;p;6;2000;1,25;3\n")
    units = with_exposure(geo.read_unit_table(path), path.name)
    assert units[["count", "exposure", "area_km2"]].to_numpy().tolist() == [[4.5, 0.5, 0.5], [6, 2, 1.25]]
    path.write_text("id;parent;count;exposure;density\na;p;4,125;1;4\nb;p;6;2;3\n")
    with pytest.raises(nhdp.InputError, match="decimals or thousands"):
        geo.read_unit_table(path)
