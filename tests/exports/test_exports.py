import io
import json
import zipfile
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

import nhdp
from nhdp.cli import cli
from nhdp.exports.formats import file_name
from nhdp.folders import SAMPLE_CITY
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import repeat_run
from nhdp.workspace.run_file import import_run
from nhdp.workspace.runs import list_runs
from tests.exports.hostile import IDS, PARENTS, POINT, TEXT, hostile_run


@pytest.fixture
def run(no_worker, tmp_path):
    return hostile_run(tmp_path)


@pytest.fixture
def export(run, tmp_path):
    def written(name, *flags):
        call("export", run.id, "--out", tmp_path / name, *flags)
        return tmp_path / name

    return written


def call(*arguments):
    cli(list(map(str, arguments)), standalone_mode=False)


def assert_results(table, run, cluster="fine_cluster"):
    fitted = table.set_index("id").loc[run.densities().fine["id"]]
    assert sorted(zip(table["id"], table["parent"], strict=True)) == sorted(zip(IDS, PARENTS, strict=True))
    assert fitted[cluster].tolist() == (run.fit().fine_labels + 1).tolist()
    assert fitted["estimate"].tolist() == pytest.approx(run.fit().estimate)
    assert table.set_index("id")["left_out"][IDS[-1]] == "no land"


@pytest.mark.parametrize("suffix", [".gpkg", ".zip", ".geojson", ".parquet", ".geoparquet"])
def test_map_files_hold_both_levels_with_their_ids_intact(run, export, suffix):
    def read(level):
        path = export(f"{level}{suffix}", "--level", level)
        if "parquet" in suffix:
            return gpd.read_parquet(path)
        return gpd.read_file(path, layer=None if suffix == ".geojson" else level)

    fine = read("fine")
    coarse = read("coarse")
    assert_results(fine, run, "f_cluster" if suffix == ".zip" else "fine_cluster")
    assert (sorted(coarse["id"]), coarse["count"].sum()) == (
        sorted(set(PARENTS)),
        run.densities().fine["count"].sum(),
    )
    for layer in (fine, coarse):
        assert layer.crs.equals(4326, ignore_axis_order=True)
        assert shapely.area(layer.geometry.array).sum() == pytest.approx(8e-4)


def test_spreadsheets_hold_text_and_no_formula(run, export):
    book = openpyxl.load_workbook(export("out.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert (book.sheetnames, {cell.data_type for cell in cells}) == (
        ["fine", "coarse", "zones", "about"],
        {"s", "n"},
    )
    assert not any(cell.hyperlink for cell in cells)
    assert_results(
        pd.read_excel(export("out.xlsx"), engine="openpyxl", dtype={"id": str, "parent": str}), run
    )
    ids = pd.read_csv(export("out.csv"), dtype=str)["id"]
    assert set(ids) == {f"'{text}" if text[0] in "=@" else text for text in IDS}


def test_the_figure_has_a_title_a_legend_and_a_scale_bar(export):
    drawing = ElementTree.parse(export("out.svg"))
    text = " ".join(node.text or "" for node in drawing.iter("{http://www.w3.org/2000/svg}text"))
    assert all(
        part in text for part in (TEXT, "incidents per km² a year", "1 km", "Synthetic data", "not show risk")
    )
    assert not any(node.tag.endswith(("script", "img")) for node in drawing.iter())
    assert export("out.png", "--layer", "hidden-hot-spots").read_bytes().startswith(b"\x89PNG")
    assert export("out.pdf", "--layer", "certainty").read_bytes().startswith(b"%PDF")
    with pytest.raises(nhdp.InputError, match="Choose from clusters, one-map"):
        export("out.png", "--layer", "none")


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_opens_the_draws_and_agrees_on_convergence(run, export):
    import arviz

    opened = arviz.from_netcdf(export("out.nc"))
    fit = run.fit()
    assert np.array_equal(opened.posterior["fine_label"], fit.fine_draws)
    assert opened.posterior["fine_unit"].to_numpy().tolist() == run.densities().fine["id"].tolist()
    assert float(arviz.rhat(opened, var_names="sigma2")["sigma2"]) == pytest.approx(fit.checks["sigma2"].rhat)


def test_another_installation_imports_a_run_and_refits_it_to_the_same_result(
    run, export, tmp_path, monkeypatch, capsys
):
    path = export("run.nhdp")
    expected = run.fit().columns()
    monkeypatch.setenv("NHDP_HOME", str(tmp_path / "elsewhere"))
    imported = import_run(path)
    execute(again := repeat_run(imported))
    for each in (imported, again):
        np.testing.assert_equal(each.fit().columns(), expected)
    assert (imported.record().name, imported.densities().ledger) == (TEXT, run.densities().ledger)
    call("fit", path, "--out", tmp_path / "again.csv")
    assert "the same as the file's" in capsys.readouterr().err
    assert pd.read_csv(tmp_path / "again.csv")["estimate"].dropna().tolist() == pytest.approx(
        expected["estimate"]
    )


def test_no_export_holds_an_incidents_place_or_the_owners_name(export):
    with zipfile.ZipFile(export("run.nhdp")) as archive:
        contents = [archive.read(name) for name in archive.namelist()]
        tables = [
            pd.read_parquet(io.BytesIO(archive.read(name)))
            for name in archive.namelist()
            if ".parquet" in name
        ]
    contents.append(export("report.html").read_bytes())
    assert max(map(len, tables)) <= 12  # of units, or of months
    assert not any(
        secret.encode() in content for content in contents for secret in (f"{POINT[1]:.5f}", "someone@")
    )
    assert b"300 incidents lie on one point in" in contents[-1]


@pytest.mark.parametrize("fault", ["cut", "no draws", "newer", "other settings", "stray"])
def test_a_faulty_run_file_is_refused_whole(run, export, tmp_path, fault):
    with zipfile.ZipFile(path := export("run.nhdp")) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    record = json.loads(parts["run.json"])
    changes = {
        "no draws": {"result/fit.npz": b"PK"},
        "newer": {"run.json": json.dumps(record | {"format_version": 99})},
        "other settings": {"run.json": json.dumps(record | {"settings": {"seed": 9}})},
        "stray": {"../stray.txt": "x", "run.json": json.dumps(record | {"published": True})},
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (parts | changes.get(fault, {})).items():
            archive.writestr(name, content)
    if fault == "stray":
        assert not import_run(path).record().published
        assert not list(tmp_path.rglob("stray.txt"))
        return
    path.write_bytes(path.read_bytes()[: 999 if fault == "cut" else None])
    with pytest.raises(nhdp.InputError, match="newer version" if fault == "newer" else "run.nhdp is damaged"):
        import_run(path)
    assert list_runs() == [run]


def test_file_names_hold_only_letters_and_digits():
    assert file_name("../=1+1 <b>CON\n (synthetic)", ".csv", "fine") == "nhdp-synthetic-1-1-b-con-fine.csv"


@pytest.mark.slow
def test_every_file_of_densities_can_be_fitted_and_those_with_shapes_reported(tmp_path):
    shapes = SAMPLE_CITY / "block_groups.geojson"
    results = []
    for suffix in (".csv", ".xlsx", ".gpkg", ".geojson", ".geoparquet", ".zip", ".nhdp"):
        call(
            "densities",
            "--fine",
            shapes,
            "--points",
            SAMPLE_CITY / "incidents_2024.csv.gz",
            "--out",
            tmp_path / f"d{suffix}",
        )
        call("fit", tmp_path / f"d{suffix}", "--set", "draws=10", "--out", tmp_path / "out.csv")
        results.append(pd.read_csv(tmp_path / "out.csv", dtype={"id": str}).dropna(subset="density"))
    for table in results[1:]:
        assert table["id"].tolist() == results[0]["id"].tolist()
        assert table["estimate"].tolist() == pytest.approx(results[0]["estimate"].tolist())

    report = ["--set", "draws=10", "--set", "model=counts", "--out", tmp_path / "report.html"]
    with pytest.raises(nhdp.InputError, match="--fine"):
        call("fit", tmp_path / "d.csv", *report)
    for source, says in (
        ([tmp_path / "d.csv", "--fine", shapes], "doesn't say which rows"),
        ([tmp_path / "d.nhdp"], "No location"),
    ):
        call("fit", *source, *report)
        text = (tmp_path / "report.html").read_text()
        assert all(part in text for part in (says, "The data is synthetic", "371 block groups"))
        assert "1900" not in text.partition("<main>")[2].partition("base64")[0]


@pytest.mark.parametrize("suffix", [".csv", ".gpkg"])
def test_an_export_can_be_fitted_again_but_not_overwritten_by_its_other_level(
    run, export, tmp_path, capsys, suffix
):
    path = export(f"out{suffix}")
    call("fit", path, "--seed", 3, "--set", "draws=50", "--out", tmp_path / "again.csv")
    assert f"left out: {IDS[-1]}" in capsys.readouterr().err
    assert pd.read_csv(tmp_path / "again.csv")["estimate"].tolist() == pytest.approx(run.fit().estimate)
    with pytest.raises(nhdp.InputError, match="overwrite"):
        call("fit", path, "--level", "coarse", "--out", path)


@pytest.mark.parametrize("suffix", [".zip", ".gpkg"])
def test_columns_named_like_a_formats_own_are_kept(export, tmp_path, suffix):
    mine = dict.fromkeys(("hidden", "f_cluster", "fid", "geom"), "mine")
    gpd.read_file(export("out.geojson")).assign(**mine).to_parquet(tmp_path / "in.parquet")
    call("fit", tmp_path / "in.parquet", "--set", "draws=10", "--out", tmp_path / f"again{suffix}")
    # In a shapefile, the first two are the results' own names.
    names = ["hidden_1", "f_cluste_1", "fid", "geom"] if suffix == ".zip" else list(mine)
    assert gpd.read_file(tmp_path / f"again{suffix}", layer="fine")[names].iloc[0].tolist() == ["mine"] * 4
