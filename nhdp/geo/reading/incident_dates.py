"""The dates of incident files: which column holds them, and reading those of many files together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.periods import Resolution, day_of_number
from nhdp.geo.reading.dates import RESOLUTIONS, order_evidence, parse_date, parse_days, without_time
from nhdp.geo.reading.headers import bare, best_named, name_rank
from nhdp.geo.reading.numbers import is_blank
from nhdp.geo.rows import NO_DATE, Category
from nhdp.geo.wording import counted, listed

_MONTH_NAMES = (r".*(month|monat)|month.*|mo|(mes|mois)(d[eou].*|hecho|ocorrencia|estatistica)?",)
_YEAR_WORDS = r"year|yr|annee|jahr|anio|ano"
_DATE_NAMES = (
    r".*(dat|fecha|time|day|month|year|yr|occur|period|when|zeit|monat|jahr|annee|stamp).*|.*dt"
    r"|(an|ano|anio|mes|mois|dia|jour|tag|tattag)|(ano|anio|mes|mois|dia)(d[eou]|hecho|ocorr|bo|estat).*",
)
_LATER_DATE_NAMES = (
    r".*(updat|modif|edit|creat|load|clos|clear|birth|actualiz|atualiz|miseajour|aktualis|geandert|nacim|nascim"
    r"|naissance|geburt).*|end.*|.*end(date|time)?|.*(fin|fim|ende)",
)
_IN_UTC = r"(?::\d\d(?:\.\d+)? ?(?:Z|UTC|GMT|\+00(?::?00)?)|^1\d{9}(?:\d{3})?(?:\.0*)?)$"
_AT_MIDNIGHT = r"[T ]00:00:00"
_DATES_TRIED = 200
_ASK_ORDER = "Choose the order of day and month (--day-first or --month-first)."


class FileDates(NamedTuple):
    """One file's dates as written. Files with one ``layout`` are taken to write dates in one order."""

    file: str
    column: str
    layout: tuple[str, ...]
    texts: Category
    day_first: bool | None


def guess_date_column(sample: pd.DataFrame) -> str | None:
    """The most finely dated column, preferring when it happened to when it was edited, and local to UTC."""
    ranks = {}
    for column in sample:
        blank = is_blank(sample[column])
        cells = sample[column][~blank].head(_DATES_TRIED)
        is_named = name_rank(column, _DATE_NAMES) == 0
        looks_dated = r"\d[-/. ]+\w+[-/., ]+\d|^(?:19|20)\d\d-\d\d$|[^\W\d]{3}\.? (?:de )?(?:19|20)\d\d$"
        if cells.empty or not (is_named or cells.str.contains(looks_dated).mean() >= 0.5):
            continue
        texts = without_time(pa.array(cells)).to_pylist()
        dates = [dated for text in texts if (dated := parse_date(text, False) or parse_date(text, True))]
        if len(dates) >= len(texts) / 2:
            ranks[column] = (
                name_rank(column, _LATER_DATE_NAMES) == 0,
                blank.mean() > 0.5,
                min(RESOLUTIONS.index(dated.resolution) for dated in dates),
                is_utc(sample[column]),
                not is_named,
            )
    return min(ranks, key=ranks.__getitem__, default=None)


def is_utc(cells: pd.Series) -> bool:
    """Whether these are moments in UTC. A column of midnights is plain dates, whatever its zone."""
    stamps = cells[cells.str.contains(_IN_UTC) | (name_rank(str(cells.name), (".*(utc|gmt)",)) == 0)]
    return not stamps.str.contains(_AT_MIDNIGHT).all()


def date_parts(sample: pd.DataFrame, column: str) -> tuple[str, ...]:
    """The column and, if it holds only years, those of the month and the day that go with it."""
    parts = [column]
    years = sample[column][~is_blank(sample[column])]
    if years.empty or not years.str.fullmatch(r"\d{4}(\.0*)?").all():
        return (column,)
    stem = pd.Series([bare(column)]).str.replace(_YEAR_WORDS, "", n=1, regex=True).iloc[0]
    for words in ("month|mo|mes|mois|monat", "day|dia|jour|tag"):
        names = (rf"{stem}({words})|({words}){stem}", words)
        if (part := best_named(sample.columns, names)) is None:
            break
        tried = pa.Table.from_pandas(sample.loc[years.index[:_DATES_TRIED], [*parts, part]])
        texts = date_texts(tried, [*parts, part]).to_pylist()
        if sum(parse_date(text, False) is not None for text in texts) < len(texts) / 2:
            break
        parts.append(part)
    return tuple(parts)


def date_texts(cells: pa.Table, parts: Sequence[str]) -> pa.Array | pa.ChunkedArray:
    if len(parts) == 1:
        return without_time(cells[parts[0]])
    trimmed = (pc.utf8_trim_whitespace(cells[part].cast(pa.string())) for part in parts)
    return pc.binary_join_element_wise(*(pc.replace_substring_regex(t, r"\.0*$", "") for t in trimmed), "-")


def read_days(files: Sequence[FileDates]) -> tuple[list[NDArray[np.int32]], Resolution, list[str]]:
    """The day of each row of each file, how finely they are dated, and notes."""
    notes: list[str] = []
    parsed = [
        parse_days(file.texts.labels, _order(file, files, notes), _source(file), _ASK_ORDER) for file in files
    ]
    firsts = [_are_firsts_of_months(days) for days, _ in parsed]
    kinds = {kind: file.file for file, (_, kind) in zip(files, parsed, strict=True)}
    if "day" in kinds and "year" not in kinds and all(firsts):
        # Spreadsheets save 2024-03 as 1 March.
        several = len(set(np.concatenate([days for days, _ in parsed])) - {NO_DATE}) > 2
        if several or "month" in kinds or name_rank(files[0].column, _MONTH_NAMES) == 0:
            notes.append(f"{kinds['day']}: every date is the first of a month, so each stands for its month.")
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
