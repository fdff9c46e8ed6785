"""The sample city's usual fit, which ships with it, so that a first map doesn't wait for the compiler."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from nhdp import folders
from nhdp.analysis.jobs import job_of
from nhdp.geo.densities import Densities
from nhdp.model.settings import Settings
from nhdp.workspace import storage
from nhdp.workspace.datasets import SAMPLE_ID, DatasetRecord
from nhdp.workspace.densities import write_densities
from nhdp.workspace.fits import read_fit, read_fit_record, write_fit
from nhdp.workspace.launching import check_may_start
from nhdp.workspace.new_runs import made_now, new_record, store_run
from nhdp.workspace.runs import Run
from nhdp.workspace.users import User

_NOTE = "This fit was made in advance, and came with nhdp. Any other is made on this computer."


def add_sample_run(
    dataset: DatasetRecord, densities: Densities, settings: Settings, user: User
) -> Run | None:
    """Store the fit that ships as a finished run. Gives None unless it is of these counts and settings."""
    if dataset.id != SAMPLE_ID:
        return None
    fit = read_fit(folders.SAMPLE_FIT)
    asked = job_of(densities, settings).observations.y
    same_counts = len(asked) == len(fit.estimate) and np.allclose(fit.observations.y, asked)
    if fit.settings != settings or not same_counts:
        return None
    check_may_start(user)

    def fill(folder: Path) -> None:
        write_densities(folder, replace(densities, notes=(*densities.notes, _NOTE)))
        (folder / "result").mkdir()
        write_fit(folder / "result", fit, read_fit_record(folders.SAMPLE_FIT).seconds)

    record = new_record(dataset, densities, settings).model_copy(update=made_now(user))
    return store_run(storage.new_id(), record, fill)
