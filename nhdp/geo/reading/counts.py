"""Reading a table of counts by unit and year into a dataset."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.geo.ids import find_ids
from nhdp.geo.reading.codebook import MOST_LABELS, category_of
from nhdp.geo.reading.dates import parse_days, without_time
from nhdp.geo.reading.headers import best_named, name_rank, require_column
from nhdp.geo.reading.incident_columns import guess_date_column, guess_offence_column
from nhdp.geo.reading.numbers import coordinates, is_blank, table_numbers
from nhdp.geo.reading.text_table import TextTable
from nhdp.geo.rows import COUNT_COLUMNS, FIRST_PLACE, NO_LOCATION, UNKNOWN_ID, Rows
from nhdp.geo.wording import counted, listed

_YEAR_NAMES = (r"year|yr|ano|annee|jahr",)
_ID_NAMES = (r".*(id|fips|code|cd)\d*",)
_NOT_COUNT_NAMES = (r"(.*geo|object|f|unit)?id\d*|column\d+|.*(pop|area|rate|dens|tract|fips|code).*|month",)
_TOTAL_NAMES = (r"total.*|all.*",)


@dataclass(frozen=True)
class CountColumns:
    """The ``values`` are added up, unless a selection picks among them."""

    id: str | None = None
    year: str | None = None
    values: tuple[str, ...] = ()


def guess_count_columns(table: TextTable, geography: Geography) -> CountColumns:
    """What can't be guessed is ``None``."""
    sample = table.sample
    year = best_named(table.columns, _YEAR_NAMES) or guess_date_column(sample)
    others = [column for column in table.columns if column != year]
    found = {column: (find_ids(sample[column].unique(), geography.fine["id"]) >= 0) for column in others}
    # Small counts can look like small ids, so the name decides between columns that both match.
    matching = sorted(
        (c for c in others if found[c].any()), key=lambda c: (-found[c].mean(), -found[c].sum())
    )
    id_column = best_named(matching, _ID_NAMES) or next(iter(matching), best_named(others, _ID_NAMES))
    values = [
        column
        for column in others
        if column != id_column
        and name_rank(column, _NOT_COUNT_NAMES) > 0
        and np.isfinite(coordinates(pa.array(sample[column]))).sum() > len(sample) / 2
    ]
    # A total beside its parts would count everything twice.
    parts = [column for column in values if name_rank(column, _TOTAL_NAMES) > 0]
    return CountColumns(id_column, year, tuple(parts or values))


def read_counts(table: TextTable, geography: Geography, columns: CountColumns | None = None) -> Dataset:
    cells = table.whole()
    if cells.empty:
        raise InputError(f"{table.name} has a header but no rows. Export it again.")
    columns = columns or guess_count_columns(table, geography)
    if not (columns.id and columns.year and columns.values):
        missing = "year (--date)" if not columns.year else "ids" if not columns.id else "counts (--value)"
        raise InputError(
            f"{table.name}: can't tell which column holds the {missing}. It needs a row for each "
            f"{geography.names.fine} and year, and its columns are: {listed(table.columns, 30)}."
        )
    id_column, year, *values = (
        require_column(name, table.columns, table.name)
        for name in (columns.id, columns.year, *columns.values)
    )
    if {id_column, year} & set(values):
        raise InputError(f"{table.name}: the ids and years can't also be counts. Choose other count columns.")

    notes: list[str] = []
    place = _places(cells[id_column], geography, table.name, notes)
    codes, texts = category_of(without_time(pa.array(cells[year])))
    days, resolution = parse_days(texts, None, f"{table.name}: column {year}")
    counts = {column: _counts(cells[column], table, notes) for column in values}
    others = [c for c in table.columns if c not in (id_column, year, *values)]
    categories = {c: category_of(pa.array(cells[c])) for c in others if cells[c].nunique() <= MOST_LABELS}
    if len(repeats := cells.index[cells.duplicated([id_column, year, *others])]):
        notes.append(
            f"{table.name} repeats an id and year, and the counts are added: line {listed(repeats)}."
        )
    rows = Rows(days[codes], place, None, resolution, categories, counts).sorted_by_day()
    offence = COUNT_COLUMNS if len(values) > 1 else guess_offence_column(cells[list(categories)])
    return Dataset(geography, rows, offence, (table.name,), tuple(notes))


def _places(ids: pd.Series, geography: Geography, file_name: str, notes: list[str]) -> NDArray[np.int32]:
    known, names = geography.fine["id"], geography.names
    codes, distinct = pd.factorize(ids)
    unit = find_ids(distinct, known)
    if (unit < 0).all():
        raise InputError(
            f"{file_name}: no id in column {ids.name} is on the map. They look like {listed(distinct[:1])}, "
            f"and the {names.fine_plural}' like {known.iloc[0]}. Check that both are of the same place and "
            "census, and that no spreadsheet has rounded the ids."
        )
    if unknown := [name for name in distinct[unit < 0] if name]:
        notes.append(
            f"{file_name} has {counted(len(unknown), 'id')} that no {names.fine} has, accounted for as "
            f"outside the map: {listed(unknown)}."
        )
    if len(absent := known[~np.isin(np.arange(len(known)), unit)]):
        notes.append(
            f"{file_name} has no row for {counted(len(absent), names.fine)}, taken to have had no "
            f"incidents: {listed(absent)}."
        )
    place = np.where(unit >= 0, FIRST_PLACE + unit, np.where(distinct == "", NO_LOCATION, UNKNOWN_ID))
    return np.asarray(place[codes], dtype=np.int32)


def _counts(cells: pd.Series, table: TextTable, notes: list[str]) -> NDArray[np.float64]:
    counts, blank = table_numbers(cells, table.delimiter, table.name), is_blank(cells).to_numpy()
    if len(bad := cells[~blank & ~(np.isfinite(counts) & (counts >= 0))]):
        raise InputError(
            f"{table.name}: {cells.name} is {listed(bad[:1])} on line {bad.index[0]}, which is not a count. "
            "Correct it, or choose another column."
        )
    if blank.any():
        notes.append(
            f"{table.name}: {cells.name} is blank, and adds nothing, on line {listed(cells.index[blank])}."
        )
    return counts
