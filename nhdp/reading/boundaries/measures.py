"""The numeric columns of the small areas, such as population: from their layer, or a joined table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.headers import name_matches, require_column
from nhdp.reading.boundaries.guesses import SHAPE_MEASURE_NAMES, BoundaryColumns
from nhdp.reading.boundaries.layers import Layer
from nhdp.reading.columns.area_ids import guess_id_column, units_of
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.opening import open_tables
from nhdp.reading.formats.table import TextTable
from nhdp.reading.values.numbers import SENTINELS, is_blank, table_numbers
from nhdp.wording import counted, listed

_CODE_NAMES = (
    r"(object|f|g|ogcf|cartodb|unit)?id\d*|.*(geoid|fips)\d*|(state|county)(fp)?\d*|(tract|blkgrp|block)(ce)?\d*"
    r"|blockgroup|name\d*|logrecno|intpt.*",
)
# The census's marks for no value, and its medians that are only known to be past a bound: 250,000+.
_NO_VALUE = r"\*+|\(X\)|N|\.\.+|#[A-Z/0]+[!?]"
_PLAIN_NUMBER = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?"
_BOUND = r"^([\d,.]*\d)\+$"
_DESCRIPTION = r"(?i)metadata|notes|readme"
# With fewer numbers than this among its filled cells, a column is text.
_MOSTLY_NUMBERS = 0.5


def layer_measures(layer: Layer, columns: BoundaryColumns, ids: pd.Series, notes: list[str]) -> pd.DataFrame:
    """The layer's numeric columns, with a row for each of ``ids``. An area whose shapes disagree has NaN."""
    found = {}
    values: NDArray[np.float64] | None
    for column in layer.columns:
        if column in (columns.id, columns.parent) or name_matches(column, _CODE_NAMES):
            continue
        if layer.shapes[column].dtype.kind in "iuf":
            values = _without_sentinels(layer.shapes[column].to_numpy(float, na_value=np.nan))
        else:
            values = _numbers(layer.text(column), ",", layer.name, [])
        if values is not None:
            found[column] = values
    if not found:
        return pd.DataFrame()
    shapes = pd.DataFrame(found).groupby(layer.text(columns.id).to_numpy())
    torn = shapes.max() > shapes.min()
    # The parts of one area are bound to differ in their own area and length.
    told = [column for column in torn if torn[column].any() and not name_matches(column, SHAPE_MEASURE_NAMES)]
    if told:
        notes.append(
            f"{layer.name}: the shapes of {listed(torn.index[torn[told].any(axis=1)])} disagree on "
            f"{listed(told)}, which is left blank there."
        )
    return shapes.max().mask(torn).loc[ids].reset_index(drop=True)


def open_joined_table(path: Path) -> TextTable:
    """Open the one table in a file, for ``join_table``. A zip's files of descriptions are passed over."""
    tables = open_tables([path])
    tables = [table for table in tables if not re.search(_DESCRIPTION, table.name)] or tables
    if len(tables) > 1:
        raise InputError(
            f"{path.name} holds several tables: {listed(table.name for table in tables)}. Save the one to "
            "join in a file of its own."
        )
    return tables[0]


def join_table(geography: Geography, table: TextTable, id_column: str | None = None) -> Geography:
    """The geography with a table's numeric columns, such as population, among its ``measures``.

    Args:
        geography: the map.
        table: one with a row for each small area, as ``open_joined_table`` gives it.
        id_column: the table's column of ids. It is guessed unless it is given.

    For example, ``geo.join_table(geography, geo.open_joined_table(Path("population.csv")))``.
    """
    cells = as_plain_table(table.whole())
    notes = [*geography.notes, *table.notes]
    if cells.empty:
        raise InputError(f"{table.name} has a header but no rows. Export it again.")
    if not (id_column := id_column or guess_id_column(cells, geography)):
        raise InputError(
            f"{table.name}: no column holds the ids of the map, which look like "
            f"{geography.fine['id'].iloc[0]}. Check that both are of the same place and census, or choose "
            f"one of: {listed(cells, 30)}.",
            about=("join_id",),
        )
    ids = cells[require_column(id_column, list(cells), table.name)]
    unit = units_of(ids, geography, table.name)
    on_map = unit >= 0
    found = {
        column: values
        for column in cells
        if column != ids.name
        and not name_matches(column, _CODE_NAMES)
        and (values := _numbers(cells[column][on_map], table.delimiter, table.name, notes)) is not None
    }
    if not found:
        raise InputError(
            f"{table.name} has no column of numbers beside its ids. Check that it is the right file."
        )
    rows = pd.DataFrame(found, unit[on_map])
    rows = rows[~rows.reset_index(allow_duplicates=True).duplicated().to_numpy()]
    known = geography.fine["id"]
    name = geography.names.fine
    if len(repeated := rows.index[rows.index.duplicated()].unique()):
        raise InputError(
            f"{table.name} has several different rows for {listed(known[repeated])}. Keep one row for each "
            f"{name}, such as one year's."
        )
    if len(unknown := ids[~on_map].unique()):
        notes.append(f"{table.name} has {counted(len(unknown), 'id')} that no {name} has: {listed(unknown)}.")
    if len(absent := known[~known.index.isin(rows.index)]):
        notes.append(
            f"{table.name} has no row for {counted(len(absent), name)}: {listed(absent)}. "
            "Check that the table and the boundaries are of the same census."
        )
    rows = rows.rename(columns=lambda c: f"{c} ({table.name})" if c in geography.measures else c)
    measures = pd.concat([part.reindex(known.index) for part in (geography.measures, rows)], axis=1)
    return replace(geography, measures=measures, notes=tuple(notes)).with_unmatched(
        table.name, unknown, absent
    )


def _numbers(
    cells: pd.Series, delimiter: str, file_name: str, notes: list[str]
) -> NDArray[np.float64] | None:
    """A column's numbers, or None if it holds text, or codes such as 007."""
    is_plain = delimiter == "," and len(cells) and cells.str.fullmatch(_PLAIN_NUMBER).all()
    if is_plain:  # as most are, and far quicker
        return _without_sentinels(cells.to_numpy(float))
    filled = ~(is_blank(cells) | cells.str.fullmatch(_NO_VALUE)).to_numpy()
    if not filled.any() or cells.str.fullmatch(r"0\d+").any():
        return None
    values = table_numbers(
        cells.str.replace(_BOUND, r"\1", regex=True).str.strip("$€£% "), delimiter, file_name
    )
    if np.isfinite(values[filled]).mean() <= _MOSTLY_NUMBERS:
        return None
    if len(words := cells[filled & ~np.isfinite(values)].unique()):
        notes.append(f"{file_name}: in {cells.name}, what is not a number is left blank: {listed(words)}.")
    if len(bounds := cells[cells.str.fullmatch(_BOUND)].unique()):
        notes.append(f"{file_name}: in {cells.name}, a bound is read as the value: {listed(bounds)}.")
    return _without_sentinels(values)


def _without_sentinels(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.where(np.isfinite(values) & ~np.isin(values, SENTINELS), values, np.nan)
