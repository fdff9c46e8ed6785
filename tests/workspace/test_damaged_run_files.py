"""A run file with any one part changed is refused with a message, or else can be exported."""

import io
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from nhdp import InputError, geo
from nhdp.model.fitting import Job, run_job
from nhdp.workspace.run_file import RunFile, import_run, read_run_file, run_file_bytes, unfitted
from nhdp.workspace.runs import list_runs
from tests.geo import town
from tests.workspace.starting import QUICK


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    path = town.write_csv(tmp_path_factory.mktemp("town") / "rows.csv")
    source = unfitted(town.read(path).densities(geo.Selection()), [path])
    record = source.record.model_copy(update={"settings": QUICK})
    fit = run_job(Job.of_table(QUICK, source.densities.units_to_fit))
    return unzipped(run_file_bytes(RunFile(record, source.densities, fit)))


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def saved(write, value, **options):
    write(content := io.BytesIO(), value, **options)
    return content.getvalue()


def parquet(table, **options):
    pq.write_table(table, content := io.BytesIO(), **options)
    return content.getvalue()


def assert_refused(members, folder, why=""):
    (folder / "run.nhdp").write_bytes(zipped(members))
    with pytest.raises(InputError, match=rf"run\.nhdp is damaged.*{why}"):
        import_run(folder / "run.nhdp")
    assert list_runs() == []


def test_the_unchanged_file_opens(parts, tmp_path):
    (tmp_path / "run.nhdp").write_bytes(zipped(parts))
    assert read_run_file(tmp_path / "run.nhdp").densities.fine["count"].tolist() == town.COUNTS


@pytest.mark.parametrize(
    "change",
    [
        lambda array: np.concatenate([array, array], axis=-1),
        lambda array: array[None],
        lambda array: array[:0],
        lambda array: array.astype(str),
        lambda array: np.full(array.shape, np.inf if array.dtype.kind == "f" else 10**9),
    ],
    ids=["longer", "another axis", "empty", "text", "out of range"],
)
def test_any_wrong_array_is_refused(parts, tmp_path, change):
    arrays = unzipped(parts["result/fit.npz"])
    for name, content in arrays.items():
        changed = arrays | {name: saved(np.save, change(np.load(io.BytesIO(content))))}
        assert_refused(parts | {"result/fit.npz": zipped(changed)}, tmp_path)


def test_any_missing_or_mistyped_column_is_refused(parts, tmp_path):
    for name in ("densities_fine", "densities_coarse", "densities_history", "shapes_fine", "shapes_coarse"):
        table = pq.read_table(io.BytesIO(parts[f"{name}.parquet"]))
        for position, column in enumerate(table.column_names):
            for changed in (
                table.drop_columns(column),
                table.set_column(position, column, [[True] * len(table)]),
            ):
                assert_refused(parts | {f"{name}.parquet": parquet(changed)}, tmp_path)


def test_sizes_are_judged_before_anything_is_read(parts, tmp_path, monkeypatch):
    monkeypatch.setattr(pd, "read_parquet", lambda _: pytest.fail("a table was read"))
    header = {"descr": "|u1", "fortran_order": False, "shape": (4, 10**12, 4)}
    huge = unzipped(parts["result/fit.npz"]) | {
        "fine_draws.npy": saved(np.lib.format.write_array_header_1_0, header)
    }
    assert_refused(parts | {"result/fit.npz": zipped(huge)}, tmp_path, "fine_draws is cut short")
    rows = parquet(pa.table({"year": np.zeros(10**5, int)}))
    assert_refused(parts | {"densities_history.parquet": rows}, tmp_path, "larger than its run")
    one_text = pa.DictionaryArray.from_arrays(np.zeros(10**4, np.int32), ["x" * 10**6])
    repeated = parquet(pa.table({"id": one_text}), store_schema=False, dictionary_pagesize_limit=10**7)
    assert_refused(parts | {"densities_left_out.parquet": repeated}, tmp_path, "more than any run")
