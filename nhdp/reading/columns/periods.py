"""Periods that are written in a column's name, or in a table's, as in ``violent_2018``."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from nhdp.reading.values.dates import parse_date

UNNAMED_COUNT = "count"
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
_FEWEST_MONTHS = 3  # one column called Mar or Dec can be something else


class NamedPeriod(NamedTuple):
    """A period as a date's text, and what is counted in it. A month alone ``needs_year``."""

    text: str
    series: str
    needs_year: bool = False


def periods_in_names(columns: Iterable[str]) -> dict[str, NamedPeriod]:
    """Of those columns whose names hold one."""
    columns = list(columns)
    months = {column: month for column in columns if (month := _month_alone(column))}
    if len(months) >= _FEWEST_MONTHS:
        return months
    return {column: period for column in columns if (period := _period_in(column))}


def period_in_table_name(name: str) -> tuple[int | None, int | None]:
    """The year and any month in the sheet's name, or else the file's. A name with two years gives none."""
    for part in reversed(re.split(r" \(|/", name)):
        if not (found := _PERIOD.findall(part)):
            continue
        months = [month for word in re.findall(r"[^\W\d_]{3,}", part) if (month := _month_alone(word))]
        if len(set(found)) > 1 or len(months) > 1:
            break
        if re.fullmatch(_YEAR, found[0]):
            return int(found[0]), int(months[0].text) if months else None
        dated = re.fullmatch(rf"({_YEAR})[-_.m]?(0[1-9]|1[0-2])", found[0])
        if dated and int(dated[2]) != (int(dated[1]) + 1) % 100:  # 2011-12 can be a financial year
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


def _month_alone(column: str) -> NamedPeriod | None:
    dated = parse_date(f"{column} 2000", True) if column.rstrip(".").isalpha() else None
    return NamedPeriod(f"{dated.day.month:02}", UNNAMED_COUNT, needs_year=True) if dated else None
