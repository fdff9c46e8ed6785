import json
import sys

import pandas as pd
import pytest

import nhdp
from nhdp.cli import main


@pytest.fixture
def nhdp_fit(tmp_path, monkeypatch, capsys):
    rows = [
        f"0{unit:02},0{unit // 4},{density},x"
        for unit, density in enumerate([10, 11, 12, 50] * 3 + [90, 91] * 4)
    ]
    (tmp_path / "in.csv").write_text("\n".join(["id,parent,density,note", *rows]))
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nhdp", "fit", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_it_adds_the_librarys_results_to_the_table(nhdp_fit):
    code, out, err = nhdp_fit(
        "in.csv", "--preset", "script", "--set", "k0=0.05", "--seed", "3", "--out", "out.csv", "--json"
    )
    table = pd.read_csv("out.csv", dtype={"id": str, "parent": str})
    prior = nhdp.Prior(2, 0.5, 2, k0=0.05, sigma2_shape=2.625, sigma2_scale=0.40625)
    assert table.estimate.tolist() == pytest.approx(
        nhdp.fit(table.density, table.parent, prior, seed=3).estimate
    )
    assert table.fine_cluster.tolist() == [1, 1, 1, 2] * 3 + [3] * 8
    assert table.coarse_cluster.tolist() == [1] * 12 + [2] * 8
    assert (table.id[0], table.note[0]) == ("000", "x")
    assert (code, json.loads(out)["converged"], json.loads(out)["fine_clusters"]) == (0, True, 3)
    assert "sweeps" in err


def test_large_means_are_written_out_in_full(nhdp_fit):
    table = pd.read_csv("in.csv")
    table.assign(density=1000 * table.density).to_csv("in.csv", index=False)
    _, out, _ = nhdp_fit("in.csv", "--out", "out.csv")
    assert "      90,500\n" in out


def test_a_short_run_warns(nhdp_fit):
    code, out, err = nhdp_fit("in.csv", "--set", "max_sweeps=100", "--out", "out.csv")
    assert code == 0
    assert "NOT converged" in out
    assert "before it converged" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.csv --out out.csv", "missing.csv"),
        ("in.csv --out out.doc", "out.doc"),
        ("in.csv --out out.csv --preset best", "paper or script"),
        ("in.csv --out out.csv --set k0", "NAME=VALUE"),
        ("in.csv --out out.csv --set k0=-1", "k0 is -1"),
        ("in.csv --out out.csv --set kappa=1", "no setting called 'kappa'"),
        ("in.csv --out out.csv --set alpha0=normal(2)", "normal(MEAN, SD)"),
        ("in.csv --out out.csv --set chains=2.5", "whole number"),
    ],
)
def test_bad_input_exits_2_with_one_message(nhdp_fit, tmp_path, arguments, cause):
    code, out, err = nhdp_fit(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not list(tmp_path.glob("out.*"))
