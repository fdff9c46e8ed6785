"""Making a new run's record and folder."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.model.settings import Settings
from nhdp.version import __version__
from nhdp.workspace import storage
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.densities import OPTIONAL_FILES, density_files
from nhdp.workspace.run_names import default_name
from nhdp.workspace.run_records import RunRecord, checked_name
from nhdp.workspace.runs import Run, run_at
from nhdp.workspace.users import LOCAL_USER, User

Filler = Callable[
    [Path], None
]  # writes a run's files, other than its record, into the folder that it is given


def new_record(dataset: DatasetRecord, densities: Densities, settings: Settings, name: str = "") -> RunRecord:
    """The record of a fit of these densities. Without a ``name``, it gets the default one."""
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


def made_now(user: User) -> dict[str, Any]:
    """The fields of a record that say when, and by whom, its run was made."""
    return {"created": datetime.now(UTC), "nhdp_version": __version__, "owner": user.name, "published": False}


def sharing_densities(source: Path) -> Filler:
    """A filler that gives a folder the densities stored in ``source``, without copying them if it can."""

    def fill(folder: Path) -> None:
        needed = density_files(source)
        if not all(file.exists() for file in needed):
            raise InputError(
                f"A file in {source.name} is missing. Restore it from a backup, or start afresh."
            )
        optional = [source / name for name in OPTIONAL_FILES if (source / name).exists()]
        storage.share_files([*needed, *optional], folder)

    return fill


def store_run(run_id: str, record: RunRecord, fill: Filler) -> Run:
    """Make a run's folder, whole or not at all. It is not put in line."""
    run = run_at(run_id)
    with storage.writable(), storage.atomic(run.folder) as draft:
        draft.mkdir()
        fill(draft)
        storage.write_record(draft / "run.json", record)
    return run
