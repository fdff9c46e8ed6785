"""A table of counts in the one form that is parsed: a row for each area and period."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from nhdp.errors import InputError, Note
from nhdp.geo.headers import bare, require_column
from nhdp.reading.columns.dates import date_parts, week_column
from nhdp.reading.columns.periods import NamedPeriod, periods_in_names
from nhdp.reading.formats.census_tables import as_plain_table
from nhdp.reading.formats.table import SAMPLE_ROWS, Chunk, TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.values.dates import date_texts, parse_date
from nhdp.reading.values.labels import category_of
from nhdp.reading.values.period_labels import plain_dates
from nhdp.wording import listed

_PERIOD = "period of the counts"
_MANY_UNDATED = 0.05  # of the rows: a total for each year is one in 13


class LongTable(TextTable):
    """A table of counts in memory, whose rows are indexed by their lines in the file."""

    def __init__(self, original: TextTable, cells: pd.DataFrame) -> None:
        super().__init__(original.path, original.name, list(cells))
        self.delimiter = original.delimiter
        self.counts_days_from_1904 = original.counts_days_from_1904
        self._cells = cells
        for note in original.notes:
            self.note(note)

    def whole(self) -> pd.DataFrame:
        return self._cells

    def _first_rows(self) -> pd.DataFrame:
        return self._cells.head(SAMPLE_ROWS)

    def _chunks(self, columns: Sequence[str]) -> Generator[Chunk, None, None]:
        yield Chunk(pa.table({name: pa.array(self._cells[name], pa.string()) for name in columns}), [], 1.0)


class Lengthened(NamedTuple):
    """A long table, with its columns that date the rows and those that hold the counts."""

    table: LongTable
    date_parts: tuple[str, ...]
    counts: tuple[str, ...]
    dated_by: str  # in words


def lengthened(table: TextTable, recipe: FileRecipe) -> Lengthened:
    """The table with a row for each area and period, however it was laid out and dated."""
    cells = as_plain_table(table.all_rows)
    values = value_columns(recipe.value, list(cells), table.name)
    if {recipe.area, recipe.date} & set(values):
        raise InputError(f"{table.name}: the ids and years can't also be counts. Choose other count columns.")
    parts: tuple[str, ...] = (_PERIOD,)
    if periods := periods_of(values, list(cells), is_dated=bool(recipe.date)):
        cells, values = _from_wide(cells, periods, recipe)
        dated_by = "the period in each column's name"
    elif recipe.date and (week := week_column(cells)) and cells[recipe.date].str.fullmatch(r"\d{4}").all():
        cells = cells.assign(**{_PERIOD: _mondays(cells[recipe.date], cells[week])}).drop(columns=week)
        dated_by = f"the columns {recipe.date}, {week}"
    elif recipe.date:
        parts = _date_parts(cells, recipe.date, table)
        dated_by = f"the column {parts[0]}" if len(parts) == 1 else f"the columns {listed(parts)}"
    elif recipe.year:
        cells = cells.assign(
            **{_PERIOD: f"{recipe.year}-{recipe.month:02}" if recipe.month else str(recipe.year)}
        )
        dated_by = "the period in each table's name"
    else:
        parts = ()
        dated_by = ""
    keys = [column for column in cells if column not in values]
    if len(repeats := cells.index[cells.duplicated(keys)].unique()):
        text = f"{table.name} repeats an id and year, and the counts are added: line {listed(repeats)}."
        table.note(Note.of(text, len(repeats) / cells.index.nunique()))
    return Lengthened(LongTable(table, cells), parts, tuple(values), dated_by)


def value_columns(wanted: Sequence[str], columns: list[str], file_name: str) -> list[str]:
    """The columns of counts that these names stand for. In a wide table, ``violent`` is all of its years."""
    series = {column: bare(period.series) for column, period in periods_in_names(columns).items()}
    found: list[str] = []
    for name in wanted:
        of_series = [] if name in columns else [column for column in series if series[column] == bare(name)]
        found += of_series or [require_column(name, columns, file_name)]
    return list(dict.fromkeys(found))


def periods_of(values: Sequence[str], columns: list[str], is_dated: bool) -> dict[str, NamedPeriod]:
    """The period of each column of counts, if it is their names that date them."""
    named = periods_in_names(columns)
    if not values or not set(values) <= set(named):
        return {}
    periods = {column: named[column] for column in values}
    return {} if is_dated and not periods[values[0]].needs_year else periods


def _from_wide(
    cells: pd.DataFrame, periods: dict[str, NamedPeriod], recipe: FileRecipe
) -> tuple[pd.DataFrame, list[str]]:
    """A table with a column for each period as one with a row for each, and its columns of counts."""
    column_of = {(period._replace(series=""), period.series): column for column, period in periods.items()}
    whens = sorted({when for when, _ in column_of})
    series = list(dict.fromkeys(period.series for period in periods.values()))
    if len(periods) > len(column_of):
        raise InputError(
            f"{recipe.name} needs one column for each year of each kind of count, but has "
            f"{listed(periods, 30)}. Choose one for each, or give each year a row.",
            about=("value",),
        )
    unused = {*periods_in_names(cells), *series, recipe.date} - {recipe.area}
    labels = cells[[column for column in cells if column not in unused]]
    blocks = [
        labels.assign(
            **{_PERIOD: _text_of(when, cells, recipe)},
            # A period that one kind of count has no column for is blank, and so a gap.
            **{name: cells.get(column_of.get((when, name)), "") for name in series},
        )
        for when in whens
    ]
    return pd.concat(blocks), series


def _text_of(when: NamedPeriod, cells: pd.DataFrame, recipe: FileRecipe) -> pd.Series | str:
    if not when.needs_year:
        return when.text
    if not recipe.date:
        return f"{(recipe.year or 0) + when.years_on}-{when.text}"
    years = pd.to_numeric(cells[recipe.date].str.extract(r"(\d{4})")[0]).astype("Int64") + when.years_on
    return (years.astype("str") + f"-{when.text}").fillna("")


def _mondays(years: pd.Series, weeks: pd.Series) -> pd.Series:
    """The first day of each ISO week."""
    days = pd.to_datetime(years + "-" + weeks + "-1", format="%G-%V-%u", errors="coerce")
    return days.dt.strftime("%Y-%m-%d").fillna("")


def _date_parts(cells: pd.DataFrame, column: str, table: TextTable) -> tuple[str, ...]:
    """The year's column, with those of the month or the quarter where they divide the years."""
    parts = date_parts(cells, column)
    if len(parts) == 1 or cells[parts[1]].nunique() == 1 < cells[column].nunique():
        return (column,)  # One month for every year is when each ends, or was counted.
    codes, texts = category_of(date_texts(pa.Table.from_pandas(cells[list(parts)]), parts))
    parsed = [parse_date(text, False) for text in plain_dates(texts, column).texts]
    is_unread = np.array([dated is None for dated in parsed])[codes]
    if is_unread.mean() < _MANY_UNDATED:
        return parts
    table.note(
        f"{table.name}: the rows are dated by {column} alone, and each year is taken as whole, since "
        f"{parts[-1]} also holds {listed(cells[parts[-1]][is_unread].unique(), 3)}. If those rows are "
        "totals, filter so that nothing is counted twice."
    )
    return (column,)
