"""Dates as they are written. The time of day and the time zone are dropped, not converted."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.periods import EARLIEST, LATEST, Resolution, day_number
from nhdp.geo.rows import NO_DATE

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<m>(?:{'|'.join(_MONTHS)})[a-z]*)\.?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_EITHER_ORDER = re.compile(rf"(\d\d?)[-/ ](\d\d?)[-/ ]{_YEAR}")
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<y>\d{4})(?:[.,]0*)?",
        r"(?P<y>\d{4})[-/. ](?P<m>\d\d?)(?:[-/. ](?P<d>\d\d?))?(?:Z|[-+]\d\d:\d\d)?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:T?\d{4,6}Z?)?",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YEAR}",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        rf"(?:[a-z]+,? )?{_DAY}[-/ ]?{_MONTH}[-/, ]*{_YEAR}",
        rf"(?:[a-z]+,? )?{_MONTH}[-/ ]{_DAY}[-/, ]+{_YEAR}",
        rf"{_MONTH}[- ]{_YEAR}",
    )
]
_SPREADSHEET_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d*)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
RESOLUTIONS: tuple[Resolution, ...] = ("day", "month", "year")


class Dated(NamedTuple):
    day: date
    resolution: Resolution


def without_time(cells: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """What is left has few distinct values, so each is parsed once."""
    cells = pc.utf8_trim_whitespace(cells)
    if (pc.max(pc.binary_length(cells)).as_py() or 0) <= len("2020-01-01"):
        return cells
    return pc.replace_substring_regex(cells, r"(?:T|[\s,:]+)\d\d?:\d\d.*$", "")


def parse_date(text: str, day_first: bool) -> Dated | None:
    if match := _EITHER_ORDER.fullmatch(text):
        day, month = match.group(1, 2) if day_first else match.group(2, 1)
        return _dated(match["y"], month, day)
    if match := _SPREADSHEET_SERIAL.fullmatch(text):
        return Dated(_SPREADSHEET_EPOCH + timedelta(int(match[1])), "day")
    for form in _FORMS:
        if match := form.fullmatch(text):
            return _dated(match["y"], match.groupdict().get("m"), match.groupdict().get("d"))
    return None


def parse_days(
    texts: Sequence[str], day_first: bool | None, source: str
) -> tuple[NDArray[np.int32], Resolution]:
    """The day number of each distinct text of a column, or ``NO_DATE``, and how finely it is dated."""
    order = _day_comes_first(texts, source) if day_first is None else day_first
    parsed = [parse_date(text, order) for text in texts]
    found = {dated.resolution for dated in parsed if dated}
    if not found:
        example = next((f"such as {text[:40]}" for text in texts if text), "as it is blank")
        raise InputError(
            f"{source} holds no dates that can be read, {example}. Choose another column, or write the "
            "dates as 2024-03-31."
        )
    resolution = min(found, key=RESOLUTIONS.index)
    # A bare year among days would otherwise pile up on 1 January.
    days = [day_number(d.day) if d and d.resolution == resolution else NO_DATE for d in parsed]
    return np.array(days, dtype=np.int32), resolution


def _day_comes_first(texts: Sequence[str], source: str) -> bool:
    pairs = {text: (int(m[1]), int(m[2])) for text in texts if (m := _EITHER_ORDER.fullmatch(text))}
    day_first = [text for text, (a, b) in pairs.items() if b <= 12 < a <= 31]
    month_first = [text for text, (a, b) in pairs.items() if a <= 12 < b <= 31]
    unsure = [text for text, (a, b) in pairs.items() if a != b and max(a, b) <= 12]
    if day_first and month_first:
        raise InputError(
            f"{source} mixes dates with the day first ({day_first[0]}) and the month first "
            f"({month_first[0]}). Write them all as 2024-03-31."
        )
    if unsure and not (day_first or month_first):
        raise InputError(
            f"{source}: {unsure[0]} could have the day or the month first, and no other date settles it. "
            "Choose the order on the Data page, or write the dates as 2024-03-31."
        )
    return bool(day_first)


def _dated(year: str, month: str | None, day: str | None) -> Dated | None:
    # Two-digit years pivot where C's strptime does.
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    month_number = 1 if month is None else int(month) if month.isdigit() else _month_number(month)
    try:
        found = date(full_year, month_number, int(day or 1))
    except ValueError:
        return None
    resolution: Resolution = "day" if day else "month" if month else "year"
    return Dated(found, resolution) if EARLIEST < found <= LATEST else None


def _month_number(name: str) -> int:
    return _MONTHS.index(name[:3].lower()) + 1
