import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from nhdp.experiments import replicates
from nhdp.experiments.measures import MEASURES, coarse_estimates, measure
from nhdp.experiments.replicates import KEY, plan, run_replicate, run_replicates
from nhdp.experiments.scores import compare, read_summary, replicate_table, summary_table
from nhdp.experiments.studies import Setting
from nhdp.experiments.synthetic import Partitions

SMALL = Setting("mixtures", 6, 8)


def test_the_measures_of_a_worked_example():
    truth = Partitions(np.array([0, 0, 1, 1]), np.zeros(4), np.array([0, 1]), np.array([1.0, 2.0]))
    answer = Partitions(
        np.array([0, 1, 0, 1]), np.array([0, 0, 0, 4.0]), np.array([0, 0]), np.array([4.0, 5])
    )
    assert measure(answer, truth) == {"fine_rmse": 2, "fine_vi": 2, "coarse_rmse": 3, "coarse_vi": 1}
    assert set(measure(truth, truth).values()) == {0}


def test_a_coarse_estimate_averages_its_cluster_in_each_draw():
    # averages 1, 3 and 8
    y = np.array([0, 2, 3, 3, 7, 9.0])
    parent = np.repeat([0, 1, 2], 2)
    draws = np.array([[[0, 0, 1], [2, 2, 2]]], np.uint8)
    assert coarse_estimates(y, parent, draws).tolist() == [3, 3, 6]


@pytest.mark.slow
def test_a_replicate_gives_the_same_result_wherever_it_runs():
    work = plan([SMALL], ["nhdp", "ndp", "kmeans", "hdp", "dp"], 1, seed=4, draws=20)
    with ThreadPoolExecutor(3) as threads:
        together = replicate_table(run_replicates(work, threads))
    alone = [pickle.loads(pickle.dumps(run_replicate(pickle.loads(pickle.dumps(job))))) for job in work]
    pd.testing.assert_frame_equal(together, replicate_table(alone), check_exact=True)
    assert together.coarse_vi.isna().tolist() == [False, False, False, True, True]
    assert together.converged.isna().tolist() == [False, False, True, False, False]


def test_stopping_drops_the_replicates_that_wait(monkeypatch):
    started = []
    monkeypatch.setattr(replicates, "usable_cores", lambda: 1)
    monkeypatch.setattr(replicates, "run_replicate", lambda job: started.append(run_replicate(job)))

    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_replicates(plan([SMALL], ["nhdp"], 100, draws=10), progress=stop)
    assert len(started) < 50


def test_a_verdict_needs_two_standard_errors_of_the_difference():
    key = dict(zip(KEY, ("mixtures", 10, 10, "nHDP"), strict=True))
    scores = pd.DataFrame([key | dict.fromkeys(MEASURES, value) | {"converged": True} for value in (17, 23)])
    ours = summary_table(scores)  # 20 ± 3, which against ± 4 makes a margin of 10
    means = dict(zip(MEASURES, (9.9, 10.1, 29.9, 30.1), strict=True))
    theirs = pd.DataFrame([key | means | {f"{name}_se": 4 for name in MEASURES}])
    assert compare(ours, theirs).verdict.tolist() == ["worse", "level", "level", "better"]


def test_a_short_study_is_no_worse_than_the_published_one(shared):
    outcomes = run_replicates(plan([Setting("mixtures", 50, 10)], ["nhdp"], 20, draws=100))
    published = read_summary(shared / "reference" / "published_simulations.csv")
    verdicts = compare(summary_table(replicate_table(outcomes)), published).set_index("measure").verdict
    assert len(verdicts) == 4 and "worse" not in set(verdicts) and verdicts["coarse_vi"] == "better"
