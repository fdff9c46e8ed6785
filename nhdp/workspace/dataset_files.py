"""A dataset's rows and geography as plain files."""

from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from nhdp.geo.dataset import Dataset
from nhdp.geo.periods import Period, Resolution
from nhdp.geo.rows import OPTIONAL_ARRAYS, Category, Rows
from nhdp.workspace import storage
from nhdp.workspace.geographies import read_geography, write_geography
from nhdp.workspace.notes import NotedRecord, note_fields


class _RowsRecord(NotedRecord):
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


def write_dataset(folder: Path, dataset: Dataset) -> None:
    """Write a dataset into an existing folder, which the caller makes atomic."""
    rows = dataset.rows
    record = _RowsRecord(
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
        **note_fields(dataset.row_notes),
    )
    write_geography(folder, dataset.geography)
    np.savez(folder / "rows.npz", allow_pickle=False, **_arrays_of(rows))
    storage.write_record(folder / "rows.json", record)


def read_dataset(folder: Path) -> Dataset:
    """The dataset that ``write_dataset`` left in a folder."""
    record = storage.read_record(folder / "rows.json", _RowsRecord)
    with storage.intact(folder):
        rows = _read_rows(folder / "rows.npz", record)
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


def _arrays_of(rows: Rows) -> dict[str, Any]:
    arrays: dict[str, Any] = {"day": rows.day, "place": rows.place}
    if rows.points is not None:
        arrays["points"] = rows.points
    arrays |= rows.optional_arrays()
    # These go by position, since column names are the user's text.
    arrays |= {f"category_{i}": category.codes for i, category in enumerate(rows.categories.values())}
    arrays |= {f"count_{i}": counts for i, counts in enumerate(rows.counts.values())}
    return arrays


def _read_rows(path: Path, record: _RowsRecord) -> Rows:
    with np.load(path, allow_pickle=False) as arrays:
        categories = {
            name: Category(arrays[f"category_{i}"], labels)
            for i, (name, labels) in enumerate(record.labels.items())
        }
        counts = {name: arrays[f"count_{i}"] for i, name in enumerate(record.count_columns)}
        return Rows(
            arrays["day"],
            arrays["place"],
            arrays.get("points"),
            record.resolution,
            categories,
            counts,
            record.malformed,
            stated_period=record.stated_period,
            **{name: arrays.get(name) for name in OPTIONAL_ARRAYS},
        )
