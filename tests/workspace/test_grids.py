from dataclasses import replace

import numpy as np
import pytest

import nhdp
from nhdp.model.settings import Settings
from nhdp.workspace import queue, reporting
from nhdp.workspace.execution import execute
from nhdp.workspace.fits import read_fit
from nhdp.workspace.grids import list_grids, start_grid
from nhdp.workspace.runs import kept_runs, list_runs
from nhdp.workspace.trials import try_settings
from nhdp.workspace.worker import next_ticket
from tests.processes import PATIENCE, the_worker, until
from tests.sample import sample_analysis
from tests.workspace.starting import QUICK, finished, sampling, start


def states(sweep):
    return [status.state for status in sweep.statuses()]


def test_settings_already_tried_come_from_the_store_and_are_not_listed(no_worker):
    run = finished()
    other = replace(QUICK, transform="log")
    trial = try_settings(run, other)
    execute(trial)
    assert (try_settings(run, other), try_settings(trial, QUICK), kept_runs()) == (trial, run, [run])
    run.delete()
    np.testing.assert_equal(trial.fit().columns(), sample_analysis(other).fit.columns())
    trial.keep()
    assert [each.record().name for each in kept_runs()] == [
        "Town: all incidents, 2019–2024 · transform = log"
    ]


def test_only_the_newest_trials_are_stored(no_worker, monkeypatch):
    monkeypatch.setattr("nhdp.workspace.trials.TRIALS_KEPT", 2)
    run = finished()
    trials = [try_settings(run, replace(QUICK, seed=seed)) for seed in range(3)]
    assert list_runs() == [trials[2], trials[1], run]


@pytest.mark.slow
def test_provisional_fits_change_nothing_and_go_with_the_result(no_worker, monkeypatch):
    monkeypatch.setattr(reporting, "_FIRST_PROVISIONAL_SECONDS", 0)
    monkeypatch.setattr(reporting, "_PROVISIONAL_GROWTH", 0)
    settings = Settings(draws=700)
    rough = []
    trial = try_settings(finished(), settings)
    offer = type(trial).offer
    monkeypatch.setattr(
        type(trial),
        "offer",
        lambda *given: (offer(*given), rough.append(read_fit(trial.latest_provisional()))),
    )
    execute(trial)
    assert rough[0].sweeps < rough[-1].sweeps
    assert np.corrcoef(rough[0].estimate, trial.fit().estimate)[0, 1] > 0.99
    assert np.array_equal(trial.fit().fine_draws, sample_analysis(settings).fit.fine_draws)
    assert trial.latest_provisional() is None


def test_a_sweep_reuses_fits_can_be_cancelled_and_resumes_the_rest(no_worker):
    run = finished()
    sweep = start_grid(run, {"seed": ["4", "5", "6"]})
    assert states(sweep) == ["done", "queued", "queued"]
    execute(sweep.run(1))
    sweep.cancel()
    assert (states(sweep), queue.waiting_ids()) == (["done", "done", "cancelled"], [])
    sweep.resume()
    assert queue.waiting_ids() == [sweep.run(2).id]
    sweep.run(1).keep()
    sweep.delete()
    assert (list_grids(), list_runs(), queue.waiting_ids()) == ([], [sweep.run(1), run], [])


def test_single_fits_go_first_and_sweeps_take_turns_and_leave_a_place_free(no_worker, monkeypatch):
    monkeypatch.setenv("NHDP_FITS_AT_ONCE", "3")
    run = finished()
    first, second = (start_grid(run, {name: ["1", "2"]}) for name in ("k0", "alpha0"))
    line = queue.tickets()
    assert [t.run_id for t in line] == [sweep.run(n).id for n in (0, 1) for sweep in (first, second)]
    assert (next_ticket(line, line[:1]), next_ticket(line, line[:2])) == (line[1], None)
    singles = start(), start()
    assert (singles[0].status().ahead, singles[1].status().ahead) == (0, 1)
    taken = next_ticket(queue.tickets(), line[:2])
    assert taken.run_id == singles[0].id
    assert next_ticket(queue.tickets(), [taken, *line[:2]]) is None


@pytest.mark.slow
def test_a_sweep_lets_a_single_fit_pass_and_outlives_its_worker(home):
    run = start()
    run.wait(PATIENCE)
    sweep = start_grid(run, {"draws": ["10", "10000000", "30"]})
    sampling(sweep.run(1))
    assert start().wait(PATIENCE).state == "done"
    made = (sweep.run(0).result_folder / "fit.npz").stat().st_mtime_ns
    the_worker(home).kill()
    until(lambda: (progress := sweep.run(1).status().progress) and progress.attempt == 2)
    sweep.run(1).cancel()
    until(lambda: states(sweep) == ["done", "cancelled", "done"])
    assert (sweep.run(0).result_folder / "fit.npz").stat().st_mtime_ns == made


def test_a_bad_sweep_leaves_nothing(no_worker):
    run = finished()
    with pytest.raises(nhdp.InputError, match="k0 is"):
        start_grid(run, {"k0": ["1", "-1"]})
    assert (list_grids(), list_runs()) == ([], [run])


def test_a_new_sweep_alternates_with_one_that_is_far_along(no_worker):
    run = finished()
    old = start_grid(run, {"k0": list("12345")})
    for number in range(3):
        queue.leave(old.run(number).id)
    new = start_grid(run, {"alpha0": list("12")})
    assert queue.waiting_ids() == [each.id for each in (old.run(3), new.run(0), old.run(4), new.run(1))]


def test_a_damaged_trial_is_fitted_again_and_the_oldest_can_be_a_baseline(no_worker, monkeypatch):
    monkeypatch.setattr("nhdp.workspace.trials.TRIALS_KEPT", 2)
    run = finished()
    other = replace(QUICK, seed=9)
    execute(trial := try_settings(run, other))
    (trial.result_folder / "fit.npz").write_bytes(b"PK cut")
    assert (trial.status().state, try_settings(run, other) == trial) == ("failed", False)
    assert try_settings(trial, replace(QUICK, seed=10)).status().state == "queued"
