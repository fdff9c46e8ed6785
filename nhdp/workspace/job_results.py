"""The result of any job but a fit, as plain files: each table as Parquet, and the rest as JSON."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from nhdp.analysis.job_kinds import JobResult
from nhdp.workspace import storage
from nhdp.workspace.notes import NotedRecord, note_fields


class _ResultRecord(NotedRecord):
    tables: tuple[str, ...]  # their names, in the order of their files
    with_shapes: tuple[str, ...]  # the names of those that are GeoDataFrames
    figures: dict[str, int | float]
    seconds: float


def write_result(folder: Path, result: JobResult, seconds: float) -> None:
    """Write a result into an existing folder, which the caller makes atomic."""
    for number, table in enumerate(result.tables.values()):
        table.to_parquet(_table_file(folder, number))
    record = _ResultRecord(
        tables=tuple(result.tables),
        with_shapes=tuple(
            name for name, table in result.tables.items() if isinstance(table, gpd.GeoDataFrame)
        ),
        figures={name: np.asarray(figure).item() for name, figure in result.figures.items()},
        seconds=seconds,
        **note_fields(result.notes),
    )
    storage.write_record(folder / "result.json", record)


def check_result(folder: Path) -> None:
    """Refuse a result whose record is damaged or whose tables are missing, without reading them."""
    record = storage.read_record(folder / "result.json", _ResultRecord)
    with storage.intact(folder.parent):
        for number in range(len(record.tables)):
            _table_file(folder, number).stat()


def read_result(folder: Path) -> JobResult:
    """The result that ``write_result`` left in a folder."""
    record = storage.read_record(folder / "result.json", _ResultRecord)
    tables = {}
    with storage.intact(folder.parent):
        for number, name in enumerate(record.tables):
            read = gpd.read_parquet if name in record.with_shapes else pd.read_parquet
            tables[name] = read(_table_file(folder, number))
    return JobResult(tables, record.figures, record.weighed_notes())


def _table_file(folder: Path, number: int) -> Path:
    return folder / f"table_{number}.parquet"  # by position, since a table's name can be the user's text
