"""Names and values that a format can't hold as they are."""

import io

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import nhdp
from nhdp.geo import write_unit_table, writing
from tests.exports.small_town import AREAS, areas, call, fit_to


def notes_in(capsys):
    return [line for line in capsys.readouterr().err.splitlines() if line.startswith("Note: ")]


def fine_layer(path):
    return gpd.read_file(path, layer="fine")


def test_a_shapefile_is_cut_between_letters_and_says_what_it_cut(tmp_path, capsys):
    own = {"categorieën": "a", "remark": "x" + "ë" * 200, "population_2010": 1, "population_2020": 2}
    first = fine_layer(fit_to(tmp_path / "out.zip", **own)).iloc[0]
    assert first[["categorie", "population", "populati_1"]].tolist() == ["a", 1, 2]
    assert first["remark"] == "x" + "ë" * 126
    texts, names = notes_in(capsys)
    assert "254 bytes, so longer texts were cut in remark." in texts
    assert names.endswith(
        "categorieën is written as categorie, population_2010 is written as population, population_2020 is "
        "written as populati_1."
    )
    call("fit", tmp_path / "out.zip", "--set", "method=kmeans", "--out", tmp_path / "again.csv")
    assert len(pd.read_csv(tmp_path / "again.csv")) == AREAS


@pytest.mark.parametrize("suffix", [".zip", ".gpkg", ".xlsx", ".csv"])
def test_the_results_alone_need_no_note(tmp_path, capsys, suffix):
    fit_to(tmp_path / f"out{suffix}")
    assert notes_in(capsys) == []


@pytest.mark.parametrize("suffix", [".zip", ".gpkg"])
def test_a_result_keeps_its_name_from_a_column_that_differs_by_case(tmp_path, capsys, suffix):
    fine = fine_layer(fit_to(tmp_path / f"out{suffix}", ZONE="north", Zone_1="east", ID="mine"))
    assert fine["zone"].dropna().tolist() == [1, 1, 1]
    assert fine.loc[0, ["id", "ZONE_2", "Zone_1", "ID_1"]].tolist() == ["a00", "north", "east", "mine"]
    (note,) = notes_in(capsys)
    assert note.endswith("ZONE is written as ZONE_2, ID is written as ID_1.")


def test_a_result_keeps_its_short_name_in_a_shapefile(tmp_path, capsys):
    fine = fine_layer(fit_to(tmp_path / "out.zip", hidden="mine", threshold_of_mine=1, **{"zone ": "north"}))
    assert fine.loc[0, ["hidden", "hidden_1", "threshold_", "zone_1"]].tolist() == [0, "mine", 1, "north"]
    assert "hidden is written as hidden_1" in notes_in(capsys)[0]


def test_a_geopackage_moves_its_own_columns_aside(tmp_path, capsys):
    fine = fine_layer(fit_to(tmp_path / "out.gpkg", FID=7, geom="round"))
    assert fine[["FID", "geom"]].drop_duplicates().to_numpy().tolist() == [[7, "round"]]
    shapes, numbers = notes_in(capsys)
    assert shapes.endswith("its shapes in geom_1.")
    assert numbers.endswith("its row numbers in fid_1.")


def test_a_column_with_the_very_name_of_a_result_is_kept_but_an_earlier_result_is_not(tmp_path, capsys):
    table = pd.read_csv(fit_to(tmp_path / "out.csv", zone="north"))
    assert table["zone"].dropna().tolist() == [1, 1, 1]
    assert table.iloc[:, -1].to_dict() == dict.fromkeys(range(AREAS), "north")
    (note,) = notes_in(capsys)
    assert note.endswith("the table's own is written as zone_1.")

    call("fit", tmp_path / "out.csv", "--set", "method=kmeans", "--above", 1, "--out", tmp_path / "again.csv")
    assert list(pd.read_csv(tmp_path / "again.csv")) == list(table)


def test_a_workbook_keeps_every_digit_and_says_which_text_it_cut(tmp_path):
    table = pd.DataFrame({"key": [2**60 + 1], "remark": ["x" * 40_000], "tags": [["a", "b"]]})
    with pytest.warns(UserWarning, match="32,767 characters, so longer texts were cut in remark"):
        write_unit_table(table, tmp_path / "out.xlsx")
    cells = [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]]
    assert cells == [str(2**60 + 1), "x" * 32_767, "['a', 'b']"]


def test_a_shapefile_keeps_huge_numbers_and_lengths_of_time_as_text(tmp_path, capsys):
    fine = fine_layer(fit_to(tmp_path / "out.zip", huge=1e30, key=2**63 + 1, wait=pd.Timedelta(days=2)))
    assert fine.loc[0, ["huge", "key", "wait"]].tolist() == ["1e+30", str(2**63 + 1), "2 days 00:00:00"]
    assert notes_in(capsys) == ["Note: Numbers too large for a shapefile are written as text in huge."]


def test_parquet_keeps_a_column_of_mixed_values_as_text():
    layer = areas(code=[1, "a", None] * 4)
    with pytest.warns(UserWarning, match="mixed values are text in code"):
        table = writing.table_bytes(layer.drop(columns="geometry"), ".parquet")
    with pytest.warns(UserWarning, match="mixed values are text in code"):
        shapes = writing.layer_bytes({"fine": layer}, ".geoparquet")
    for frame in (pd.read_parquet(io.BytesIO(table)), gpd.read_parquet(io.BytesIO(shapes))):
        assert frame["code"].fillna("blank").tolist() == ["1", "a", "blank"] * 4


def test_a_table_too_wide_for_its_format_is_refused():
    wide = areas(**{f"c{n}": 0 for n in range(2100)})
    for suffix, most in ((".zip", "2,046"), (".gpkg", "1,998")):
        with pytest.raises(nhdp.InputError, match=f"holds {most} columns, and this table has 2,105"):
            writing.layer_bytes({"fine": wide}, suffix)
    with pytest.raises(nhdp.InputError, match="holds 16,384 columns"):
        writing.table_bytes(pd.DataFrame([range(16_385)]), ".xlsx")


def test_an_id_is_never_cut():
    with pytest.raises(nhdp.InputError, match="An id is too long"):
        writing.layer_bytes({"fine": areas(parent="p" * 255)}, ".zip")


def test_python_warns_at_the_line_that_saves(tmp_path):
    result = nhdp.load(fit_to(tmp_path / "run.nhdp", name=[f"{n} " + "長" * 100 for n in range(AREAS)]))
    with pytest.warns(UserWarning, match="longer texts were cut in name") as caught:
        result.save(tmp_path / "out.zip")
    assert {warning.filename for warning in caught} == {__file__}


def test_a_folder_is_refused_before_the_fit(tmp_path, capsys):
    (tmp_path / "out.csv").mkdir()
    with pytest.raises(nhdp.InputError, match="it is a folder"):
        fit_to(tmp_path / "out.csv")
    assert "Fitting" not in capsys.readouterr().err
