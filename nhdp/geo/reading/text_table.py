"""Opening any file of incidents or counts, by what it holds rather than by what it is called."""

from collections.abc import Iterable
from pathlib import Path

from nhdp.errors import InputError
from nhdp.geo.reading.delimited import open_delimited
from nhdp.geo.reading.headers import bare
from nhdp.geo.reading.parquet import ParquetTable
from nhdp.geo.reading.point_layers import open_point_layers
from nhdp.geo.reading.table import Chunk, TextTable
from nhdp.geo.reading.text import readable
from nhdp.geo.reading.unpacking import Scratch, kind_of
from nhdp.geo.reading.workbooks import open_sheets
from nhdp.geo.wording import listed

__all__ = ["Chunk", "TextTable", "open_table", "open_tables"]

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
    ".gpkg",
    ".shp",
)
_DEEPEST_ARCHIVE = 3
# A date, a coordinate or a long id: what a page of remarks has no column of.
_DATUM = r"\d[.,]\d{3}|\d{4}|\d[-/.]\d\d?[-/.]\d"


def open_table(path: Path | str) -> TextTable:
    """The one table in a file."""
    tables = open_tables([path])
    if len(tables) > 1:
        raise InputError(
            f"{Path(path).name} holds several tables: {listed(table.name for table in tables)}. "
            "Save the one you want in a file of its own."
        )
    return tables[0]


def open_tables(paths: Iterable[Path | str]) -> list[TextTable]:
    """Every table in the files: each sheet, layer and file of a zip. A shapefile's parts are one file."""
    tables = []
    for path in _main_files([Path(path) for path in paths]):
        scratch = Scratch()
        with readable(path):
            found = _open(path, path.name, scratch, depth=0)
        for table in found:
            table.scratch = scratch
        tables += found
    return tables


def _main_files(paths: list[Path]) -> list[Path]:
    shapefiles = {(path.parent, path.stem.lower()) for path in paths if path.suffix.lower() == ".shp"}

    def is_sidecar(path: Path) -> bool:
        stem = path.stem.lower().removesuffix(".shp")
        return path.suffix.lower() in _SIDECARS and (path.parent, stem) in shapefiles

    return [path for path in paths if not is_sidecar(path)]


def _open(path: Path, name: str, scratch: Scratch, depth: int) -> list[TextTable]:
    if depth > _DEEPEST_ARCHIVE:
        raise InputError(f"{name} is an archive inside archives. Unpack it, and give the files inside.")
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
        case "zip":
            return _of_data(name, *_open_members(path, name, scratch, depth))
        case _:
            return _of_data(name, open_point_layers(path, name, kind, scratch.new_folder()), [])


def _open_members(path: Path, name: str, scratch: Scratch, depth: int) -> tuple[list[TextTable], list[str]]:
    members = scratch.unzip(path)
    tables, others = [], []
    for member in _main_files(list(members)):
        try:
            tables += _open(member, f"{name} ({members[member]})", scratch, depth + 1)
        except InputError:
            if member.suffix.lower() in _TABLE_SUFFIXES:
                raise
            others.append(members[member])
    return tables, others


def _of_data(name: str, tables: list[TextTable], others: list[str]) -> list[TextTable]:
    """Set aside, with a note, the read-mes and lists of codes that come with the data."""
    if not tables:
        raise InputError(
            f"{name} holds no table with a header row{f', only {listed(others)}' if others else ''}. "
            "Check that it is the right file."
        )
    kept = tables
    if len(tables) > 1:
        # Beside points, areas are a map to draw them on.
        has_points = any(table.located_by for table in tables)
        data = [t for t in tables if _holds_data(t) and not (has_points and t.is_map)] or tables
        known = [{bare(column) for column in table.columns} for table in data]
        kept = [t for t in tables if t in data or (not t.is_map and _is_alike(t, known))]
    others = [*others, *(table.name for table in tables if table not in kept)]
    if others:
        kept[0].note(f"{name}: not read, as hidden or not a table of data: {listed(others, 10)}.")
    return kept


def _holds_data(table: TextTable) -> bool:
    sample = table.searched
    return any(sample[column].str.contains(_DATUM).sum() > len(sample) / 2 for column in sample)


def _is_alike(table: TextTable, known: list[set[str]]) -> bool:
    return not table.sample.empty and {bare(column) for column in table.columns} in known
