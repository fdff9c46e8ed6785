"""Reading a table of counts by unit and year into a dataset."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.geo.headers import bare, best_named, name_rank, require_column
from nhdp.geo.periods import Resolution, as_whole_months
from nhdp.geo.rows import COUNT_COLUMNS, NO_DATE, Category, Rows
from nhdp.geo.strays import recorded_period
from nhdp.reading.boundaries.census import SENTINELS, as_plain_table
from nhdp.reading.columns.area_ids import guess_id_column, places_of, units_of, unknown_id_notes
from nhdp.reading.columns.dates import date_parts, guess_date_column
from nhdp.reading.columns.offences import guess_offence_column
from nhdp.reading.formats.table import TextTable
from nhdp.reading.values.dates import (
    date_texts,
    parse_date,
    parse_days,
    with_serials_from_1904,
)
from nhdp.reading.values.labels import MOST_LABELS, category_of
from nhdp.reading.values.numbers import coordinates, is_blank, table_numbers
from nhdp.reading.values.period_labels import check_quarters, plain_dates
from nhdp.wording import counted, listed

_YEAR_NAMES = (r"year|yr|ano|annee|jahr",)
_YEAR_IN_NAME = re.compile(r"(?i)(?:(?<![a-z])(?:[xy]|yr|year)[ _]?)?(?<!\d)((?:19|20)\d\d)(?:\.0)?(?!\d)")
_UNNAMED_COUNT = "count"
_NOT_COUNT_NAMES = (
    r"(.*geo|object|f|unit)?id\d*|column\d+|.*(pop|area|rate|dens|tract|fips|code).*|month|quarter",
)
_MANY_UNDATED = 0.05  # of the rows: a total for each year is one in 13
_TOTAL_NAMES = (r"total.*|all.*",)


@dataclass(frozen=True)
class CountColumns:
    """The ``values`` are added up, unless a selection picks among them.

    A wide table has no ``year``: its ``values`` have years in their names, as in ``violent_2018``.
    """

    id: str | None = None
    year: str | None = None
    values: tuple[str, ...] = ()

    @property
    def is_wide(self) -> bool:
        return not self.year and bool(self.values) and all(_year_and_kind(name) for name in self.values)

    @property
    def is_complete(self) -> bool:
        return bool(self.id and self.values and (self.year or self.is_wide))


def guess_count_columns(table: TextTable, geography: Geography) -> CountColumns:
    """What can't be guessed is ``None``."""
    sample = as_plain_table(table.sample)
    yearly = [column for column in table.columns if _year_and_kind(column) and _holds_numbers(sample[column])]
    year = best_named(table.columns, _YEAR_NAMES) or guess_date_column(sample.drop(columns=yearly))
    id_column = guess_id_column(sample.drop(columns=[year] if year else []), geography)
    others = yearly if yearly and not year else [column for column in table.columns if column != year]
    values = [
        column
        for column in others
        if column != id_column and name_rank(column, _NOT_COUNT_NAMES) > 0 and _holds_numbers(sample[column])
    ]
    # A total beside its parts would count everything twice.
    parts = [column for column in values if name_rank(column, _TOTAL_NAMES) > 0]
    return CountColumns(id_column, year, tuple(parts or values))


def read_counts(table: TextTable, geography: Geography, columns: CountColumns | None = None) -> Dataset:
    cells = as_plain_table(table.whole())
    if cells.empty:
        raise InputError(f"{table.name} has a header but no rows. Export it again.")
    columns = columns or guess_count_columns(table, geography)
    if not columns.year:
        columns = replace(columns, values=_yearly_columns(columns.values, table))
    if not (columns.id and columns.is_complete):
        is_dated = columns.year or columns.is_wide
        missing = "year" if not is_dated else "ids" if not columns.id else "counts"
        raise InputError(
            f"{table.name}: can't tell which column holds the {missing}. It needs a row for each "
            f"{geography.names.fine} and year, or a column for each year, and its columns are: "
            f"{listed(table.columns, 30)}. Choose one.",
            about={"year": ("date",), "counts": ("value",)}.get(missing, ()),
        )
    id_column, *values = (
        require_column(name, list(cells), table.name) for name in (columns.id, *columns.values)
    )
    if columns.year:
        year = require_column(columns.year, table.columns, table.name)
    else:
        cells, year, values = _lengthened(cells, id_column, values, table)
    if {id_column, year} & set(values):
        raise InputError(f"{table.name}: the ids and years can't also be counts. Choose other count columns.")

    notes = [*table.notes]
    place, geography = _places(cells[id_column], geography, table.name, notes)
    days, resolution, dated_by = _days(cells, year, table, notes)
    counts = {column: _counts(cells[column], table, notes) for column in values}
    others = [c for c in cells if c not in (id_column, year, *values)]
    categories = {c: category_of(pa.array(cells[c])) for c in others if cells[c].nunique() <= MOST_LABELS}
    if len(repeats := cells.index[cells.duplicated([id_column, year, *others])]):
        notes.append(
            f"{table.name} repeats an id and year, and the counts are added: line {listed(repeats)}."
        )
    rows = Rows(days, place, None, resolution, categories, counts).sorted_by_day()
    offence = COUNT_COLUMNS if len(values) > 1 else guess_offence_column(cells[list(categories)])
    facts = {
        "A row is": f"the counts of one {geography.names.fine}, by the id in {id_column}",
        "Date": f"{dated_by}, by {rows.dated_by}" if columns.year else "the year in each column's name",
    }
    return Dataset(geography, rows, offence, (table.name,), tuple(notes), recorded_period(rows), facts)


def _days(
    cells: pd.DataFrame, column: str, table: TextTable, notes: list[str]
) -> tuple[NDArray[np.int32], Resolution, str]:
    """The first day of each row's period, how finely they are dated, and the columns that say so."""
    source = f"{table.name}: column {column}"
    parts = _date_parts(cells, column, table, notes)
    codes, texts = _date_texts(cells, parts)
    plain = plain_dates(with_serials_from_1904(texts) if table.counts_days_from_1904 else texts, column)
    days, resolution = parse_days(plain.texts, None, source)
    if plain.remark:
        notes.append(f"{source} {plain.remark}")
    if plain.are_quarters:
        check_quarters(days, source)
    if resolution == "day" and (is_dated := days != NO_DATE).any():
        days[is_dated], resolution = as_whole_months(days[is_dated])
    dated_by = f"the column {column}" if len(parts) == 1 else f"the columns {listed(parts)}"
    return days[codes], resolution, dated_by


def _date_parts(cells: pd.DataFrame, column: str, table: TextTable, notes: list[str]) -> tuple[str, ...]:
    """The year's column, with those of the month or the quarter where they divide the years."""
    parts = date_parts(cells, column)
    if len(parts) == 1 or cells[parts[1]].nunique() == 1:
        return (column,)  # One month for every row is when each year ends, or was counted.
    codes, texts = _date_texts(cells, parts)
    is_unread = np.array([parse_date(text, False) is None for text in plain_dates(texts, column).texts])[
        codes
    ]
    if is_unread.mean() < _MANY_UNDATED:
        return parts
    notes.append(
        f"{table.name}: the rows are dated by {column} alone, and each year is taken as whole, since "
        f"{parts[-1]} also holds {listed(cells[parts[-1]][is_unread].unique(), 3)}. If those rows are "
        "totals, filter so that nothing is counted twice."
    )
    return (column,)


def _date_texts(cells: pd.DataFrame, parts: tuple[str, ...]) -> Category:
    return category_of(date_texts(pa.Table.from_pandas(cells[list(parts)]), parts))


def _holds_numbers(cells: pd.Series) -> bool:
    return bool(np.isfinite(coordinates(pa.array(cells))).sum() > (~is_blank(cells)).sum() / 2)


def _year_and_kind(column: str) -> tuple[str, str] | None:
    """``violent_2018`` is of 2018 and ``violent``."""
    years = _YEAR_IN_NAME.findall(column)
    kind = _YEAR_IN_NAME.sub("", column).strip(" _-.()") or _UNNAMED_COUNT
    return (years[0], kind) if len(years) == 1 else None


def _yearly_columns(wanted: tuple[str, ...], table: TextTable) -> tuple[str, ...]:
    """In a wide table, ``violent`` stands for its column of every year."""
    kinds = {column: bare(found[1]) for column in table.columns if (found := _year_and_kind(column))}
    return tuple(
        column for name in wanted for column in [c for c in kinds if kinds[c] == bare(name)] or [name]
    )


def _lengthened(
    cells: pd.DataFrame, id_column: str, values: list[str], table: TextTable
) -> tuple[pd.DataFrame, str, list[str]]:
    """A wide table with a row for each year, and the names of its columns of years and counts."""
    column_of = {found: column for column in values if (found := _year_and_kind(column))}
    years, kinds = sorted({year for year, _ in column_of}), [*dict.fromkeys(kind for _, kind in column_of)]
    if not len(values) == len(column_of) == len(years) * len(kinds):
        raise InputError(
            f"{table.name} needs one column for each year of each kind of count, but has "
            f"{listed(values, 30)}. Choose columns that cover the same years, or give each year a row."
        )
    labels = [c for c in cells if c == id_column or not (_year_and_kind(c) or c in kinds)]
    year_column = "year of the column"
    parts = [
        cells[labels].assign(**{year_column: year}, **{kind: cells[column_of[year, kind]] for kind in kinds})
        for year in years
    ]
    return pd.concat(parts), year_column, kinds


def _places(
    ids: pd.Series, geography: Geography, file_name: str, notes: list[str]
) -> tuple[NDArray[np.int32], Geography]:
    known, names = geography.fine["id"], geography.names
    unit = units_of(ids, geography, file_name)
    unknown = [name for name in ids[unit < 0].unique() if name]
    notes += unknown_id_notes(unknown, geography, file_name)
    if len(absent := known[~np.isin(np.arange(len(known)), unit)]):
        notes.append(
            f"{file_name} has no row for {counted(len(absent), names.fine)}, taken to have had no "
            f"incidents: {listed(absent)}."
        )
    return places_of(ids, unit), geography.with_unmatched(file_name, unknown, absent)


def _counts(cells: pd.Series, table: TextTable, notes: list[str]) -> NDArray[np.float64]:
    counts, blank = table_numbers(cells, table.delimiter, table.name), is_blank(cells).to_numpy()
    blank = blank | np.isin(counts, SENTINELS)
    counts = np.where(blank, np.nan, counts)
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
