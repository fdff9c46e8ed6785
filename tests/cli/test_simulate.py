import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.image import imread

from nhdp.cli import main

SMALL = ["--study", "mixtures", "--settings", "6x8", "--replicates", "3", "--draws", "20"]
HEADER = (
    "study,coarse_units,fine_per_coarse,method,fine_rmse,fine_rmse_se,fine_vi,fine_vi_se,"
    "coarse_rmse,coarse_rmse_se,coarse_vi,coarse_vi_se\n"
)
ROW = "Mixtures,6,8,nhdp,9,0.1,0,9,9,0.1,,\n"


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("theirs.csv").write_text(HEADER + ROW)
    Path("bare.csv").write_text(HEADER)
    Path("twice.csv").write_text(HEADER + ROW * 2)
    Path("word.csv").write_text(HEADER + ROW.replace("0.1", "low"))
    Path("short.csv").write_text("study,method\nmixtures,nHDP\n")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nhdp", "simulate", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_it_writes_the_tables_and_box_plots_and_compares(simulate):
    code, out, err = simulate(*SMALL, "--methods", "nhdp,dp", "--against", "theirs.csv", "--out", "s.csv")
    summary = pd.read_csv("s.csv")
    each = pd.read_csv("s_replicates.csv")
    assert code == 0 and "Done 6 of 6 fits" in err
    assert summary.method.tolist() == ["nHDP", "DP"]
    errors = each.fine_rmse[each.method == "nHDP"]
    assert (summary.fine_rmse[0], summary.fine_rmse_se[0]) == pytest.approx(
        (errors.mean(), errors.std() / 3**0.5)
    )
    assert f"{errors.mean():.3f} < 9.000" in out
    assert "Of 3 figures: 2 better, 1 level, 0 worse. Rows of ours that their table lacks: 1." in out
    assert imread("s.png").std() > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--study", "third"], "no study called 'third'"),
        (["--settings", "25"], "Write 25x10"),
        (["--settings", "1x10"], "too small"),
        (["--settings", "400x400"], "too large"),
        (["--methods", "nhdp,lda"], "no method called 'lda'"),
        (["--replicates", "0"], "replicates is 0"),
        (["--seed", "-1"], "seed is -1"),
        (["--draws", "0"], "draws is 0"),
        (["--out", "absent/s.csv"], "no folder"),
        (["--against", "absent.csv"], "absent.csv"),
        (["--against", "short.csv"], "no column coarse_units"),
        (["--against", "word.csv"], "fine_rmse_se is 'low' on line 2"),
        (["--against", "bare.csv"], "has no rows"),
        (["--against", "twice.csv"], "line 3 repeats"),
        (["--against", "theirs.csv", "--methods", "dp"], "none of these settings"),
        (["--against", "theirs.csv", "--replicates", "1"], "needs standard errors"),
        (["--against", "theirs.csv", "--out", "theirs.csv"], "would replace theirs.csv"),
    ],
)
def test_bad_input_is_refused_before_any_fit(simulate, arguments, message):
    code, out, err = simulate(*SMALL, *arguments)
    assert (code, out) == (2, "") and message in err and "Running" not in err
