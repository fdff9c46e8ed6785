import re
import signal
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

import numpy as np
import pandas as pd
import pytest
from distributed import Client

import nhdp
from benchmarks.serving import free_port, listening
from nhdp.cli import cli
from nhdp.workspace import table_grids
from nhdp.workspace.grids import start_grid
from tests.processes import PATIENCE, until
from tests.sample import sample_densities
from tests.workspace.starting import start

GRID = ["--vary", "alpha0=1,normal(2,1)", "--vary", "seed=0,1,2,3", "--set", "draws=600"]


@pytest.fixture
def table(tmp_path):
    sample_densities().fine.to_csv(tmp_path / "table.csv", index=False)
    return tmp_path / "table.csv"


def call(*arguments):
    cli(list(map(str, arguments)), standalone_mode=False)


def spawn(*arguments):
    command = [sys.executable, "-m", "nhdp", *map(str, arguments)]
    # A test run in the background ignores Ctrl-C, and its children would too.
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=heeding)


def test_a_sweep_writes_a_row_a_setting_and_each_units_share(table, tmp_path):
    out = tmp_path / "out.csv"
    shares = tmp_path / "shares.csv"
    call(
        "sweep",
        table,
        "--vary",
        "model=normal,counts",
        "--set",
        "draws=50",
        "--out",
        out,
        "--robustness",
        shares,
    )
    units = sample_densities().units_to_fit
    fits = [
        nhdp.fit(units["density"], units["parent"], draws=50),
        nhdp.fit_counts(units["count"], units["exposure"], units["parent"], draws=50),
    ]
    rows = pd.read_csv(out)
    assert rows["model"].tolist() == ["normal", "counts"]
    assert rows["fine_clusters"].tolist() == [len(fit.fine.means) for fit in fits]
    assert pd.read_csv(shares)["top_share"].tolist() == list(
        sum(f.fine_labels == f.fine_labels.max() for f in fits) / 2
    )


@pytest.mark.slow
def test_an_interrupted_sweep_resumes_without_redoing_fits(table, tmp_path, monkeypatch, capsys):
    out = tmp_path / "out.csv"
    with spawn("sweep", table, *GRID, "--out", out) as first:
        first.stdout.readline()
        first.send_signal(signal.SIGINT)
        assert (first.wait(PATIENCE), out.exists()) == (130, False)
    fitted = []
    run_job = table_grids.run_job
    monkeypatch.setattr(table_grids, "run_job", lambda *given: fitted.append(1) or run_job(*given))
    call("sweep", table, *GRID, "--out", out)
    assert len(fitted) == 8 - int(re.search(r"Resuming: (\d)", capsys.readouterr().err)[1])
    assert len(pd.read_csv(out)) == 8
    assert not list(tmp_path.glob(".*"))


@pytest.mark.slow
def test_dask_gives_the_local_results_though_a_worker_is_killed(table, tmp_path, monkeypatch):
    port = free_port()
    dask = [sys.executable, "-m"]
    address = f"tcp://127.0.0.1:{port}"
    flags = ["--host", "127.0.0.1", "--no-dashboard"]
    with ExitStack() as stack:
        scheduler = [
            *dask,
            "distributed.cli.dask_scheduler",
            "--port",
            port,
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        stack.enter_context(listening([*scheduler, *flags], port))
        workers = {}
        for name in ("doomed", "survivor"):
            own = free_port()
            folder = tmp_path / name
            folder.mkdir()
            command = [*dask, "distributed.cli.dask_worker", address, "--name", name, "--no-nanny"]
            command += ["--nthreads", 1, "--worker-port", own, "--local-directory", folder, *flags]
            workers[name] = stack.enter_context(listening(command, own, cwd=folder))
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2)

        def doomed_is_busy(dask_scheduler):
            return any(each.name == "doomed" and each.processing for each in dask_scheduler.workers.values())

        with spawn("sweep", table, *GRID, "--scheduler", address, "--out", tmp_path / "dask.csv") as remote:
            remote.stdout.readline()
            until(lambda: client.run_on_scheduler(doomed_is_busy))
            workers["doomed"].kill()
            assert remote.wait(PATIENCE) == 0
        call("sweep", table, *GRID, "--out", tmp_path / "local.csv")
        assert (tmp_path / "dask.csv").read_text() == (tmp_path / "local.csv").read_text()

        study = [
            "simulate",
            "--study",
            "mixtures",
            "--settings",
            "10x10",
            "--replicates",
            2,
            "--methods",
            "nhdp",
        ]
        call(*study, "--scheduler", address, "--out", tmp_path / "dask.csv")
        call(*study, "--out", tmp_path / "local.csv")
        assert (tmp_path / "dask.csv").read_text() == (tmp_path / "local.csv").read_text()

        def tasks_done(dask_scheduler):
            return dask_scheduler.n_tasks

        monkeypatch.setenv("NHDP_SCHEDULER", address)
        run = start()
        before = client.run_on_scheduler(tasks_done)
        sweep = start_grid(run, {"k0": ["1", "2"]})
        assert [sweep.run(number).wait(PATIENCE).state for number in (0, 1)] == ["done", "done"]
        assert client.run_on_scheduler(tasks_done) == before + 2


def test_the_count_model_needs_counts_that_match_the_densities(table, tmp_path):
    units = pd.read_csv(table, dtype={"id": str, "parent": str})
    for changed, cause in (
        (units.drop(columns="count"), "no column count"),
        (units.assign(area_km2=1), "proportion"),
    ):
        changed.to_csv(table, index=False)
        with pytest.raises(nhdp.InputError, match=cause):
            call("fit", table, "--set", "model=counts", "--out", tmp_path / "out.csv")


def later_table(table, share=1):
    """Another period of the same length, with this share of the incidents."""
    units = pd.read_csv(table, dtype={"id": str, "parent": str})
    counts = np.random.default_rng(0).poisson(share * units["count"])
    later = units.assign(count=counts, density=counts / units["area_km2"] / 6)
    later.to_csv(table.with_name("later.csv"), index=False)
    return table.with_name("later.csv"), np.sqrt(np.mean((later["density"] - units["density"]) ** 2))


def test_check_scores_five_estimates(table, tmp_path, capsys):
    later, raw_error = later_table(table)
    call("check", table, later, "--set", "draws=20", "--out", tmp_path / "scores.csv")
    out, err = capsys.readouterr()
    assert "predicts the later period best" in out and "months are missing" not in err
    scores = pd.read_csv(tmp_path / "scores.csv", index_col="estimate")
    assert (len(scores), scores["rmse"]["The raw map"]) == (5, pytest.approx(raw_error))


def test_check_refuses_one_period_as_both_and_warns_of_one_that_seems_to_lack_months(table, capsys):
    shuffled = table.with_name("copy.csv")
    pd.read_csv(table, dtype=str)[::-1].to_csv(shuffled, index=False)
    for twin in (table, shuffled):
        with pytest.raises(nhdp.InputError, match="have the same counts"):
            call("check", table, twin)
    call("check", table, later_table(table, share=0.5)[0], "--set", "draws=20")
    assert "the later density is 50% below the earlier one" in capsys.readouterr().err


def test_a_varied_preset_keeps_what_was_set(table, tmp_path):
    for name, changes in (("usual", []), ("pulled", ["--set", "k0=50"])):
        call(
            "sweep",
            table,
            "--vary",
            "preset=paper,script",
            "--set",
            "draws=10",
            *changes,
            "--out",
            tmp_path / f"{name}.csv",
        )
    assert (
        pd.read_csv(tmp_path / "pulled.csv")["rmse"] > 1.5 * pd.read_csv(tmp_path / "usual.csv")["rmse"]
    ).all()
