"""A lack of space is named as that, with its folder, and an older file stays."""

import gzip
import io
import re
import sqlite3
import tempfile
import zipfile
from contextlib import closing

import pytest

import nhdp
from nhdp.geo import open_table, read_layer, writing
from nhdp.reading.sources import table_of
from nhdp.space import NoSpaceError
from tests.exports.small_town import areas, call, fit_to
from tests.little_space import files_limited_to


@pytest.fixture
def names_temporary_folder(tmp_path, monkeypatch):
    """Expects the error of a full temporary folder."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    message = f"not enough space in the temporary folder {folder} "
    return pytest.raises(nhdp.InputError, match=re.escape(message))


def parts_of(content, suffix, tmp_path):
    """All that a file holds, but for the time when it was made."""
    if suffix == ".zip":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {name: archive.read(name)[4:] for name in archive.namelist()}
    (tmp_path / "made.gpkg").write_bytes(content)
    with closing(sqlite3.connect(tmp_path / "made.gpkg")) as database:
        return [line for line in database.iterdump() if 'INTO "gpkg_contents"' not in line]


@pytest.mark.parametrize(
    ("suffix", "sizes"), [(".zip", range(50, 4000, 50)), (".gpkg", range(80_000, 150_000, 4096))]
)
def test_a_map_file_is_whole_or_refused_at_any_size_of_disk(tmp_path, suffix, sizes):
    layers = {"fine": areas(), "coarse": areas().head(4)}
    whole = parts_of(writing.layer_bytes(layers, suffix), suffix, tmp_path)
    outcomes = set()
    for size in sizes:
        try:
            with files_limited_to(size):
                content = writing.layer_bytes(layers, suffix)
        except NoSpaceError:
            outcomes.add("refused")
        else:
            assert parts_of(content, suffix, tmp_path) == whole
            outcomes.add("whole")
    assert outcomes == {"refused", "whole"}


@pytest.mark.parametrize("suffix", [".zip", ".gpkg", ".nhdp"])
def test_an_older_file_stays_when_the_temporary_folder_is_full(tmp_path, names_temporary_folder, suffix):
    result = nhdp.load(fit_to(tmp_path / "run.nhdp"))
    out = tmp_path / f"out{suffix}"
    out.write_text("older")
    with names_temporary_folder, files_limited_to(1000):
        result.save(out)
    assert out.read_text() == "older"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet", ".json", ".geojson"])
def test_an_older_file_stays_when_its_own_disk_is_full(tmp_path, suffix):
    result = nhdp.load(fit_to(tmp_path / "run.nhdp"))
    out = tmp_path / "results" / f"out{suffix}"
    out.parent.mkdir()
    out.write_text("older")
    message = re.escape(f"not enough space in {out.parent} ")
    with pytest.raises(nhdp.InputError, match=message), files_limited_to(100):
        result.save(out)
    assert [(path, path.read_text()) for path in out.parent.iterdir()] == [(out, "older")]


def test_a_sound_run_file_is_not_called_damaged(tmp_path, names_temporary_folder):
    run = fit_to(tmp_path / "run.nhdp")
    with names_temporary_folder, files_limited_to(1000):
        call("import", run)


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".zip"])
def test_sound_boundaries_are_not_called_damaged(tmp_path, names_temporary_folder, suffix):
    path = tmp_path / f"areas{suffix}"
    path.write_bytes(writing.layer_bytes({"fine": areas()}, suffix))
    with names_temporary_folder, files_limited_to(1000):
        read_layer(path)


def test_a_geopackage_is_not_called_damaged_when_its_second_copy_fails(
    tmp_path, names_temporary_folder, monkeypatch
):
    def connect_to_small_disk(*arguments, connect=sqlite3.connect, **keywords):
        database = connect(*arguments, **keywords)
        database.execute("PRAGMA max_page_count = 2")
        return database

    areas().to_file(tmp_path / "areas.gpkg")
    monkeypatch.setattr(sqlite3, "connect", connect_to_small_disk)
    with names_temporary_folder:
        read_layer(tmp_path / "areas.gpkg")


@pytest.mark.parametrize("name", ["table.xlsx", "table.json", "table.xlsx.gz", "zipped_without_suffix.zip"])
def test_a_sound_table_is_not_called_damaged(tmp_path, names_temporary_folder, name):
    table = areas(remark="x" * 10_000).drop(columns="geometry")
    workbook = writing.table_bytes(table, ".xlsx")
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("table", workbook)
    content, size = {
        "table.xlsx": (workbook, 1000),
        "table.json": (writing.table_bytes(table, ".json"), 1000),
        "table.xlsx.gz": (gzip.compress(workbook), 1000),
        "zipped_without_suffix.zip": (zipped.getvalue(), 20_000),  # room for the workbook, but not its sheet
    }[name]
    (tmp_path / name).write_bytes(content)
    with names_temporary_folder, files_limited_to(size):
        open_table(tmp_path / name)


def test_a_frame_needs_temporary_space_too(names_temporary_folder):
    with names_temporary_folder, files_limited_to(1000):
        table_of(areas(), "incidents")


def test_no_temporary_folder_at_all_is_not_called_a_missing_input(tmp_path, monkeypatch):
    areas().to_file(tmp_path / "areas.geojson")
    monkeypatch.setattr(tempfile, "tempdir", None)
    with pytest.raises(nhdp.InputError, match="no space for temporary files"), files_limited_to(0):
        read_layer(tmp_path / "areas.geojson")


def test_older_plots_of_a_simulation_stay(tmp_path):
    plots = tmp_path / "scores.png"
    small = ["--study", "mixtures", "--settings", "5x4", "--replicates", 2, "--methods", "kmeans"]
    call("simulate", *small, "--out", tmp_path / "scores.csv")
    older = plots.read_bytes()
    with pytest.raises(nhdp.InputError, match="There is not enough"), files_limited_to(5000):
        call("simulate", *small, "--out", tmp_path / "scores.csv")
    assert plots.read_bytes() == older
