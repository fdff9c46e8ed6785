"""Opening any file of incidents or counts, by what it holds rather than by what it is called."""

import shutil
import struct
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
from geopandas.array import GeometryDtype

from nhdp.errors import SLIGHT, InputError, Note
from nhdp.geo.headers import bare
from nhdp.reading import limits
from nhdp.reading.formats.archives import Scratch, check_depth, holds_geodatabase, kind_of, safe_name
from nhdp.reading.formats.delimited import open_delimited
from nhdp.reading.formats.geojson import is_esri, json_layers
from nhdp.reading.formats.json_records import record_lists, records_frame
from nhdp.reading.formats.json_text import parse_json
from nhdp.reading.formats.pages import check_pages, page_of
from nhdp.reading.formats.parquet import ParquetTable, partition_columns
from nhdp.reading.formats.shape_checks import damaged
from nhdp.reading.formats.shapes import read_frames, undamaged
from nhdp.reading.formats.table import TextTable, cell_text
from nhdp.reading.formats.text import readable
from nhdp.reading.formats.workbooks import open_sheets
from nhdp.space import NoSpaceError, temporary_space
from nhdp.wording import listed

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".xml")
# In a zip, a file with one of these suffixes is never passed over for being unreadable.
_TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".gz",
    ".zip",
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    ".geojson",
    ".kmz",
    ".gpkg",
    ".shp",
    ".jsonl",
    ".dta",
    ".fgb",
)
_DATA_OR_DESCRIPTION_SUFFIXES = (".json", ".ndjson", ".topojson", ".kml")
_FEWEST_ROWS = 5  # of numbers, from which a table that is passed over could have been data
# A date, a coordinate or a long id: what a page of remarks has no column of.
_DATUM = r"\d[.,]\d{3}|\d{4}|\d[-/.]\d\d?[-/.]\d"


class _NoRecordsError(InputError):
    """The file is sound, but holds no rows."""


def open_table(path: Path | str) -> TextTable:
    """Open the one table in a file, whatever its format. Its rows are not read until they are needed.

    Args:
        path: CSV, a workbook, Parquet, JSON or a layer of points, zipped or not.

    For example, ``geo.open_table("data/sample_city/incidents_2024.csv.gz").columns``.
    """
    tables = open_tables([path])
    if len(tables) > 1:
        raise InputError(
            f"{Path(path).name} holds several tables: {listed(table.name for table in tables)}. "
            "Save the one you want in a file of its own."
        )
    return tables[0]


def open_tables(paths: Iterable[Path | str]) -> list[TextTable]:
    """Open every table in the files: each sheet, layer and file of a zip.

    A shapefile's parts among the ``paths`` are one file. Read-mes and lists of codes are passed over, with a
    note.
    """
    tables = []
    for path in _main_files([Path(path) for path in paths]):
        scratch = Scratch()
        with readable(path):
            found = _open(path, path.name, scratch, depth=0)
        for table in found:
            table.scratch = scratch
        tables += found
    check_pages(tables)
    return tables


def _main_files(paths: list[Path]) -> list[Path]:
    shapefiles = {(path.parent, path.stem.lower()) for path in paths if path.suffix.lower() == ".shp"}

    def is_sidecar(path: Path) -> bool:
        stem = path.stem.lower().removesuffix(".shp")
        return path.suffix.lower() in _SIDECARS and (path.parent, stem) in shapefiles

    return [path for path in paths if not is_sidecar(path)]


def _open(path: Path, name: str, scratch: Scratch, depth: int) -> list[TextTable]:
    check_depth(depth, name)
    if path.suffix.lower() in (".shx", ".dbf", ".prj", ".cpg"):
        raise InputError(
            f"{name} is only part of a shapefile. Give its .shp, .shx, .dbf and .prj files together, or a "
            "zip of them."
        )
    match kind := kind_of(path):
        case "text":
            return [open_delimited(path, name)]
        case "parquet":
            return [ParquetTable(path, name)]
        case "gzip":
            return _open(scratch.gunzip(path), name, scratch, depth + 1)
        case "workbook":
            return _of_data(name, *open_sheets(path, name, scratch.new_folder()))
        case "stata":
            return [table_from(_stata(path, name), name, scratch.new_folder() / "0.parquet")]
        case "geojson":
            with undamaged(name):
                return _open_json(path, name, scratch.new_folder())
        case "zip" if holds_geodatabase(path):
            return _of_data(name, _open_point_layers(path, name, kind, scratch.new_folder()), [])
        case "zip":
            return _of_data(name, *_open_members(path, name, scratch, depth))
        case _:
            return _of_data(name, _open_point_layers(path, name, kind, scratch.new_folder()), [])


def _open_json(path: Path, name: str, folder: Path) -> list[TextTable]:
    content = parse_json(path, name)
    if layers := json_layers(content, name, limits.ROWS):
        page = page_of(content, sum(map(len, layers.values())))._replace(is_refused_alone=is_esri(content))
        del content  # which is far larger than its layers
        tables = _of_data(name, _tables_from(layers, name, folder), [])
        tables[0].page = page
        return tables
    lists, unread = record_lists(content)
    if not lists:
        raise _no_records(name)
    tables = _tables_from({each.key: records_frame(each.records, name) for each in lists}, name, folder)
    for table, each in zip(tables, lists, strict=True):
        table.page = page_of(each.holder, len(each.records))
    if len(lists) > 1:
        keys = listed((each.key for each in lists), 10)
        tables[0].note(Note.remark(f"{name}: each of these lists is a table: {keys}."))
    if unread:
        tables[0].note(f"{name}: not read, as another kind of list: {listed(unread, 10)}.")
    return tables


def _no_records(name: str) -> _NoRecordsError:
    return _NoRecordsError(
        f"{name} is JSON or a database with no map layer or list of records. Export it as CSV or GeoJSON."
    )


def _tables_from(frames: Mapping[str, pd.DataFrame], name: str, folder: Path) -> list[TextTable]:
    return [
        table_from(frame, f"{name} ({key})" if len(frames) > 1 else name, folder / f"{position}.parquet")
        for position, (key, frame) in enumerate(frames.items())
    ]


def _stata(path: Path, name: str) -> pd.DataFrame:
    limits.IN_MEMORY_SIZE.check(path.stat().st_size, name)
    try:
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(path)
    except (ValueError, LookupError, TypeError, ArithmeticError, MemoryError, struct.error) as error:
        raise damaged(name) from error


def _open_members(path: Path, name: str, scratch: Scratch, depth: int) -> tuple[list[TextTable], list[str]]:
    """The tables in a zip, and the names of its files that hold none."""
    members = scratch.unzip(path)
    tables: list[TextTable] = []
    others = []
    for member in _main_files(list(members)):
        label = f"{name} ({members[member]})"
        try:
            if kind_of(member) == "parquet":
                tables.append(ParquetTable(member, label, partition_columns(members[member])))
            else:
                tables += _open(member, label, scratch, depth + 1)
        except InputError as error:
            if _can_be_passed_over(member, error):
                others.append(members[member])
            elif str(error).startswith(f"{member.name} "):
                raise InputError(label + str(error).removeprefix(member.name)) from error
            else:
                raise
    return tables, others


def _can_be_passed_over(member: Path, error: InputError) -> bool:
    """Whether a file in a zip is something else than data, and not data that can't be read."""
    suffix = member.suffix.lower()
    if isinstance(error, NoSpaceError) or suffix in _TABLE_SUFFIXES:
        return False
    if suffix in _DATA_OR_DESCRIPTION_SUFFIXES:
        return isinstance(error, _NoRecordsError) or kind_of(member) == "text"
    return True


def _of_data(name: str, tables: list[TextTable], others: list[str]) -> list[TextTable]:
    """Set aside, with a note, the read-mes and lists of codes that come with the data."""
    if not tables:
        only = f", only {listed(others)}" if others else ""
        raise InputError(f"{name} holds no table with a header row{only}. Check that it is the right file.")
    kept = tables
    if len(tables) > 1:
        # Beside points, areas are a map to draw them on.
        has_points = any(table.located_by for table in tables)
        data = [table for table in tables if _holds_data(table) and not (has_points and table.is_map)]
        data = data or tables
        known = [{bare(column) for column in table.columns} for table in data]
        kept = [table for table in tables if table in data or (not table.is_map and _is_alike(table, known))]
    dropped = [table for table in tables if table not in kept]
    could_be_data = any(name.endswith("(hidden)") for name in others) or any(map(_holds_numbers, dropped))
    others = [*others, *(table.name for table in dropped)]
    if others:
        text = f"{name}: not read, as hidden or not a table of data: {listed(others, 10, longest=120)}."
        kept[0].note(Note.of(text, SLIGHT if could_be_data else 0))
    return kept


def _holds_data(table: TextTable) -> bool:
    sample = table.searched
    return any(sample[column].str.contains(_DATUM).sum() > len(sample) / 2 for column in sample)


def _holds_numbers(table: TextTable) -> bool:
    return any(
        table.searched[column].str.fullmatch(r"\d+").sum() >= _FEWEST_ROWS for column in table.searched
    )


def _is_alike(table: TextTable, known: list[set[str]]) -> bool:
    return not table.sample.empty and {bare(column) for column in table.columns} in known


def _open_point_layers(path: Path, name: str, kind: str, folder: Path) -> list[TextTable]:
    """A table for each layer of a map file. ``kind`` is the suffix that its content deserves."""
    if path.suffix.lower() != f".{kind}":
        path = shutil.copyfile(path, folder / f"{safe_name(path.stem)}.{kind}")
    layers = read_frames(path)
    if not layers:
        raise _no_records(name)
    return [
        table_from(frame, name + label.removeprefix(path.name), folder / f"{position}.parquet")
        for position, (label, frame) in enumerate(layers)
    ]


def table_from(frame: pd.DataFrame, name: str, file: Path) -> TextTable:
    """A frame as a table of text, by way of a temporary Parquet ``file``. The frame is changed."""
    for column, cells in frame.items():
        # A cell can be a number in one row, and text or a list in the next.
        if cells.dtype.kind in "Oc" and not isinstance(cells.dtype, pd.StringDtype | GeometryDtype):
            frame[column] = pd.array([cell_text(value) for value in cells.tolist()], "str")
    with temporary_space():
        frame.to_parquet(file, index=False)
    return ParquetTable(file, name)
