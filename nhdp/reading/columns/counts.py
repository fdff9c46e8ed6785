"""Telling a table of counts from a list of incidents, and finding its columns of counts."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from nhdp.errors import InputError
from nhdp.geo.headers import best_named, name_rank
from nhdp.geo.offence_kinds import kinds_of
from nhdp.geo.periods import as_whole_months
from nhdp.reading.columns.dates import date_parts, guess_date_column, sample_days
from nhdp.reading.columns.periods import UNNAMED_COUNT, periods_in_names
from nhdp.reading.columns.sums import adds_up, find_sums
from nhdp.reading.values.counts import is_missing, read_count_cells
from nhdp.reading.values.dates import YEAR_NAMES
from nhdp.reading.values.numbers import coordinates

_CRIMES = (
    r"(offen[cs]e|crime|incident|case|victimi[sz]ation|delito|hecho|caso|denuncia|ocorrencia|fait"
    r"|straftaten|falle|faelle|misdrijven|brott|reati|delitti)s?"
)
_ALL = r"(grand)?total[es]?|all|sum|summe|(ins)?gesamt|totaal|totalt|tous|todos|ensemble"
TOTAL_NAMES = (
    rf"({_ALL})(of|de|des)?(all|recorded|reported|notifiable)?({_CRIMES})?|{_CRIMES}({_ALL})|合計|総数|總計|总计|합계|계",
)
_COUNT_NAMES = (
    rf"({_CRIMES})?(count|cnt)s?|(number|num|no|n|nb|nombre|numero|anzahl|cantidad)?(of|de|der)?{_CRIMES}"
    r"|.*(incidents|offen[cs]es|crimes|counts?|counter)|n|value|valor|valeur|wert|obsvalue|number|freq(uency)?|cantidad|quantidade|anzahl|fallzahl|aantal|antal",
)
_RATE_NAMES = (
    r".*(pop|poblaci|einwohner|habitant|rate|tasa|taxa|taux|quote|dens|percent|pct|per1|per[a-z]*capita).*",
)
_NOT_COUNT_NAMES = (
    r"(.*geo|object|f|unit)?id\d*|column\d+|unnamed\d*|index|.*(area|tract|fips|code|codigo|rank|shape).*"
    r"|(cod|cve|clave|id)[a-z]{3,}|month|mes|mois|monat|quarter|week|day|hour|age|x|y|lat(itude)?|lo?ng?(itude)?",
    *_RATE_NAMES,
    *YEAR_NAMES,
)
_BROAD_NAMES = (rf"(non)?violent({_CRIMES})?|property({_CRIMES})?",)
_OTHER_NAMES = (rf"(all)?others?({_CRIMES})?",)
_ONE_ROW_EACH = 0.95  # of the rows, that no other row shares an area, a period and labels with
_FILLED = 0.5  # of a grid of areas by periods by labels


@dataclass(frozen=True, eq=False)
class Series:
    """One thing that a table counts: a column, or a column for each period."""

    name: str
    columns: tuple[str, ...]
    counts: np.ndarray  # of each row

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    @property
    def is_whole(self) -> bool:
        return bool(np.mean(self.counts % 1 == 0) >= 0.9)


class ValueGuess(NamedTuple):
    """The series to add up. If that ``is_sure``, ``reason`` says why any others are not among them."""

    chosen: list[Series]
    is_sure: bool
    reason: str = ""

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(column for series in self.chosen for column in series.columns)


def guess_period_column(cells: pd.DataFrame) -> str | None:
    """In a table of counts. One that has a column for each period needs none, unless for their year."""
    named = periods_in_names(cells)
    others = cells.drop(columns=list(named))
    found = guess_date_column(others) or best_named(others, YEAR_NAMES)
    is_wide = len({period.text for period in named.values() if not period.needs_year}) > 1
    return None if found and is_wide and others[found].nunique() == 1 else found


def find_series(cells: pd.DataFrame, area: str | None, date: str | None, delimiter: str) -> list[Series]:
    """All that could be counts: numbers that are not ids, dates, codes or rates."""
    taken = {area, *(date_parts(cells, date) if date else ())}
    periods = periods_in_names(cells)
    numeric = [
        column
        for column in cells
        if column not in taken
        and _could_be_counts(periods[column].series if column in periods else column)
        and _holds_numbers(cells[column])
    ]
    dated = [column for column in numeric if column in periods]
    has_several = len({periods[column].text for column in dated}) > 1
    is_wide = has_several or (dated == numeric and not date)
    groups: dict[str, list[str]] = {}
    for column in dated if is_wide else numeric:
        if is_wide or not _is_an_attribute(cells, column, area):
            groups.setdefault(periods[column].series if is_wide else column, []).append(column)
    return [
        Series(
            name, tuple(columns), np.sum([cell_counts(cells[each], delimiter) for each in columns], axis=0)
        )
        for name, columns in groups.items()
    ]


def holds_counts(cells: pd.DataFrame, area: str, date: str | None, series: Sequence[Series]) -> bool:
    """Whether there is about one row for each area, period and label, with a figure in it."""
    if not series or any((each.counts < 0).any() for each in series):
        return False
    period = list(date_parts(cells, date)) if date else []
    if date and is_daily(cells, date):
        return False
    if not date and any(len(each.columns) > 2 for each in series):
        return True  # Its columns are its periods, however many rows an area has.
    figures = {column for each in series for column in each.columns}
    if not cells.duplicated([area, *period]).mean() > 1 - _ONE_ROW_EACH:
        labels = []
    else:
        labels = [column for column in cells if column not in (area, *period, *figures)]
        labels = [column for column in labels if not holds_figures(cells[column])]
        if cells.duplicated([area, *period, *labels]).mean() > 1 - _ONE_ROW_EACH:
            return False
    if any(is_count_name(each.name) for each in series):
        return True
    labels = [
        column
        for column in labels
        if not _follows(cells, column, [area]) and not _follows(cells, column, period)
    ]
    grid = np.prod(
        [len(cells[axis].drop_duplicates()) for axis in ([area], period, labels) if axis], dtype=float
    )
    return bool(len(cells) >= _FILLED * grid)


def guess_values(series: Sequence[Series]) -> ValueGuess:
    """Adding up is sure only where nothing can then be counted twice."""
    whole = [each for each in series if each.is_whole or is_count_name(each.name)]
    if len(whole) <= 1:
        return ValueGuess(whole or list(series), is_sure=bool(whole))
    sums = [whole[at] for at in find_sums(np.array([each.counts for each in whole]))]
    parts = [each for each in whole if each not in sums and not _is_total(each)]
    largest = max(whole, key=lambda each: (each.total, _is_total(each)))
    if (
        largest not in parts
        and len(parts) > 1
        and adds_up(largest.counts, np.sum([each.counts for each in parts], axis=0))
    ):
        return ValueGuess(parts, True, f"{largest.name} is their sum")
    if _is_total(largest) and all((largest.counts >= each.counts).mean() >= _ONE_ROW_EACH for each in whole):
        return ValueGuess([largest], True, f"the other columns don't add up to {largest.name}")
    named = [each for each in whole if is_count_name(each.name)]
    if len(named) == 1 and not any(_is_offence(each.name) for each in whole if each is not named[0]):
        return ValueGuess(named, True, f"only {named[0].name} is named as a count")
    return ValueGuess(parts or whole, is_sure=parts == whole and _are_separate_offences(whole))


def is_count_name(name: str) -> bool:
    return name == UNNAMED_COUNT or name_rank(name, (*_COUNT_NAMES, *TOTAL_NAMES)) < 2


def is_named_for_crime(name: str) -> bool:
    return is_count_name(name) or _is_offence(name)


def _is_total(series: Series) -> bool:
    return name_rank(series.name, TOTAL_NAMES) == 0


def _is_offence(name: str) -> bool:
    if name_rank(name, (*_BROAD_NAMES, *_OTHER_NAMES)) < 2:
        return True
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)
    return kinds_of("offence", (words,))[words] not in ("", "other")


def _are_separate_offences(series: Sequence[Series]) -> bool:
    """Violent crime beside robbery would count robberies twice."""
    names = [each.name for each in series if name_rank(each.name, _OTHER_NAMES) > 0]
    are_broad = {name_rank(name, _BROAD_NAMES) == 0 for name in names}
    return len(are_broad) == 1 and all(map(_is_offence, names))


def _could_be_counts(name: str) -> bool:
    is_other = name_rank(name, _NOT_COUNT_NAMES) < len(_NOT_COUNT_NAMES)
    return not is_other or (
        name_rank(name, _RATE_NAMES) > 0 and _is_offence(name) and "code" not in name.lower()
    )


def _holds_numbers(cells: pd.Series) -> bool:
    """Not codes such as 007."""
    distinct = cells.drop_duplicates()
    filled = distinct[~is_missing(distinct)]
    if filled.empty or filled.str.fullmatch(r"0\d+").any():
        return False
    return bool(np.isfinite(coordinates(pa.array(filled, pa.string()))).mean() > 0.5)


def holds_figures(cells: pd.Series) -> bool:
    """Numbers that are too varied to be labels, such as a rate or a row's number."""
    return _holds_numbers(cells) and cells.nunique() > len(cells) / 10


def cell_counts(cells: pd.Series, delimiter: str) -> np.ndarray:
    """To guess from, so what is no number is 0."""
    codes, distinct = pd.factorize(cells)
    try:
        numbers = read_count_cells(pd.Series(distinct), delimiter, "").numbers
    except InputError:  # it is explained if the column is chosen
        numbers = coordinates(pa.array(distinct, pa.string()))
    return np.nan_to_num(numbers, posinf=0, neginf=0)[codes]


def _is_an_attribute(cells: pd.DataFrame, column: str, area: str | None) -> bool:
    """Whether it is the same in all of an area's rows, as its district's number or its population is."""
    if not area or is_named_for_crime(column):
        return False
    areas = cells[area].nunique()
    return len(cells) >= 2 * areas > 2 and cells[column].nunique() > 1 and _follows(cells, column, [area])


def _follows(cells: pd.DataFrame, column: str, keys: Collection[str]) -> bool:
    return bool(keys) and bool(cells.duplicated([*keys, column]).sum() == cells.duplicated(list(keys)).sum())


def is_daily(cells: pd.DataFrame, date: str) -> bool:
    """Whether the dates are days, and don't stand for months or years. Such rows are incidents."""
    period = date_parts(cells, date)
    if len(period) > 1:
        return len(period) == 3 and cells[period[2]].nunique() > 4
    days = sample_days(cells[period[0]].drop_duplicates()).dropna().drop_duplicates()
    return len(days) > 1 and as_whole_months(days.to_numpy("datetime64[D]").astype(np.int32))[1] == "day"
