"""Writing tables and layers of units, in the format that a suffix names. Text stays text in each.

Where a format can't hold a name or a text as it is, ``tell`` is given a note. By default that is a warning.
"""

import io
import json
import os
import re
import secrets
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely
import xlsxwriter

from nhdp.errors import InputError
from nhdp.geo.format_limits import Tell, for_parquet, for_sheet
from nhdp.geo.geography import DEGREES
from nhdp.geo.gis_files import geopackage_bytes, shapefiles_bytes
from nhdp.space import lacks_space, no_space
from nhdp.syncing import sync
from nhdp.wording import listed

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".json")
MAP_SUFFIXES = (".gpkg", ".geojson", ".geoparquet", ".zip")
BOTH_LEVELS = (".xlsx", ".gpkg", ".zip")  # the others hold one table
# Spreadsheets run text that starts so as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
PLAIN_NUMBER = r"-?(0|[1-9]\d{0,9})(\.\d+)?([eE][-+]?\d+)?"

_SHEET_WHOLE_BOUND = 10**15  # a spreadsheet keeps 15 digits of a number


def check_target(path: Path | str, suffixes: Collection[str] = TABLE_SUFFIXES) -> None:
    """Refuse a path that can't be written, before any long work is done."""
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Can't tell the format of {path.name}. End its name in {listed(suffixes, 20)}.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises for a forbidden folder)
        raise InputError(f"Can't write {path.name}: there is no folder {path.parent}. Make it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Can't write {path.name}: {path.parent} is read-only. Choose another folder.")
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"Can't write {path.name}: it is a folder. Choose another name.")


def write_unit_table(frame: pd.DataFrame, path: Path | str) -> None:
    """Write a table in the format that the path's suffix names. Ids stay text.

    Args:
        frame: any table, such as ``Densities.fine``.
        path: ending in .csv, .tsv, .xlsx, .parquet or .json. An older file is replaced whole, or not at all.

    For example, ``geo.write_unit_table(densities.fine, "units.csv")``.
    """
    check_target(path)
    write_file(table_bytes(frame, Path(path).suffix.lower()), Path(path))


def write_file(content: bytes, path: Path) -> None:
    """Write the whole file, or fail and leave any older one as it was."""
    draft = path.with_name(f".{secrets.token_hex(4)}.draft")
    try:
        try:
            draft.write_bytes(content)
            sync(draft)
            draft.replace(path)
            sync(path.parent)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        if lacks_space(error):
            folder = path.absolute().parent
            raise no_space(folder, error.errno, f"write {path.name} to another disk") from error
        raise InputError(
            f"Can't write {path} ({error.strerror}). Close it if it is open, or choose another name."
        ) from error


def table_bytes(frame: pd.DataFrame, suffix: str, tell: Tell = warnings.warn) -> bytes:
    """The table as a file in the format of this suffix."""
    if suffix == ".xlsx":
        return workbook_bytes({"table": frame}, tell)
    if suffix == ".parquet":
        return bytes(for_parquet(frame, tell).to_parquet(index=False))
    if suffix == ".json":
        records = frame.astype(object).where(frame.notna(), None).to_dict("records")
        return json.dumps(records, ensure_ascii=False, indent=1, default=str).encode()
    safe = frame.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_as_text)
    text = safe.to_csv(index=False, sep="\t" if suffix == ".tsv" else ",", lineterminator="\n")
    # Without a byte-order mark, Excel takes UTF-8 for a legacy code page.
    return bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], tell: Tell = warnings.warn) -> bytes:
    """An Excel workbook with a sheet for each table."""
    fitted = {name: for_sheet(frame, tell) for name, frame in sheets.items()}
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        heading = book.add_format({"bold": True})
        text = book.add_format({"num_format": "@"})
        for name, frame in fitted.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (title, cells) in enumerate(frame.items()):
                sheet.write_string(0, column, str(title), heading)
                for row, cell in enumerate(cells.tolist(), 1):
                    if pd.isna(cell):
                        continue
                    if isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < _SHEET_WHOLE_BOUND):
                        sheet.write(row, column, cell)
                    else:  # the general call would make formulas and links of some text
                        sheet.write_string(row, column, str(cell), text)
            sheet.autofit(400)
    return content.getvalue()


def layer_bytes(layers: Mapping[str, pd.DataFrame], suffix: str, tell: Tell = warnings.warn) -> bytes:
    """A map file of tables with a ``geometry`` in degrees. GeoJSON and GeoParquet hold only the first."""
    frames = {name: gpd.GeoDataFrame(table, crs=DEGREES) for name, table in layers.items()}
    first = next(iter(frames.values()))
    if suffix in (".geoparquet", ".parquet"):
        content = io.BytesIO()
        for_parquet(first, tell).to_parquet(content, index=False)
        return content.getvalue()
    if suffix == ".geojson":
        wound = first.set_geometry(shapely.orient_polygons(first.geometry.array), crs=DEGREES)
        return str(wound.to_json(drop_id=True, ensure_ascii=False, default=str)).encode()
    return geopackage_bytes(frames, tell) if suffix == ".gpkg" else shapefiles_bytes(frames, tell)


def _as_text(cell: object) -> object:
    """The cell, with an apostrophe in front if a spreadsheet would run it as a formula."""
    is_formula = isinstance(cell, str) and FORMULA.match(cell) and not re.fullmatch(PLAIN_NUMBER, cell)
    return f"'{cell}" if is_formula else cell
