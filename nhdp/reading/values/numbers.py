"""Numbers written with either decimal mark, and with or without thousands separators.

pandas must be told the marks, and here the column as a whole has to show them.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nhdp.errors import InputError

_WITH_POINT = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?)([eE][-+]?[0-9]+)?"
_WITH_COMMA = r"[-+]?([0-9]+,?[0-9]*|,[0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?)([eE][-+]?[0-9]+)?"
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = (
    rf"^(?P<before>[-−+NSEWO]?) ?(?P<d>{_PART})(?:[°º˚d: ] ?(?:(?P<m>{_PART})(?:['′’m: ] ?"
    rf"(?:(?P<s>{_PART})(?:[\"″”s]|''|′′)?)?)?)?)? ?(?P<after>[NSEWO]?)$"
)
_BLANKS = r"(?i)|n/?a|#n/a|nan|[(<]?null[)>]?|<na>|\\N|none|-|\."
# What exports write for a missing value. "None" and "-" can be real labels, as of a weapon.
NULL_WORDS = (
    "",
    "NA",
    "N/A",
    "#N/A",
    "NaN",
    "nan",
    "NULL",
    "null",
    "(null)",
    "(NULL)",
    "<NA>",
    "<Null>",
    "\\N",
)
_USUAL_BLANKS = pa.array(NULL_WORDS)
# What the American Community Survey writes where it has no estimate or margin.
SENTINELS = tuple(-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9))


def is_blank(cells: pd.Series) -> pd.Series:
    """Which cells are empty, or hold a word such as NULL or n/a."""
    return cells.str.fullmatch(_BLANKS)


def coordinates(cells: pa.Array | pa.ChunkedArray) -> NDArray[np.float64]:
    """Each cell's number or angle, or NaN. A lone mark, as in 39,953, is the decimal one."""
    try:
        return np.asarray(pc.if_else(pc.is_in(cells, _USUAL_BLANKS), None, cells).cast(pa.float64()))
    except pa.ArrowInvalid:
        distinct = pc.unique(cells)
        text = _tidy(pd.Series(distinct, dtype="str")).str.rstrip("°")
        mark = _evident_mark(text)
        prefer_comma = ~text.str.contains(".", regex=False) if mark is None else mark == ","
        numbers = _parse(text, prefer_comma)
        if (unread := np.isnan(numbers)).any():
            numbers = np.where(unread, angles(distinct), numbers)
        return numbers[np.asarray(pc.index_in(cells, distinct))]


def angles(cells: pa.Array) -> NDArray[np.float64]:
    """Degrees with minutes and seconds, or with a letter for the side. O is oeste or ouest."""
    parts = pc.extract_regex(pc.utf8_trim_whitespace(cells.cast(pa.string())), _ANGLE)
    field = {
        name: pc.fill_null(pc.struct_field(parts, name), "") for name in ("before", "d", "m", "s", "after")
    }
    degrees, minutes, seconds = (
        np.asarray(pc.utf8_lpad(pc.replace_substring(field[name], ",", "."), 1, "0").cast(pa.float64()))
        for name in "dms"
    )
    side = pc.binary_join_element_wise(field["before"], field["after"], "")
    # 12N is more likely a beat than a latitude.
    is_angle = np.asarray(
        pc.match_substring_regex(cells, r"[°º˚]|[.,: ]\d.*[NSEWO]\s*$|^\s*[NSEWO].*\d[.,: ]\d")
    )
    is_angle = is_angle & np.asarray(parts.is_valid()) & (degrees <= 180) & (minutes < 60) & (seconds <= 60)
    sign = np.where(np.asarray(pc.match_substring_regex(side, "[-−SWO]")), -1, 1)
    return np.where(is_angle, sign * (degrees + minutes / 60 + seconds / 3600), np.nan)


def table_numbers(cells: pd.Series, delimiter: str, file_name: str) -> NDArray[np.float64]:
    """Each cell's number, or NaN. It refuses a column in which 1,234 could mean two things."""
    text = _tidy(cells)
    mark = _evident_mark(text)
    if mark is None and delimiter != ",":
        unsure = text[text.str.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")]
        unsure = unsure if delimiter == ";" else unsure[unsure.str.contains(",")]
        if len(unsure):
            raise InputError(
                f"{file_name}: in column {cells.name}, {unsure.iloc[0]} on line {unsure.index[0]} could have "
                "decimals or thousands. Save the file with commas between cells and no thousands separators."
            )
    return _parse(text, mark == ",")


def _tidy(cells: pd.Series) -> pd.Series:
    """Plain digits and minus signs, without the spaces or apostrophes that group thousands."""
    text = pc.utf8_trim_whitespace(pc.utf8_normalize(pa.array(cells, pa.string()), "NFKC"))
    text = pc.replace_substring(pc.utf8_ltrim(text, "'"), "−", "-")
    for _ in range(2):  # Neighbouring groups overlap, so each pass joins every other one.
        text = pc.replace_substring_regex(text, r"(\d)[ '’](\d{3})", r"\1\2")
    return pd.Series(text.to_pandas().array, cells.index)


def _evident_mark(text: pd.Series) -> str | None:
    """The decimal mark that more of the cells can only have, or None if they don't show it."""
    point = text.str.fullmatch(_WITH_POINT)
    comma = text.str.fullmatch(_WITH_COMMA)
    votes = int((point & ~comma).sum()) - int((comma & ~point).sum())
    if votes == 0:
        return None
    return "." if votes > 0 else ","


def _parse(text: pd.Series, prefer_comma: pd.Series | bool) -> NDArray[np.float64]:
    point = text.str.fullmatch(_WITH_POINT)
    comma = text.str.fullmatch(_WITH_COMMA)
    from_comma = text.str.replace(".", "").str.replace(",", ".")
    plain = from_comma.where(comma & (~point | prefer_comma), text.str.replace(",", "")).where(point | comma)
    return np.asarray(pa.array(plain).cast(pa.float64()))
