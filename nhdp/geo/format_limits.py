"""Fitting a table's names and values into a format that can't hold them all, with a note on each change."""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import count
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from nhdp.errors import InputError
from nhdp.wording import listed

Tell: TypeAlias = Callable[[str], object]  # is given each note

_SHAPEFILE_NAME_BYTES = 10
_SHAPEFILE_TEXT_BYTES = 254
_SHAPEFILE_NUMBER_BOUND = 1e23  # a number has 24 places, with its sign
_SHAPEFILE_COLUMNS = 2046  # what the header of a .dbf can list
_GEOPACKAGE_COLUMNS = 1998  # SQLite's 2,000, less the row number and the shape
_SHEET_TEXT_LETTERS = 32_767
_SHEET_COLUMNS = 16_384
_SHEET_ROWS = 1_048_575  # below the header
# The short name of each of the results' columns that needs one.
_SHAPEFILE_NAMES = {
    "fine_cluster": "f_cluster",
    "coarse_cluster": "c_cluster",
    "fine_certainty": "f_certain",
    "coarse_certainty": "c_certain",
    "estimate_sd": "est_sd",
    "estimate_lower": "est_lower",
    "estimate_upper": "est_upper",
    "chance_above": "p_above",
    "hidden_hot_spot": "hidden",
    "denominator": "denom",
    "fine_cluster_name": "f_name",
    "coarse_cluster_name": "c_name",
    "forecast_lower": "fc_lower",
    "forecast_upper": "fc_upper",
    "forecast_count": "fc_count",
    "forecast_count_lower": "fc_n_lower",
    "forecast_count_upper": "fc_n_upper",
    "trend_evidence": "evidence",
    "chance_rising": "p_rising",
    "trend_chance": "p_trend",
    "incident_share": "inc_share",
    "ratio_lower": "ratio_low",
    "ratio_upper": "ratio_high",
    "point_share": "pt_share",
    "one_address": "one_addr",
}


def for_shapefile(frame: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    """The layer with names, texts and numbers that a shapefile can hold."""
    columns = frame.columns.drop("geometry")
    _check_size(len(columns), _SHAPEFILE_COLUMNS, "columns", "A shapefile")
    frame = _with_short_texts(_with_plain_cells(frame), tell)
    frame = _with_huge_numbers_as_text(frame, tell)
    names = _distinct_names({column: _shapefile_name(column) for column in columns}, _SHAPEFILE_NAME_BYTES)
    # The results' short names are in the manual, so they need no note.
    changed = {old: new for old, new in names.items() if new != _SHAPEFILE_NAMES.get(old, old)}
    if changed:
        tell(
            f"A shapefile's column names hold {_SHAPEFILE_NAME_BYTES} bytes and ignore case, so "
            f"{_renamings(changed)}."
        )
    return frame.rename(columns=names)


def for_geopackage(frame: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    """The layer with names that differ by more than case."""
    _check_size(len(frame.columns.drop("geometry")), _GEOPACKAGE_COLUMNS, "columns", "A GeoPackage")
    names = _distinct_names({column: column for column in frame.columns})
    if changed := {old: new for old, new in names.items() if new != old}:
        tell(f"A GeoPackage's column names ignore case, so {_renamings(changed)}.")
    return _with_plain_cells(frame).rename(columns=names)


def geopackage_column(name: str, holds: str, columns: Iterable[str], tell: Tell) -> str:
    """The name for one of a GeoPackage's own columns, which gives way to a column of the table."""
    free = unused_name(name, {column.lower() for column in columns})
    if free != name:
        tell(f"The table has a column {name}, so the GeoPackage keeps its {holds} in {free}.")
    return free


def for_sheet(frame: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    """The table with texts that a workbook's cells can hold."""
    _check_size(len(frame.columns), _SHEET_COLUMNS, "columns", "A workbook")
    _check_size(len(frame), _SHEET_ROWS, "rows", "A workbook")
    frame = _with_plain_cells(frame)
    limit = f"A workbook's cell holds {_SHEET_TEXT_LETTERS:,} characters"
    return _with_texts_cut(frame, lambda text: text[:_SHEET_TEXT_LETTERS], limit, tell)


def for_parquet(frame: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    """The table with one type in each column."""
    mixed = [column for column, cells in frame.items() if cells.dtype == object and not _has_one_type(cells)]
    if not mixed:
        return frame
    tell(f"A Parquet column holds one type, so mixed values are text in {listed(mixed, len(mixed))}.")
    return frame.astype(dict.fromkeys(mixed, "str"))


def unused_name(name: str, taken: Collection[str], most_bytes: int | None = None) -> str:
    """The name, or else the first of name_1, name_2... that is not among the lower-case names ``taken``."""
    candidate = name
    numbers = count(1)
    while candidate.lower() in taken:
        ending = f"_{next(numbers)}"
        stem = name if most_bytes is None else _cut(name, most_bytes - len(ending))
        candidate = stem + ending
    return candidate


def _distinct_names(wanted: Mapping[str, str], most_bytes: int | None = None) -> dict[str, str]:
    """A name for each column, as near to the ``wanted`` one as can be, that no other has in any case."""

    def turn(column: str) -> int:
        # The results choose first. Each has a short name in the manual, or is short and in lower case.
        if column in _SHAPEFILE_NAMES:
            return 0
        if column != wanted[column]:
            return 3
        return 1 if column == column.lower() else 2

    names: dict[str, str] = {}
    taken: set[str] = set()
    reserved = {name.lower() for name in wanted.values()}
    for column in sorted(wanted, key=turn):
        name = wanted[column]
        if name.lower() in taken:
            name = unused_name(name, taken | reserved, most_bytes)
        names[column] = name
        taken.add(name.lower())
    return {column: names[column] for column in wanted}


def _has_one_type(cells: pd.Series) -> bool:
    try:
        pa.array(cells)
    except (pa.ArrowInvalid, pa.ArrowTypeError, OverflowError):
        return False
    return True


def _shapefile_name(column: str) -> str:
    if column in _SHAPEFILE_NAMES:
        return _SHAPEFILE_NAMES[column]
    # GDAL would itself replace colons and drop spaces at the end, which could make two names one.
    return _cut(column, _SHAPEFILE_NAME_BYTES).replace(":", "_").rstrip()


def _cut(text: str, most_bytes: int) -> str:
    """The start of the text that fits in so many bytes of UTF-8, ending between two letters."""
    return text.encode()[:most_bytes].decode(errors="ignore")


def _with_plain_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with lists, records, lengths of time and outsized integers as text."""
    plain = frame.copy(deep=False)
    for column, cells in frame.items():
        is_nested = cells.dtype == object and not cells.map(pd.api.types.is_scalar).all()
        is_outsized = cells.dtype.kind == "u" and (cells > np.iinfo(np.int64).max).any()
        if is_nested or is_outsized or cells.dtype.kind == "m":
            plain[column] = cells.map(str, na_action="ignore")
    return plain


def _with_short_texts(frame: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    limit = f"A shapefile's cell holds {_SHAPEFILE_TEXT_BYTES} bytes"
    for column in frame.columns.intersection(["id", "parent"]):
        if any(len(str(text).encode()) > _SHAPEFILE_TEXT_BYTES for text in frame[column].tolist()):
            raise InputError("An id is too long for a shapefile, which would cut it. Choose a GeoPackage.")
    return _with_texts_cut(frame, lambda text: _cut(text, _SHAPEFILE_TEXT_BYTES), limit, tell)


def _with_texts_cut(frame: pd.DataFrame, cut: Callable[[str], str], limit: str, tell: Tell) -> pd.DataFrame:
    short = frame.copy(deep=False)
    changed = []
    for column, cells in frame.select_dtypes(exclude=["number", "bool"]).items():
        if cells.dtype.name == "geometry":
            continue
        whole = cells.tolist()
        kept = [cut(cell) if isinstance(cell, str) else cell for cell in whole]
        if kept != whole:
            short[column] = kept
            changed.append(column)
    if changed:
        tell(f"{limit}, so longer texts were cut in {listed(changed, len(changed))}. A GeoPackage cuts none.")
    return short


def _with_huge_numbers_as_text(frame: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    sizes = frame.select_dtypes("floating").abs().replace(np.inf, 0)
    huge = list(sizes.columns[(sizes >= _SHAPEFILE_NUMBER_BOUND).any()])
    if huge:
        tell(f"Numbers too large for a shapefile are written as text in {listed(huge, len(huge))}.")
    return frame.astype(dict.fromkeys(huge, "str"))


def _check_size(size: int, most: int, things: str, holder: str) -> None:
    if size > most:
        raise InputError(f"{holder} holds {most:,} {things}, and this table has {size:,}. Choose Parquet.")


def _renamings(names: Mapping[str, str]) -> str:
    return ", ".join(f"{old} is written as {new}" for old, new in names.items())
