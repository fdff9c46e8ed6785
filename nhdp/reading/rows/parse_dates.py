"""The dates of all the files, read together, since one file can settle the order of another's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.headers import name_rank
from nhdp.geo.periods import Resolution, day_of_number, months_apart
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


def read_days(files: Sequence[FileDates]) -> tuple[list[NDArray[np.int32]], Resolution, list[str]]:
    """The day of each row of each file, how finely they are dated, and notes."""
    notes: list[str] = []
    parsed = _parsed(files, notes)
    firsts = [_are_firsts_of_months(days) for days, _ in parsed]
    kinds = {kind: file.file for file, (_, kind) in zip(files, parsed, strict=True)}
    if "day" in kinds and "year" not in kinds and all(firsts):
        # Spreadsheets save 2024-03 as 1 March.
        dates = set(np.concatenate([days for days, _ in parsed])) - {NO_DATE}
        if len(dates) > 2 or "month" in kinds or name_rank(files[0].column, MONTH_NAMES) == 0:
            months = months_apart(np.array(sorted(dates), np.int32))
            span = "its month" if months == 1 else f"{months} months"
            notes.append(f"{kinds['day']}: every date is the first of a month, so each stands for {span}.")
            kinds = {"month": kinds["day"]}
    if len(kinds) > 1:
        told = " and ".join(f"{name} by {kind}" for kind, name in kinds.items())
        raise InputError(f"The files are dated differently: {told}. Load them as separate datasets.")
    each_row = []
    for file, (days, _) in zip(files, parsed, strict=True):
        each_row.append(days[file.texts.codes])
        if undated := int((each_row[-1] == NO_DATE).sum()):
            unread = [text for text, day in zip(file.texts.labels, days, strict=True) if day == NO_DATE]
            notes.append(
                f"{_source(file)} has no date that can be read in {counted(undated, 'row')}: "
                f"{listed(unread, 3)}."
            )
    return each_row, next(iter(kinds)), notes


def _parsed(files: Sequence[FileDates], notes: list[str]) -> list[tuple[NDArray[np.int32], Resolution]]:
    """The day of each file's distinct texts. With a file for each year, only all can show what 2007/08 is."""
    texts = list(dict.fromkeys(text for file in files for text in file.texts.labels))
    plain = plain_dates(texts, files[0].column)
    plain_of = dict(zip(texts, plain.texts, strict=True))
    parsed = []
    for file in files:
        own = [plain_of[text] for text in file.texts.labels]
        parsed.append(parse_days(own, _order(file, files, notes), _source(file), can_ask=True))
    if plain.remark:
        notes.append(f"{_source(files[0])} {plain.remark}")
    if plain.are_quarters:
        check_quarters(np.concatenate([days for days, _ in parsed]), _source(files[0]))
    return parsed


def _order(file: FileDates, files: Sequence[FileDates], notes: list[str]) -> bool | None:
    """Whether the day comes first, where something other than the file's own dates has to say so."""
    day_first, month_first, unsure = order_evidence(file.texts.labels)
    if file.day_first is not None:
        agreeing, against = (day_first, month_first) if file.day_first else (month_first, day_first)
        if agreeing or len(against) < 2:
            return file.day_first
        first = "month" if file.day_first else "day"
        notes.append(f"{_source(file)} has the {first} first, as in {against[0]}, and was read so.")
    elif unsure and not (day_first or month_first):
        alike = [text for other in files if other.layout == file.layout for text in other.texts.labels]
        day_first, month_first, _ = order_evidence(alike)
        if bool(day_first) != bool(month_first):
            notes.append(
                f"{_source(file)} was read with the {'day' if day_first else 'month'} first, like "
                f"{(day_first or month_first)[0]} in a file with the same columns."
            )
            return bool(day_first)
    return None


def _are_firsts_of_months(days: NDArray[np.int32]) -> bool:
    return all(day_of_number(day).day == 1 for day in days if day != NO_DATE)


def _source(file: FileDates) -> str:
    return f"{file.file}: column {file.column}"
