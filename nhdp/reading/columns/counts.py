"""Finding the columns of counts in a table of counts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from nhdp.errors import InputError
from nhdp.geo.headers import bare, best_named
from nhdp.reading.columns.count_names import (
    could_be_counts,
    is_comparison,
    is_count,
    is_crime_total,
    is_figure,
    is_later_stage,
    is_total,
    offence_kind,
)
from nhdp.reading.columns.dates import date_parts, guess_date_column
from nhdp.reading.columns.periods import periods_in_names
from nhdp.reading.columns.sums import adds_up, find_sums
from nhdp.reading.values.counts import is_missing, read_count_cells
from nhdp.reading.values.dates import YEAR_NAMES
from nhdp.reading.values.numbers import coordinates

_NEARLY_ALL = 0.95  # of the rows
# The least that its parts make up, if a column called only total is of incidents and not of people.
_MOST_OF_A_TOTAL = 0.3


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
    is_proven: bool = True  # by the figures, and not only by their names

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(column for series in self.chosen for column in series.columns)


def guess_period_column(cells: pd.DataFrame) -> str | None:
    """The column that dates a table of counts. One with a column for each period may need none."""
    named = periods_in_names(cells)
    others = cells.drop(columns=list(named))
    found = guess_date_column(others) or best_named(others, YEAR_NAMES)
    is_wide = len({period.text for period in named.values() if not period.needs_year}) > 1
    return None if found and is_wide and others[found].nunique() == 1 else found


def find_series(cells: pd.DataFrame, area: str | None, date: str | None, delimiter: str) -> list[Series]:
    """All that the table could be counting: numbers that are not ids, dates, codes or rates."""
    taken = {area, *(date_parts(cells, date) if date else ())}
    periods = periods_in_names(cells)
    numeric = [
        column
        for column in cells
        if column not in taken
        and could_be_counts(periods[column].series if column in periods else column)
        and _holds_numbers(cells[column])
    ]
    dated = [column for column in numeric if column in periods]
    has_several = len({periods[column].text for column in dated}) > 1
    is_wide = has_several or (dated == numeric and not date)
    groups: dict[str, list[str]] = {}
    if is_wide:
        for column in dated:
            groups.setdefault(periods[column].series, []).append(column)
    else:
        varying = [column for column in numeric if not _is_an_attribute(cells, column, area)]
        has_one_row_each = bool(area and date) and not cells.duplicated(list(taken - {None})).any()
        groups = {column: [column] for column in varying or (numeric if has_one_row_each else ())}
    return [
        Series(
            name, tuple(columns), np.sum([cell_counts(cells[each], delimiter) for each in columns], axis=0)
        )
        for name, columns in groups.items()
    ]


def guess_values(series: Sequence[Series]) -> ValueGuess:
    """Choose the series to add up.

    Choosing is sure only where nothing can then be counted twice, and no offence is passed over.
    """
    whole = [each for each in series if (each.is_whole or is_figure(each.name)) and (each.counts >= 0).all()]
    if len(whole) <= 1:
        return ValueGuess(whole or list(series), is_sure=bool(whole) or _is_one_figure(series))
    sums = [whole[at] for at in find_sums(np.array([each.counts for each in whole]))]
    parts = [each for each in whole if each not in sums and not is_total(each.name)]
    largest = max(whole, key=lambda each: (each.total, is_total(each.name)))
    could_be_their_sum = largest not in parts and len(parts) > 1
    if could_be_their_sum and adds_up(largest.counts, np.sum([each.counts for each in parts], axis=0)):
        return ValueGuess(parts, True, f"{largest.name} is their sum")
    if _is_the_total(largest, whole):
        return ValueGuess(
            [largest], True, f"the other columns don't add up to {largest.name}", is_proven=False
        )
    named = [each for each in whole if is_count(each.name)]
    if len(named) == 1 and not any(offence_kind(each.name) for each in whole):
        return ValueGuess(named, True, "no other column is named as a count", is_proven=False)
    return ValueGuess(parts or whole, is_sure=parts == whole and _are_separate_offences(whole))


def _is_one_figure(series: Sequence[Series]) -> bool:
    """Whether there is one series, of whole numbers. If one is negative, parsing says where that is."""
    return len(series) == 1 and series[0].is_whole


def _is_the_total(total: Series, series: Sequence[Series]) -> bool:
    """Whether a series is named as a total, and is nearly always at least as large as each of the others."""
    if not is_total(total.name) or any((total.counts >= each.counts).mean() < _NEARLY_ALL for each in series):
        return False
    others = sum(each.total for each in series) - total.total
    return is_crime_total(total.name) or others >= _MOST_OF_A_TOTAL * total.total


def _are_separate_offences(series: Sequence[Series]) -> bool:
    """Whether each series is of another offence, so that they can be added up.

    Robbery would count twice beside violent crime, armed robbery or arrests for robbery.
    """
    if any(is_later_stage(each.name) or is_comparison(each.name) for each in series):
        return False
    kinds = [kind for each in series if (kind := offence_kind(each.name)) != "rest"]
    if "broad" in kinds:
        return set(kinds) == {"broad"}
    return all(kinds) and len(set(kinds)) == len(kinds) and not _has_a_part_of_another(series)


def _has_a_part_of_another(series: Sequence[Series]) -> bool:
    return any(bare(one.name) in bare(other.name) for one, other in permutations(series, 2))


def _holds_numbers(cells: pd.Series) -> bool:
    """Whether most of the distinct values are numbers, and none is a code such as 007."""
    distinct = cells.drop_duplicates()
    filled = distinct[~is_missing(distinct)]
    if filled.empty or filled.str.fullmatch(r"0\d+").any():
        return False
    return bool(np.isfinite(coordinates(pa.array(filled, pa.string()))).mean() > 0.5)


def holds_figures(cells: pd.Series) -> bool:
    """Whether it holds numbers that are too varied to be labels, such as a rate or a row's number."""
    return _holds_numbers(cells) and cells.nunique() > len(cells) / 10


def cell_counts(cells: pd.Series, delimiter: str) -> np.ndarray:
    """Each cell's count, to guess from. What is no number is 0."""
    codes, distinct = pd.factorize(cells)
    try:
        numbers = read_count_cells(pd.Series(distinct), delimiter, "").numbers
    except InputError:  # it is explained if the column is chosen
        numbers = coordinates(pa.array(distinct, pa.string()))
    return np.nan_to_num(numbers, posinf=0, neginf=0)[codes]


def _is_an_attribute(cells: pd.DataFrame, column: str, area: str | None) -> bool:
    """Whether it is the same in all of an area's rows, as its district's number or its population is."""
    if not area or is_figure(column) or offence_kind(column):
        return False
    areas = cells[area].nunique()
    has_several_rows_an_area = areas > 1 and len(cells) >= 2 * areas
    return has_several_rows_an_area and cells[column].nunique() > 1 and follows(cells, column, [area])


def follows(cells: pd.DataFrame, column: str, keys: Collection[str]) -> bool:
    """Whether rows that are alike in the keys are alike in the column."""
    return bool(keys) and bool(cells.duplicated([*keys, column]).sum() == cells.duplicated(list(keys)).sum())
