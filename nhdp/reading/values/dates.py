"""Dates as they are written. The time of day and the time zone are dropped, not converted.

They are not left to pandas, whose mixed formats settle day and month for each cell alone, and so read
01/02 and 13/02 of one column in different orders.
"""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nhdp.errors import Answer, InputError, Question
from nhdp.geo.headers import name_matches
from nhdp.geo.periods import EARLIEST, LATEST, Resolution, day_number
from nhdp.geo.rows import NO_DATE

# English, Spanish, Portuguese, French and German, without accents. The start of a name will do.
_MONTHS = (
    "january enero janeiro janvier januar janner",
    "february febrero fevereiro fevrier februar",
    "march marzo marco mars marz maerz mrz",
    "april abril avril",
    "may mayo maio mai",
    "june junio junho juin juni",
    "july julio julho juillet juli",
    "august agosto aout",
    "september septiembre setiembre setembro septembre",
    "october octubre outubro octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember",
)
_MONTH = r"(?P<m>[a-z]{3,10})\.?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|er|o|\.)?"
_WEEKDAY = r"(?:[a-z-]+\.?,? )?"
_LINKING_WORDS = re.compile(r"\b(?:de|del|of|le|den) ")
_TIME = r"(?i)(?:T|[\s,:]+(?:(?:at|à|às|a las?|um|-) )?)\d\d?(?::\d\d|h\d\d|h$| ?[ap]\.? ?m\b|\.\d\d Uhr).*$"
_TEN_CHARACTER_DATE = r"^(?:|\d{4}-\d\d-\d\d|\d\d[-/.]\d\d[-/.]\d{4})$"
_HOUR = r"^$|^[T ]\d\d?:"
# Times written into a number: a serial's fraction, 20240331T2359, and seconds or milliseconds since 1970.
_NUMBER_WITH_TIME = r"^(?:(\d{5})[.,]\d+|((?:19|20)\d{6})[T ]?\d{4}(?:\d\d)?Z?)$"
_UNIX_TIME = r"^(1[0-8]\d{8})(?:\d{3})?(?:\.0*)?$"
_EITHER_ORDER = re.compile(rf"{_WEEKDAY}(\d\d?)[-/ ](\d\d?)[-/ ]{_YEAR}")
_DOTTED = re.compile(rf"{_WEEKDAY}(\d\d?)\. ?(\d\d?)\. ?{_YEAR}")
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<y>\d{4})(?:[.,]0*)?",
        r"(?P<y>\d{4})[-/. ](?P<m>\d\d?)(?:[-/. ](?P<d>\d\d?))?(?:Z|[-+]\d\d:\d\d)?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:T?\d{4,6}Z?|\.0*)?",
        r"(?P<y>\d{4})m?(?P<m>\d\d)",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        rf"{_WEEKDAY}{_DAY}[-/ ]?{_MONTH}[-/, ]*{_YEAR}",
        rf"{_WEEKDAY}{_MONTH}[-/ ]{_DAY}[-/, ]+{_YEAR}",
        rf"{_MONTH}[-/, ]*{_YEAR}",
        rf"(?P<y>\d{{4}})[-/ ]{_MONTH}(?:[-/ ]{_DAY})?",
    )
]
_SPREADSHEET_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d*)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_LATER_SPREADSHEET_EPOCH = date(1904, 1, 1)
YEAR_NAMES = (r"year|yr|ano|anio|annee|jahr|jaar|anno|any",)
QUARTER_NAMES = (r"quarter|qtr|trimestre|quartal",)
RESOLUTIONS: tuple[Resolution, ...] = ("day", "month", "year")


class Dated(NamedTuple):
    """The first day of what a text names, and whether that is a day, a month or a year."""

    day: date
    resolution: Resolution


def without_time(cells: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """The dates without their times of day. That leaves few distinct values, so each is parsed once."""
    if (cut := _first_ten_characters(cells)) is not None:
        return cut
    cells = pc.utf8_trim_whitespace(cells)
    if (pc.max(pc.binary_length(cells)).as_py() or 0) > len("2020-01-01"):
        distinct = pc.unique(cells)
        cells = pc.replace_substring_regex(distinct, _TIME, "").take(pc.index_in(cells, distinct))
    distinct = pc.unique(cells)
    if not pc.any(pc.match_substring_regex(distinct, f"{_NUMBER_WITH_TIME}|{_UNIX_TIME}")).as_py():
        return cells
    texts = pc.replace_substring_regex(distinct, _NUMBER_WITH_TIME, r"\1\2")
    is_unix = pc.match_substring_regex(texts, _UNIX_TIME)
    seconds = pc.if_else(is_unix, pc.utf8_slice_codeunits(texts, 0, 10), None).cast(pa.int64())
    days = seconds.cast(pa.timestamp("s")).cast(pa.date32()).cast(texts.type)
    return pc.coalesce(days, texts).take(pc.index_in(cells, distinct))


def with_serials_from_1904(texts: Sequence[str]) -> tuple[str, ...]:
    """The texts, with the serial numbers of a workbook that counts its days from 1904 written as dates."""
    serials = (_SPREADSHEET_SERIAL.fullmatch(text) for text in texts)
    return tuple(
        str(_LATER_SPREADSHEET_EPOCH + timedelta(int(serial[1]))) if serial else text
        for text, serial in zip(texts, serials, strict=True)
    )


def _first_ten_characters(cells: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray | None:
    """The dates, if each is written so. It is far quicker than a search of every cell for its time."""
    letters = cells.cast(pa.binary())
    dates = pc.binary_slice(letters, 0, 10)
    hours = pc.binary_slice(letters, 10, 14)
    for part, form in ((dates, _TEN_CHARACTER_DATE), (hours, _HOUR)):
        if not pc.all(pc.match_substring_regex(pc.unique(part), form)).as_py():
            return None
    return dates.cast(cells.type)


def parse_date(text: str, day_first: bool) -> Dated | None:
    """The day, month or year that a text names, or None. ``day_first`` settles 01/02/2024."""
    text = _plain(text)
    if match := _EITHER_ORDER.fullmatch(text) or _DOTTED.fullmatch(text):
        day, month = match.group(1, 2) if day_first else match.group(2, 1)
        return _dated(match["y"], month, day)
    if match := _SPREADSHEET_SERIAL.fullmatch(text):
        return Dated(_SPREADSHEET_EPOCH + timedelta(int(match[1])), "day")
    for form in _FORMS:
        match = form.fullmatch(text)
        if match and (dated := _dated(match["y"], match.groupdict().get("m"), match.groupdict().get("d"))):
            return dated
    return None


def parse_days(
    texts: Sequence[str], day_first: bool | None, subject: str
) -> tuple[NDArray[np.int32], Resolution]:
    """The day number of each distinct text of a column, or ``NO_DATE``, and how finely it is dated."""
    order = _day_comes_first(texts, subject) if day_first is None else day_first
    parsed = [parse_date(text, order) for text in texts]
    found = {dated.resolution for dated in parsed if dated}
    if not found:
        example = next((f"such as {text[:40]}" for text in texts if text), "as it is blank")
        raise InputError(
            f"{subject} holds no dates that can be read, {example}. Choose another column, or write the "
            "dates as 2024-03-31."
        )
    resolution = min(found, key=RESOLUTIONS.index)
    # A bare year among days would otherwise pile up on 1 January.
    days = [day_number(d.day) if d and d.resolution == resolution else NO_DATE for d in parsed]
    return np.array(days, dtype=np.int32), resolution


def order_evidence(texts: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """The texts that must have the day first, those that must have the month first, and the ambiguous."""
    matches = {
        text: _EITHER_ORDER.fullmatch(_plain(text)) or _DOTTED.fullmatch(_plain(text)) for text in texts
    }
    pairs = {text: (int(match[1]), int(match[2])) for text, match in matches.items() if match}
    day_first = [text for text, (a, b) in pairs.items() if b <= 12 < a <= 31]
    month_first = [text for text, (a, b) in pairs.items() if a <= 12 < b <= 31]
    unsure = [text for text, (a, b) in pairs.items() if a != b and max(a, b) <= 12]
    if not month_first:  # With dots, the day comes first unless a date shows otherwise.
        day_first += [text for text in pairs if _DOTTED.fullmatch(_plain(text))]
    return day_first, month_first, unsure


def _day_comes_first(texts: Sequence[str], subject: str) -> bool:
    """Whether the day comes before the month, as the dates themselves show. If they don't, it asks."""
    day_first, month_first, unsure = order_evidence(texts)
    if day_first and month_first:
        raise InputError(
            f"{subject} mixes dates with the day first ({day_first[0]}) and the month first "
            f"({month_first[0]}). Write them all as 2024-03-31."
        )
    if unsure and not (day_first or month_first):
        readings = [
            Answer(True, "Day first (31/03/2024)", _describe_span(texts, day_first=True)),
            Answer(False, "Month first (03/31/2024)", _describe_span(texts, day_first=False)),
        ]
        raise Question(
            f"{subject}: {unsure[0]} could have the day or the month first, and no other date settles it. "
            f"With the day first, {readings[0].result}, and with the month first, {readings[1].result}. "
            "Choose the order of day and month.",
            about=("day_first",),
            prompt=f"Does {unsure[0]} have the day or the month first?",
            answers=readings,
        )
    return bool(day_first)


def _describe_span(texts: Sequence[str], day_first: bool) -> str:
    days = [dated.day for text in texts if (dated := parse_date(text, day_first))]
    return f"the rows run from {min(days)} to {max(days)}" if days else "no date can be read"


def full_year(year: str) -> int:
    """A year of two or four digits as a number. Two-digit years pivot where C's strptime does."""
    if len(year) == 4:
        return int(year)
    return int(year) + (2000 if int(year) < 69 else 1900)


def _dated(year: str, month: str | None, day: str | None) -> Dated | None:
    month_number = 1
    if month is not None:
        month_number = int(month) if month.isdigit() else _month_number(month)
    try:
        found = date(full_year(year), month_number, int(day or 1))
    except ValueError:
        return None
    resolution: Resolution = "day"
    if not day:
        resolution = "month" if month else "year"
    return Dated(found, resolution) if EARLIEST < found <= LATEST else None


def _month_number(name: str) -> int:
    """The month whose name starts so, from 1 to 12, or 0 if no month's does or two do."""
    found = [number for number, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


@lru_cache(maxsize=1 << 14)  # each date is read several times
def _plain(text: str) -> str:
    """A date's text without accents, case or linking words: ``1º de Março de 2024`` is ``1o marco 2024``."""
    letters = unicodedata.normalize("NFKD", text.replace("°", "o")).casefold()
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _LINKING_WORDS.sub("", " ".join(unaccented.split()))


def date_texts(cells: pa.Table, parts: Sequence[str]) -> pa.Array | pa.ChunkedArray:
    """Each row's date as one text, from its column or from those of its year, month and day."""
    if len(parts) == 1:
        return without_time(cells[parts[0]])
    years, *others = (_part_texts(cells[part], part) for part in parts)
    return pc.binary_join_element_wise(_with_centuries(years), *others, "-")


def _with_centuries(years: pa.ChunkedArray) -> pa.ChunkedArray:
    distinct = pc.unique(years)
    texts = [str(full_year(y)) if re.fullmatch(r"[0-9]{2}", y or "") else y for y in distinct.to_pylist()]
    return pa.array(texts, pa.string()).take(pc.index_in(years, distinct))


def _part_texts(cells: pa.ChunkedArray, column: str) -> pa.ChunkedArray:
    texts = pc.replace_substring_regex(pc.utf8_trim_whitespace(cells.cast(pa.string())), r"\.0*$", "")
    is_quarter = name_matches(column, QUARTER_NAMES)
    return pc.replace_substring_regex(texts, r"^([1-4])$", r"Q\1") if is_quarter else texts
