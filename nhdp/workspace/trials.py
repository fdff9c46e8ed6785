"""Trials: fits made to try other settings. They are not listed, and the oldest are deleted."""

from nhdp.analysis.jobs import job_of
from nhdp.model.settings import Settings
from nhdp.workspace.launching import enqueue, find_run
from nhdp.workspace.new_runs import sharing_densities
from nhdp.workspace.run_names import varied_name
from nhdp.workspace.runs import Run, list_runs
from nhdp.workspace.users import LOCAL_USER, User

TRIALS_KEPT = 100  # for each user


def try_settings(run: Run, settings: Settings, user: User = LOCAL_USER) -> Run:
    """The run's data under other settings: from the store, or else as a new trial."""
    record = run.record()
    if settings == record.settings:
        return run
    if found := find_run(record.dataset_id, record.selection, settings, user):
        return found
    job_of(run.densities(), settings)
    _forget_old_trials(user, sparing=run)
    trial = record.model_copy(
        update={"settings": settings, "purpose": "trial", "name": varied_name(record, settings)}
    )
    return enqueue(trial, user, sharing_densities(run.folder))


def _forget_old_trials(user: User, sparing: Run) -> None:
    """Make room for one more trial."""
    own = [
        run
        for run in list_runs(user)
        if (record := run.readable_record()) and (record.purpose, record.owner) == ("trial", user.name)
    ]
    for run in own[TRIALS_KEPT - 1 :]:
        if run != sparing:
            run.delete()
