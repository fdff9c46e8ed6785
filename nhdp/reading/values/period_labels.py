"""Names of periods that only a whole column can tell from dates: 2007/08 alone could be August."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.headers import name_matches
from nhdp.geo.periods import months_apart
from nhdp.geo.rows import NO_DATE
from nhdp.reading.values.dates import YEAR_NAMES, full_year

_TWO_YEARS = re.compile(r"(?i)(?:FY ?)?((?:19|20)\d\d) ?[-/–] ?(\d\d|\d{4})")
# Q is also the German Quartal, and T the trimestre of the other three languages.
_QUARTERS = (
    re.compile(r"(?i)(?P<year>\d{4})[-/. ]*[QT](?P<quarter>[1-4])"),
    re.compile(r"(?i)[QT](?P<quarter>[1-4])[-/. ]*(?P<year>\d{4})"),
    re.compile(r"(?i)(?P<quarter>[1-4])[QT][-/. ]*(?P<year>\d{4})"),
)


class PlainDates(NamedTuple):
    """The texts as dates that can be read one by one, and what a user should be told of that."""

    texts: Sequence[str]
    remark: str = ""
    are_quarters: bool = False


def plain_dates(texts: Sequence[str], column: str) -> PlainDates:
    """A column's financial years, quarters or two-digit years as plain dates. Other texts stay."""
    found = _financial_years(texts) or _quarters(texts) or _short_years(texts, column)
    return found or PlainDates(texts)


def check_quarters(days: NDArray[np.int32], subject: str) -> None:
    """Refuse quarters that are too few or too far apart.

    Rows keep only a period's first day, so it is their spacing that must show them to be quarters.
    """
    if months_apart(days[days != NO_DATE]) != 3:
        raise InputError(
            f"{subject} holds quarters, but too few of them in a row. Give at least three quarters that "
            "follow each other."
        )


def _financial_years(texts: Sequence[str]) -> PlainDates | None:
    spans = {text: (int(m[1]), int(m[2])) for text in texts if (m := _TWO_YEARS.fullmatch(text))}
    if not spans or any(second not in (first + 1, (first + 1) % 100) for first, second in spans.values()):
        return None
    example, (first, second) = min(spans.items())
    could_be_a_month = len(set(spans.values())) == 1 and 1 <= second <= 12
    if could_be_a_month:
        return None
    return PlainDates(
        [str(spans[text][0]) if text in spans else text for text in texts],
        f"holds years that run over New Year. Each is taken as whole, and shown as the year that it begins "
        f"in, so {example} is {first}.",
    )


def _quarters(texts: Sequence[str]) -> PlainDates | None:
    first_months = {
        text: f"{match['year']}-{3 * int(match['quarter']) - 2:02}"
        for text in texts
        for form in _QUARTERS
        if (match := form.fullmatch(text))
    }
    if len(first_months) <= len(set(texts) - {""}) / 2:
        return None
    return PlainDates([first_months.get(text, text) for text in texts], are_quarters=True)


def _short_years(texts: Sequence[str], column: str) -> PlainDates | None:
    filled = [text for text in texts if text]
    if not filled or not name_matches(column, YEAR_NAMES):
        return None
    if not all(re.fullmatch(r"[0-9]{2}", text) for text in filled):
        return None
    return PlainDates(
        [str(full_year(text)) if text else text for text in texts],
        f"holds years of two digits, so {filled[0]} is read as {full_year(filled[0])}.",
    )
