"""Putting runs in line, or finding that they have been made already."""

from nhdp.analysis.job_kinds import JobKind, Options, kind_named
from nhdp.analysis.jobs import job_of
from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.geo.selection import Selection
from nhdp.model.settings import Settings
from nhdp.workspace import disk, hosting, journal, queue, storage
from nhdp.workspace.datasets import DatasetRecord, find_dataset
from nhdp.workspace.densities import write_densities
from nhdp.workspace.new_runs import Filler, made_now, new_record, sharing_densities, store_run
from nhdp.workspace.run_records import JobRecord, Purpose, RunRecord
from nhdp.workspace.runs import Run, list_runs, run_at
from nhdp.workspace.users import LOCAL_USER, User


def start_run(
    dataset: DatasetRecord,
    densities: Densities,
    settings: Settings,
    name: str = "",
    user: User = LOCAL_USER,
    purpose: Purpose = "kept",
) -> Run:
    """Store the densities with the settings, and put the fit in line."""
    job_of(densities, settings)  # refuses what can't be fitted, before anything is stored
    record = new_record(dataset, densities, settings, name).model_copy(update={"purpose": purpose})
    return enqueue(record, user, lambda folder: write_densities(folder, densities))


def start_job(
    kind: JobKind[Options],
    dataset: DatasetRecord,
    densities: Densities,
    options: Options,
    name: str = "",
    user: User = LOCAL_USER,
) -> Run:
    """Store the densities with the options, and put a job of any other kind than a fit in line.

    Args:
        kind: One that ``job_kinds.KINDS`` lists.
        dataset: The stored dataset that the densities were counted from.
        densities: What the job is about. The run keeps them.
        options: An instance of the kind's model of options.
        name: What lists call the run. By default, it says what was counted.
        user: Who will own the run.

    Example:
        run = start_job(kind, dataset, densities, kind.options())
        if run.wait().state == "done":
            tables = run.result().tables
    """
    fields = dict(new_record(dataset, densities, Settings(), name))
    fields |= {"kind": kind.name, "options": options.model_dump(mode="json", by_alias=True, round_trip=True)}
    return enqueue(JobRecord(**fields), user, lambda folder: write_densities(folder, densities))


def repeat_run(run: Run, user: User = LOCAL_USER, settings: Settings | None = None) -> Run:
    """A new run of the same kind, data and options. A fit can be given other ``settings``."""
    record = run.record()
    if settings:
        job_of(run.densities(), settings)
    changes = {"purpose": "kept", "settings": settings or record.settings}
    return enqueue(record.model_copy(update=changes), user, sharing_densities(run.folder))


def find_run(
    dataset_id: str, selection: Selection, settings: Settings, user: User = LOCAL_USER
) -> Run | None:
    """A run that has made, or is making, this very fit. One that waits in a grid would be too slow."""
    wanted = (dataset_id, selection, settings)
    for run in list_runs(user):
        record = run.readable_record()
        if record and (record.dataset_id, record.selection, record.settings) == wanted:
            status = run.status()
            if status.state == "done" or (status.active and record.purpose != "sweep"):
                return run
    return None


def check_may_start(user: User) -> None:
    """Refuse a viewer, a user with too many jobs in line, or a full workspace. A grid is one job."""
    if not user.is_analyst:
        raise InputError("Only analysts can start fits. Ask one of them, or the host.")
    jobs = {
        ticket.grid_id or ticket.run_id
        for ticket in queue.tickets()
        if (record := run_at(ticket.run_id).readable_record()) and record.owner == user.name
    }
    if len(jobs) >= hosting.jobs_per_user(user.signed_in):
        raise InputError(
            f"You have {len(jobs)} in line already, which is the most that one user may. Wait for a fit or "
            "sweep to end, or cancel one."
        )
    disk.check_quota()


def enqueue(record: RunRecord, user: User, fill: Filler) -> Run:
    """Store a new run as the user's own, and put it in line for the worker."""
    check_may_start(user)
    if isinstance(record, JobRecord):
        _check_job(record, user)
    run = store_run(storage.new_id(), record.model_copy(update=made_now(user)), fill)
    with storage.writable():
        queue.join(run.id)
        queue.ensure_worker()
    journal.note(f"{record.kind} asked", run=run.id, user=user.name, purpose=record.purpose)
    return run


def _check_job(record: JobRecord, user: User) -> None:
    """Refuse a job that the worker could not do, or that would read rows which are not the user's."""
    kind = kind_named(record.kind)
    record.options_for(kind)
    if kind.needs_rows and find_dataset(record.dataset_id, user) is None:
        raise InputError(
            f"This job needs the rows of {record.dataset_name}, which is not one of your stored datasets. "
            "Add its files, and start from those."
        )
