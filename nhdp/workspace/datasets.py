"""Stored datasets, and the densities that a run keeps."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import filelock
import geopandas as gpd
import numpy as np
import pandas as pd
import pydantic

from nhdp import folders
from nhdp.errors import InputError, Note, stake_of
from nhdp.geo import (
    Dataset,
    Densities,
    Geography,
    Ledger,
    LevelNames,
    Selection,
    build_geography,
    open_table,
    read_incidents,
    read_layer,
)
from nhdp.geo.periods import EARLIEST, Period, Resolution
from nhdp.geo.profile import Profile
from nhdp.geo.quality_checks import without_points
from nhdp.geo.rows import OPTIONAL_ARRAYS, Category, Rows
from nhdp.reading.sources import with_context_layers
from nhdp.wording import sentence_case
from nhdp.workspace import disk, journal, storage, validation
from nhdp.workspace.places import FEATURES, WORDS, read_places, write_places
from nhdp.workspace.users import LOCAL_USER, User

SAMPLE_ID = "sample-city"
SAMPLE_NAME = "Sample city (synthetic)"
UNTOLD_NAME = "Incidents"
BY_STEP = "densities_by_step.npz"
_PROFILE = "densities_profile.npz"
OPTIONAL_FILES = (BY_STEP, _PROFILE, WORDS, FEATURES)  # the first release had none of them
_PROFILE_AXES = {
    "offence_names": ("U", "offence?"),
    "offences": ("f", "fine offence?"),
    "weekdays": ("f", "fine weekday?"),
    "hours": ("f", "fine hour?"),
    "points": ("i", "fine point"),
    "at_points": ("f", "fine point"),
}
_EMPTY_WORDS = ("to", "in", "present", "data", "export", "final", "copy", "all", "csv", "part", "rows", "ytd")
_TABLES = ("fine", "coarse", "left_out", "history", "timeline")


class DatasetRecord(storage.Record):
    """What the list shows. ``problem`` says why a dataset can't be opened; it can still be deleted."""

    id: str
    name: str
    synthetic: bool = False
    problem: str | None = None
    owner: str = ""

    @property
    def label(self) -> str:
        return labelled(self.name, self.synthetic)


def labelled(name: str, synthetic: bool) -> str:
    """The name, saying that the data is synthetic if it is."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name


def name_from_files(files: Sequence[str]) -> str:
    """The words that all the files' names have, less dates, codes and what every export is called."""
    words = [re.findall(r"[^\W_]+", re.sub(r"(\.[A-Za-z]{2,7})+(?=$| \(|\))", "", file)) for file in files]
    kept = (
        [word for word in words[0] if word.isalpha() and all(word in other for other in words)]
        if words
        else []
    )
    return sentence_case(" ".join(word for word in kept if word.lower() not in _EMPTY_WORDS)) or UNTOLD_NAME


class _NotedRecord(storage.Record):
    notes: tuple[str, ...]
    stakes: tuple[float, ...] = ()  # of each note. Earlier releases stored none.

    def weighed_notes(self) -> tuple[str, ...]:
        if len(self.stakes) != len(self.notes):
            return self.notes
        return tuple(map(Note.of, self.notes, self.stakes))


def _noted(notes: tuple[str, ...]) -> dict[str, Any]:
    return {"notes": notes, "stakes": tuple(map(stake_of, notes))}


class _GeographyRecord(_NotedRecord):
    names: LevelNames
    unmatched: tuple[tuple[str, str, str], ...] = ()


class _RowsRecord(_NotedRecord):
    resolution: Resolution
    labels: dict[str, tuple[str, ...]]
    count_columns: tuple[str, ...]
    malformed: int
    offence_column: str | None
    files: tuple[str, ...]
    stated_period: Period | None = None
    recorded: Period | None = None
    facts: dict[str, str] = pydantic.Field(default_factory=dict)
    recipe: dict[str, Any] = pydantic.Field(default_factory=dict)
    usual: dict[str, tuple[str, ...]] = pydantic.Field(default_factory=dict)


class _DensitiesRecord(_NotedRecord):
    selection: Selection
    ledger: Ledger
    start: date
    end: date
    years: float
    unit: str
    step: Resolution
    source: str = ""
    subject: str = ""


def list_datasets(include_damaged: bool = False, user: User = LOCAL_USER) -> list[DatasetRecord]:
    """The newest first, and the sample city last."""
    records = []
    for dataset_id in sorted(storage.stored_ids(_root()), key=lambda found: found == SAMPLE_ID):
        try:
            records.append(dataset_record(dataset_id))
        except InputError as error:
            if include_damaged:
                records.append(DatasetRecord(id=dataset_id, name=dataset_id, problem=str(error)))
    return [record for record in records if user.may_change(None if record.problem else record.owner)]


def find_dataset(dataset_id: str, user: User = LOCAL_USER) -> DatasetRecord | None:
    """None if it is gone, or is not this user's to use."""
    return next((each for each in list_datasets(user=user) if each.id == dataset_id), None)


def dataset_record(dataset_id: str) -> DatasetRecord:
    record = storage.read_record(dataset_folder(dataset_id) / "dataset.json", DatasetRecord)
    # A folder that was copied or restored under another name goes by that name.
    return record.model_copy(update={"id": dataset_id})


def save_dataset(
    name: str, dataset: Dataset, synthetic: bool = False, user: User = LOCAL_USER
) -> DatasetRecord:
    if not name.strip():
        raise InputError("The dataset has no name. Give it one.")
    disk.check_quota(adding=dataset.rows.day.nbytes + dataset.rows.place.nbytes)
    record = DatasetRecord(id=storage.new_id(), name=name.strip(), synthetic=synthetic, owner=user.name)
    _save(record, dataset)
    journal.note("dataset added", dataset=record.id, user=user.name, rows=len(dataset.rows.day))
    return record


def load_dataset(dataset_id: str) -> Dataset:
    folder = dataset_folder(dataset_id)
    record = storage.read_record(folder / "rows.json", _RowsRecord)
    with storage.intact(folder), np.load(folder / "rows.npz", allow_pickle=False) as arrays:
        rows = Rows(
            arrays["day"],
            arrays["place"],
            arrays.get("points"),
            record.resolution,
            {
                name: Category(arrays[f"category_{i}"], labels)
                for i, (name, labels) in enumerate(record.labels.items())
            },
            {name: arrays[f"count_{i}"] for i, name in enumerate(record.count_columns)},
            record.malformed,
            stated_period=record.stated_period,
            **{name: arrays.get(name) for name in OPTIONAL_ARRAYS},
        )
        return Dataset(
            read_geography(folder),
            rows,
            record.offence_column,
            record.files,
            record.weighed_notes(),
            record.recorded,
            record.facts,
            record.recipe,
            record.usual,
        )


def delete_dataset(dataset_id: str) -> None:
    """Runs keep their own densities, so they outlive the dataset."""
    if storage.is_id(dataset_id):
        with storage.writable():
            storage.remove_folder(_root() / dataset_id)


def sample_dataset() -> DatasetRecord:
    """The synthetic city that ships with nhdp, imported on first use."""
    with storage.writable():
        _root().mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(_root() / ".sample.lock"):
            try:
                return dataset_record(SAMPLE_ID)
            except InputError:
                delete_dataset(SAMPLE_ID)
            files = folders.SAMPLE_CITY
            layers = read_layer(files / "block_groups.geojson"), read_layer(files / "tracts.geojson")
            around = {name: [files / file] for name, file in folders.SAMPLE_CONTEXT_LAYERS.items()}
            tables = [open_table(path) for path in sorted(files.glob("incidents_*.csv.gz"))]
            dataset = read_incidents(tables, with_context_layers(build_geography(*layers), around))
            return _save(DatasetRecord(id=SAMPLE_ID, name=SAMPLE_NAME, synthetic=True), dataset)


def write_densities(folder: Path, densities: Densities) -> None:
    """Plain files into an existing folder, which the caller makes atomic."""
    _write_geography(folder, replace(densities.geography, measures=pd.DataFrame()))
    for table in _TABLES:
        getattr(densities, table).to_parquet(folder / f"densities_{table}.parquet", index=False)
    if densities.by_step is not None:
        arrays: dict[str, Any] = {} if densities.covered is None else {"covered": densities.covered}
        np.savez_compressed(folder / BY_STEP, counts=densities.by_step, **arrays)
    if densities.profile:
        np.savez_compressed(folder / _PROFILE, allow_pickle=False, **densities.profile._asdict())
    kept = replace(densities, notes=without_points(densities.notes))
    if not kept.has_period:  # format 1 has no way to say so
        kept = replace(kept, start=EARLIEST, end=EARLIEST, years=float(bool(kept.source)))
    record = _DensitiesRecord.model_validate(kept, from_attributes=True)
    storage.write_record(folder / "densities.json", record.model_copy(update=_noted(kept.notes)))


def density_files(folder: Path) -> list[Path]:
    """Those that ``write_densities`` always makes."""
    names = ["geography.json", "shapes_fine.parquet", "shapes_coarse.parquet", "densities.json"]
    return [folder / name for name in (*names, *(f"densities_{table}.parquet" for table in _TABLES))]


def read_densities(folder: Path) -> Densities:
    record = storage.read_record(folder / "densities.json", _DensitiesRecord)
    facts = dict(record)
    del facts["format_version"], facts["stakes"]
    if facts["source"] or facts["selection"].column:
        facts |= dict.fromkeys(("start", "end", "years"))
    # The first release stored these notes with the command's flags in them.
    facts["notes"] = tuple(
        Note.of(note.replace(" (--no-piles)", "").replace(" (--once)", ""), stake_of(note))
        for note in record.weighed_notes()
    )
    with storage.intact(folder):
        tables = {table: pd.read_parquet(folder / f"densities_{table}.parquet") for table in _TABLES}
        if (folder / BY_STEP).exists():
            lengths = {"fine": len(tables["fine"]), "step": len(tables["timeline"])}
            validation.check_arrays(folder / BY_STEP, {"counts": ("f", "fine step")}, lengths)
            with np.load(folder / BY_STEP, allow_pickle=False) as arrays:
                facts["by_step"] = arrays["counts"]
                if "covered" in arrays:
                    validation.check_arrays(folder / BY_STEP, {"covered": ("f", "fine step")}, lengths)
                    facts["covered"] = arrays["covered"]
        if (folder / _PROFILE).exists():
            validation.check_arrays(folder / _PROFILE, _PROFILE_AXES, {"fine": len(tables["fine"])})
            with np.load(folder / _PROFILE, allow_pickle=False) as arrays:
                facts["profile"] = Profile(*(arrays[name] for name in Profile._fields))
        return Densities(geography=read_geography(folder), **tables, **facts)


def _save(record: DatasetRecord, dataset: Dataset) -> DatasetRecord:
    rows = dataset.rows
    # Arrays go by position, since column names are the user's text.
    arrays: dict[str, Any] = {"day": rows.day, "place": rows.place}
    arrays |= {} if rows.points is None else {"points": rows.points}
    arrays |= rows.optional_arrays()
    arrays |= {f"category_{i}": category.codes for i, category in enumerate(rows.categories.values())}
    arrays |= {f"count_{i}": counts for i, counts in enumerate(rows.counts.values())}
    facts = _RowsRecord(
        resolution=rows.resolution,
        labels={name: category.labels for name, category in rows.categories.items()},
        count_columns=tuple(rows.counts),
        malformed=rows.malformed,
        offence_column=dataset.offence_column,
        files=dataset.files,
        stated_period=rows.stated_period,
        recorded=dataset.recorded,
        facts=dataset.facts,
        recipe=dataset.recipe,
        usual=dataset.usual,
        **_noted(dataset.row_notes),
    )
    with storage.writable(), storage.atomic(_root() / record.id) as draft:
        draft.mkdir()
        _write_geography(draft, dataset.geography)
        np.savez(draft / "rows.npz", allow_pickle=False, **arrays)
        storage.write_record(draft / "rows.json", facts)
        storage.write_record(draft / "dataset.json", record)
    return record


def _write_geography(folder: Path, geography: Geography) -> None:
    geography.fine.to_parquet(folder / "shapes_fine.parquet", index=False)
    geography.coarse.to_parquet(folder / "shapes_coarse.parquet", index=False)
    if not geography.measures.empty:
        geography.measures.to_parquet(folder / "measures.parquet", index=False)
    write_places(folder, geography.places)
    record = _GeographyRecord(names=geography.names, unmatched=geography.unmatched, **_noted(geography.notes))
    storage.write_record(folder / "geography.json", record)


def read_geography(folder: Path) -> Geography:
    record = storage.read_record(folder / "geography.json", _GeographyRecord)
    fine, coarse = (gpd.read_parquet(folder / f"shapes_{level}.parquet") for level in ("fine", "coarse"))
    measures = folder / "measures.parquet"
    return Geography(
        fine,
        coarse,
        record.names,
        record.weighed_notes(),
        pd.read_parquet(measures) if measures.exists() else pd.DataFrame(),
        read_places(folder),
        record.unmatched,
    )


def _root() -> Path:
    return folders.workspace_folder() / "datasets"


def dataset_folder(dataset_id: str) -> Path:
    if not (storage.is_id(dataset_id) and (_root() / dataset_id).is_dir()):
        raise InputError("That dataset is no longer stored. Choose another, or add its files again.")
    return _root() / dataset_id
