"""The densities that a run keeps, as plain files. They hold no single incidents."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nhdp.errors import Note, stake_of
from nhdp.geo.densities import Densities
from nhdp.geo.ledger import Ledger
from nhdp.geo.periods import EARLIEST, Resolution
from nhdp.geo.profile import Profile
from nhdp.geo.quality_checks import without_points
from nhdp.geo.selection import Selection
from nhdp.workspace import storage, validation
from nhdp.workspace.geographies import read_geography, write_geography
from nhdp.workspace.notes import NotedRecord, note_fields
from nhdp.workspace.places import FEATURES, WORDS

BY_STEP = "densities_by_step.npz"
_PROFILE = "densities_profile.npz"
OPTIONAL_FILES = (BY_STEP, _PROFILE, WORDS, FEATURES)  # the first release had none of them
_TABLES = ("fine", "coarse", "left_out", "history", "timeline")

# Each array's kind of value and its axes, as ``validation.check_arrays`` takes them.
_PROFILE_AXES = {
    "offence_names": ("U", "offence?"),
    "offences": ("f", "fine offence?"),
    "weekdays": ("f", "fine weekday?"),
    "hours": ("f", "fine hour?"),
    "points": ("i", "fine point"),
    "at_points": ("f", "fine point"),
}


class _DensitiesRecord(NotedRecord):
    selection: Selection
    ledger: Ledger
    start: date
    end: date
    years: float
    unit: str
    step: Resolution
    source: str = ""
    subject: str = ""


def write_densities(folder: Path, densities: Densities) -> None:
    """Write densities into an existing folder, which the caller makes atomic."""
    write_geography(folder, replace(densities.geography, measures=pd.DataFrame()))
    for table in _TABLES:
        getattr(densities, table).to_parquet(folder / f"densities_{table}.parquet", index=False)
    if densities.by_step is not None:
        arrays: dict[str, Any] = {} if densities.covered is None else {"covered": densities.covered}
        np.savez_compressed(folder / BY_STEP, counts=densities.by_step, **arrays)
    if densities.profile:
        np.savez_compressed(folder / _PROFILE, allow_pickle=False, **densities.profile._asdict())
    kept = replace(densities, notes=without_points(densities.notes))
    if not kept.has_period:  # format 1 has no way to say so
        kept = replace(kept, start=EARLIEST, end=EARLIEST, years=1.0 if kept.source else 0.0)
    record = _DensitiesRecord.model_validate(kept, from_attributes=True)
    storage.write_record(folder / "densities.json", record.model_copy(update=note_fields(kept.notes)))


def density_files(folder: Path) -> list[Path]:
    """The files that ``write_densities`` always makes."""
    names = ["geography.json", "shapes_fine.parquet", "shapes_coarse.parquet", "densities.json"]
    return [folder / name for name in (*names, *(f"densities_{table}.parquet" for table in _TABLES))]


def read_densities(folder: Path) -> Densities:
    """The densities stored in a run's or a grid's folder."""
    record = storage.read_record(folder / "densities.json", _DensitiesRecord)
    facts = dict(record)
    del facts["format_version"], facts["stakes"]
    if record.source or record.selection.column:  # these have no period, whatever was stored for one
        facts |= {"start": None, "end": None, "years": None}
    facts["notes"] = tuple(map(_without_flags, record.weighed_notes()))
    with storage.intact(folder):
        tables = {table: pd.read_parquet(folder / f"densities_{table}.parquet") for table in _TABLES}
        units = len(tables["fine"])
        if (folder / BY_STEP).exists():
            facts |= _read_by_step(folder / BY_STEP, units, steps=len(tables["timeline"]))
        if (folder / _PROFILE).exists():
            facts["profile"] = _read_profile(folder / _PROFILE, units)
        return Densities(geography=read_geography(folder), **tables, **facts)


def _without_flags(note: str) -> str:
    """The note less the command's flags, which the first release stored in it."""
    return Note.of(note.replace(" (--no-piles)", "").replace(" (--once)", ""), stake_of(note))


def _read_by_step(path: Path, units: int, steps: int) -> dict[str, Any]:
    lengths = {"fine": units, "step": steps}
    validation.check_arrays(path, {"counts": ("f", "fine step")}, lengths)
    with np.load(path, allow_pickle=False) as arrays:
        fields = {"by_step": arrays["counts"]}
        if "covered" in arrays:
            validation.check_arrays(path, {"covered": ("f", "fine step")}, lengths)
            fields["covered"] = arrays["covered"]
    return fields


def _read_profile(path: Path, units: int) -> Profile:
    validation.check_arrays(path, _PROFILE_AXES, {"fine": units})
    with np.load(path, allow_pickle=False) as arrays:
        return Profile(*(arrays[name] for name in Profile._fields))
