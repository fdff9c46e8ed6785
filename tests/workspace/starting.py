"""Runs of the sample city."""

from nhdp.model.settings import Settings
from nhdp.workspace import queue
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.users import LOCAL_USER
from tests.processes import until
from tests.sample import sample_densities

DATASET = DatasetRecord(id="city", name="Town", synthetic=True)
QUICK = Settings(draws=20, seed=4)
ENDLESS = Settings(draws=10**7)


def start(settings=QUICK, name="", user=LOCAL_USER):
    return start_run(DATASET, sample_densities(), settings, name, user)


def finished(settings=QUICK, name="", user=LOCAL_USER):
    """Fitted in this process, for tests that have no worker."""
    run = start(settings, name, user)
    execute(run)
    queue.leave(run.id)
    return run


def sampling(run):
    return until(lambda: (progress := run.status().progress) and progress.stage == "sampling" and progress)
