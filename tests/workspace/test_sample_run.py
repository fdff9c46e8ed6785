from dataclasses import replace

import numpy as np
import pytest

from nhdp.analysis.jobs import usual_settings
from nhdp.geo import Selection
from nhdp.workspace import queue
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.sample_run import add_sample_run
from nhdp.workspace.users import LOCAL_USER
from tests.sample import sample_analysis, sample_densities

pytestmark = pytest.mark.slow
USUAL = usual_settings(has_counts=True)


def test_the_fit_that_ships_is_what_a_fresh_one_gives():
    run = add_sample_run(sample_dataset(), sample_densities(), USUAL, LOCAL_USER)
    fresh = sample_analysis(USUAL).fit
    assert run.status().state == "done" and run.fit().converged and not queue.tickets()
    assert np.abs((run.fit().estimate - fresh.estimate) / fresh.estimate_sd).max() < 0.25
    assert "made in advance" in run.densities().notes[-1]


def test_it_is_never_used_for_other_counts_or_settings():
    record = sample_dataset()
    thefts = load_dataset(record.id).densities(Selection(where={"offence": ("Theft",)}))
    assert add_sample_run(record, thefts, USUAL, LOCAL_USER) is None
    assert add_sample_run(record, sample_densities(), replace(USUAL, seed=1), LOCAL_USER) is None
