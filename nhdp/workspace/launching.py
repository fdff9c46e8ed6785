"""Starting runs, or finding that they have been made already."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from nhdp import __version__
from nhdp.analysis.jobs import job_of
from nhdp.errors import InputError
from nhdp.geo import Densities, Selection
from nhdp.geo.levels import regrouped
from nhdp.geo.places.gazetteer import Places
from nhdp.model.settings import UNUSED, Settings
from nhdp.wording import sentence_case
from nhdp.workspace import disk, hosting, journal, queue, storage
from nhdp.workspace.datasets import (
    OPTIONAL_FILES,
    UNTOLD_NAME,
    DatasetRecord,
    dataset_folder,
    density_files,
    read_geography,
    write_densities,
)
from nhdp.workspace.places import write_places
from nhdp.workspace.run_records import LONGEST_NAME, Purpose, RunRecord, checked_name
from nhdp.workspace.runs import Run, list_runs, run_at
from nhdp.workspace.users import LOCAL_USER, User

TRIALS_KEPT = 100  # for each user


def start_run(
    dataset: DatasetRecord,
    densities: Densities,
    settings: Settings,
    name: str = "",
    user: User = LOCAL_USER,
    purpose: Purpose = "kept",
) -> Run:
    """Store the densities with the settings, and put the fit in line."""
    job_of(densities, settings)
    record = new_record(dataset, densities, settings, name).model_copy(update={"purpose": purpose})
    return enqueue(record, user, lambda folder: write_densities(folder, densities))


def repeat_run(run: Run, user: User = LOCAL_USER, settings: Settings | None = None) -> Run:
    """A new run of the same data, and the same settings unless others are given."""
    record = run.record()
    if settings:
        job_of(run.densities(), settings)
    changes = {"purpose": "kept", "settings": settings or record.settings}
    return enqueue(record.model_copy(update=changes), user, sharing_densities(run.folder))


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


def find_run(
    dataset_id: str, selection: Selection, settings: Settings, user: User = LOCAL_USER
) -> Run | None:
    """A run that has made, or is making, this very fit. One that waits in a grid would be too slow."""
    for run in list_runs(user):
        record = run.readable_record()
        if record and (record.dataset_id, record.selection, record.settings) == (
            dataset_id,
            selection,
            settings,
        ):
            status = run.status()
            if status.state == "done" or (status.active and record.purpose != "sweep"):
                return run
    return None


def new_record(dataset: DatasetRecord, densities: Densities, settings: Settings, name: str = "") -> RunRecord:
    return RunRecord(
        name=checked_name(name.strip() or default_name(dataset, densities)),
        dataset_id=dataset.id,
        dataset_name=dataset.name,
        synthetic=dataset.synthetic,
        selection=densities.selection,
        names=densities.geography.names,
        fine_units=len(densities.fine),
        coarse_units=len(densities.coarse),
        settings=settings,
        **made_now(LOCAL_USER),
    )


def default_name(dataset: DatasetRecord, densities: Densities) -> str:
    """What was counted, and when, unless the dataset's name says so."""
    name = f"{dataset.name}: {densities.describe_selection()}"
    years = ""
    if dataset.name == UNTOLD_NAME:
        name = sentence_case(densities.describe_selection())
        name = name if name[:1].isalpha() else f"{UNTOLD_NAME}, {name}"
    if densities.has_period and not (densities.selection.start or densities.selection.end):
        years = densities.period.in_brief()
    return (name if years in name.replace("-", "–") else f"{name}, {years}")[:LONGEST_NAME]


def give_places(dataset_id: str, places: Places, user: User = LOCAL_USER) -> None:
    """To a dataset, and to the user's runs of it."""
    runs = [
        run
        for run in list_runs(user)
        if (record := run.readable_record()) and record.dataset_id == dataset_id and run.belongs_to(user)
    ]
    with storage.writable():
        write_places(folder := dataset_folder(dataset_id), places)
        named = read_geography(folder)
        for run in runs:
            levels = run.record().selection.levels
            write_places(run.folder, regrouped(named, levels)[0].places if levels else places)
    journal.note("names added", dataset=dataset_id, user=user.name)


def varied_name(record: RunRecord, settings: Settings) -> str:
    differences = record.settings.differences(settings)
    changes = ", ".join(f"{name} = {after}" for name, (_, after) in differences.items() if after != UNUSED)
    return f"{record.name[: LONGEST_NAME // 2]} · {changes}"[:LONGEST_NAME].removesuffix(" · ")


def made_now(user: User) -> dict[str, Any]:
    return {"created": datetime.now(UTC), "nhdp_version": __version__, "owner": user.name, "published": False}


def check_may_start(user: User) -> None:
    """A grid is one job, however many fits it has."""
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


def sharing_densities(source: Path) -> Callable[[Path], None]:
    def fill(folder: Path) -> None:
        files = density_files(source)
        if not all(file.exists() for file in files):
            raise InputError(
                f"A file in {source.name} is missing. Restore it from a backup, or start afresh."
            )
        storage.share_files([*files, *filter(Path.exists, map(source.joinpath, OPTIONAL_FILES))], folder)

    return fill


def store_run(run_id: str, record: RunRecord, fill: Callable[[Path], None]) -> Run:
    run = run_at(run_id)
    with storage.writable(), storage.atomic(run.folder) as draft:
        draft.mkdir()
        fill(draft)
        storage.write_record(draft / "run.json", record)
    return run


def enqueue(record: RunRecord, user: User, fill: Callable[[Path], None]) -> Run:
    check_may_start(user)
    run = store_run(storage.new_id(), record.model_copy(update=made_now(user)), fill)
    with storage.writable():
        queue.join(run.id)
        queue.ensure_worker()
    journal.note("fit asked", run=run.id, user=user.name, purpose=record.purpose)
    return run


def _forget_old_trials(user: User, sparing: Run) -> None:
    own = [
        run
        for run in list_runs(user)
        if (record := run.readable_record()) and (record.purpose, record.owner) == ("trial", user.name)
    ]
    for run in own[TRIALS_KEPT - 1 :]:
        if run != sparing:
            run.delete()
