"""The dates of all the files, read together, since one file can settle the order of another's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import InputError, Note, Question
from nhdp.geo.headers import name_matches
from nhdp.geo.periods import Resolution, as_whole_months, day_of_number, months_apart
from nhdp.geo.rows import NO_DATE, Category
from nhdp.reading.columns.dates import MONTH_NAMES
from nhdp.reading.values.dates import order_evidence, parse_days
from nhdp.reading.values.period_labels import check_quarters, plain_dates
from nhdp.wording import counted, listed


class FileDates(NamedTuple):
    """One file's dates as written. Files with one ``layout`` are taken to write dates in one order."""

    file: str
    column: str
    layout: tuple[str, ...]
    texts: Category
    day_first: bool | None


class Days(NamedTuple):
    days: list[NDArray[np.int32]]  # of each row of each file
    resolution: Resolution
    day_first: list[bool | None]  # of each file, or None where its dates have no such order
    notes: list[str]


def read_days(files: Sequence[FileDates], are_counts: bool = False) -> Days:
    """Each row's day number in each file, with how finely the files are dated."""
    notes: list[str] = []
    orders = [_order(file, files, notes) for file in files]
    distinct, kinds = _parsed(files, orders, notes)
    if are_counts and set(kinds) == {"day"}:
        distinct, resolution = _as_periods(distinct)
    else:
        resolution = _resolution(files, distinct, kinds, notes)
    each_row = []
    for file, days in zip(files, distinct, strict=True):
        each_row.append(days[file.texts.codes])
        if undated := int((each_row[-1] == NO_DATE).sum()):
            unread = [text for text, day in zip(file.texts.labels, days, strict=True) if day == NO_DATE]
            text = (
                f"{_column_in_words(file)} has no date that can be read in {counted(undated, 'row')}: "
                f"{listed(unread, 3)}."
            )
            notes.append(Note.of(text, undated / len(file.texts.codes)))
    used = [_order_used(file, order) for file, order in zip(files, orders, strict=True)]
    return Days(each_row, resolution, used, notes)


def _parsed(
    files: Sequence[FileDates], orders: list[bool | None], notes: list[str]
) -> tuple[list[NDArray[np.int32]], dict[Resolution, str]]:
    """The day of each file's distinct texts, and a file that is dated in each of the ways found.

    With a file for each year, only all of them can show what 2007/08 is.
    """
    texts = list(dict.fromkeys(text for file in files for text in file.texts.labels))
    plain = plain_dates(texts, files[0].column)
    plain_of = dict(zip(texts, plain.texts, strict=True))
    distinct = []
    kinds = {}
    for file, order in zip(files, orders, strict=True):
        try:
            days, kind = parse_days(
                [plain_of[text] for text in file.texts.labels], order, _column_in_words(file)
            )
        except Question as question:
            question.files = tuple(other.file for other in files if other.layout == file.layout)
            raise
        distinct.append(days)
        kinds[kind] = file.file
    if plain.remark:
        notes.append(Note.remark(f"{_column_in_words(files[0])} {plain.remark}"))
    if plain.are_quarters:
        check_quarters(np.concatenate(distinct), _column_in_words(files[0]))
    return distinct, kinds


def _as_periods(distinct: list[NDArray[np.int32]]) -> tuple[list[NDArray[np.int32]], Resolution]:
    """The first day of the month, quarter or year that each date of a table of counts stands for."""
    days = np.concatenate(distinct)
    is_dated = days != NO_DATE
    days[is_dated], resolution = as_whole_months(days[is_dated])
    return np.split(days, np.cumsum([len(each) for each in distinct])[:-1]), resolution


def _resolution(
    files: Sequence[FileDates],
    distinct: list[NDArray[np.int32]],
    kinds: dict[Resolution, str],
    notes: list[str],
) -> Resolution:
    """How finely the files are dated, which must be the same in all."""
    if "day" in kinds and "year" not in kinds and all(map(_are_firsts_of_months, distinct)):
        # Spreadsheets save 2024-03 as 1 March.
        dates = set(np.concatenate(distinct)) - {NO_DATE}
        if len(dates) > 2 or "month" in kinds or name_matches(files[0].column, MONTH_NAMES):
            months = months_apart(np.array(sorted(dates), np.int32))
            span = "its month" if months == 1 else f"{months} months"
            text = f"{kinds['day']}: every date is the first of a month, so each stands for {span}."
            notes.append(Note.remark(text))
            return "month"
    if len(kinds) > 1:
        told = " and ".join(f"{name} by {kind}" for kind, name in kinds.items())
        raise InputError(f"The files are dated differently: {told}. Load them as separate datasets.")
    return next(iter(kinds))


def _order_used(file: FileDates, order: bool | None) -> bool | None:
    if order is not None:
        return order
    day_first, month_first, _ = order_evidence(file.texts.labels)
    return bool(day_first) if day_first or month_first else None


def _order(file: FileDates, files: Sequence[FileDates], notes: list[str]) -> bool | None:
    """Whether the day comes first, where something other than the file's own dates has to say so."""
    day_first, month_first, unsure = order_evidence(file.texts.labels)
    if file.day_first is not None:
        agreeing, against = (day_first, month_first) if file.day_first else (month_first, day_first)
        if agreeing or len(against) < 2:
            return file.day_first
        first = "month" if file.day_first else "day"
        notes.append(f"{_column_in_words(file)} has the {first} first, as in {against[0]}, and was read so.")
    elif unsure and not (day_first or month_first):
        alike = [text for other in files if other.layout == file.layout for text in other.texts.labels]
        day_first, month_first, _ = order_evidence(alike)
        if bool(day_first) != bool(month_first):
            notes.append(
                f"{_column_in_words(file)} was read with the {'day' if day_first else 'month'} first, like "
                f"{(day_first or month_first)[0]} in a file with the same columns."
            )
            return bool(day_first)
    return None


def _are_firsts_of_months(days: NDArray[np.int32]) -> bool:
    return all(day_of_number(day).day == 1 for day in days if day != NO_DATE)


def _column_in_words(file: FileDates) -> str:
    return f"{file.file}: column {file.column}"
