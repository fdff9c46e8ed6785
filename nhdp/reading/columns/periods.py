"""Periods that are written in a column's name, or in a table's, as in ``violent_2018``."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nhdp.reading.values.dates import parse_date

UNNAMED_COUNT = "count"  # what is counted in a column that is named only for its period
_YEAR = r"(?:19|20)\d\d"
_PERIOD = re.compile(
    r"(?i)(?:(?<![a-z])(?:[xy]|yr|year|fy)[ _]?)?(?<!\d)"
    rf"({_YEAR}[-/._]\d\d[-/._]\d\d(?: 00:00:00)?"
    rf"|{_YEAR} ?[-/–_.] ?(?:{_YEAR}|\d\d)"
    rf"|{_YEAR}[-_ ]?[QT][1-4]|[QT][1-4][-_ ]?{_YEAR}"
    rf"|{_YEAR}m?(?:0[1-9]|1[0-2])"
    rf"|{_YEAR}(?:\.0)?)(?!\d)"
)
_SPAN = re.compile(rf"({_YEAR}) ?[-/–] ?({_YEAR}|1[3-9]|[2-9]\d)")
# In a table's name, these show that its date is not the whole period that it covers.
_NOT_ITS_PERIOD = re.compile(
    r"(?i)download|export|extract|updat|retriev|publish|as.?of|since|until|(?<![a-z])(ytd|[hqst][1-4]|to|week|half)(?![a-z])"
)
_FEWEST_MONTHS = 3  # one column called Mar or Dec can be something else


class NamedPeriod(NamedTuple):
    """A period as a date's text, and what is counted in it. A month alone ``needs_year``."""

    text: str
    series: str
    needs_year: bool = False
    years_on: int = 0  # 1 for the months that come after December, in a year that runs from April to March


def periods_in_names(columns: Iterable[str]) -> dict[str, NamedPeriod]:
    """The period of each column whose name holds one."""
    columns = list(columns)
    months = {column: month for column in columns if (month := _month_alone(column))}
    if len(months) >= _FEWEST_MONTHS:
        wraps = np.cumsum(np.diff([int(month.text) for month in months.values()], prepend=0) < 0)
        if wraps[-1] > 1:  # They are in some other order, such as the alphabet's.
            return months
        return {
            column: month._replace(years_on=int(n))
            for (column, month), n in zip(months.items(), wraps, strict=True)
        }
    found = {column: period for column in columns if (period := _period_in(column))}
    texts = {period.text for period in found.values()}
    return {} if len(texts) == 1 and _could_be_years(*texts) else found


def period_in_table_name(name: str) -> tuple[int | None, int | None]:
    """The year and any month in the sheet's name, or else the file's. A name with two years gives none."""
    parts = re.split(r" \(|/", name)[::-1]
    months: list[NamedPeriod] = []  # A sheet called March can be in a workbook of 2023.
    for part in parts:
        months += [month for word in re.findall(r"[^\W\d_]{3,}", part) if (month := _month_alone(word))]
        found = set(_PERIOD.findall(part))
        if _NOT_ITS_PERIOD.search(part) or len(found) > 1 or len(months) > 1:
            break
        if not found:
            continue
        (text,) = found
        if re.fullmatch(_YEAR, text):
            return int(text), int(months[0].text) if months else None
        dated = re.fullmatch(rf"({_YEAR})[-_.m]?(0[1-9]|1[0-2])", text)
        if dated and int(dated[2]) <= int(dated[1]) % 100:  # 2008-12 and 2011-12 can be runs of years
            return int(dated[1]), int(dated[2])
        break
    return None, None


def _period_in(column: str) -> NamedPeriod | None:
    whole = column.replace("_", " ")
    if re.search(r"[^\W\d]{3}|^\d\d?/", whole) and parse_date(whole, True):  # Jan 2019, or 01/2019
        return NamedPeriod(whole, UNNAMED_COUNT)
    found = _PERIOD.findall(column)
    if len(found) != 1:
        return None
    text = found[0].replace("_", "-").removesuffix(" 00:00:00").removesuffix(".0")
    if (span := _SPAN.fullmatch(text)) and int(span[2]) % 100 != (int(span[1]) + 1) % 100:
        return None  # 2015-2019 is a total over several years
    return NamedPeriod(text, " ".join(_PERIOD.sub("", column).split()).strip(" _-.()*") or UNNAMED_COUNT)


def _could_be_years(text: str) -> bool:
    """Whether a text such as 2008-12 is as likely a run of years as a month, with no other to go by."""
    parts = re.fullmatch(rf"({_YEAR})-(\d\d)", text)
    return parts is not None and int(parts[2]) > int(parts[1]) % 100 + 1


def _month_alone(column: str) -> NamedPeriod | None:
    dated = parse_date(f"{column} 2000", True) if column.rstrip(".").isalpha() else None
    return NamedPeriod(f"{dated.day.month:02}", UNNAMED_COUNT, needs_year=True) if dated else None
