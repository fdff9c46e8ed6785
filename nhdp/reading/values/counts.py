"""Counts as they are written: with thousands separators, and with marks for what is missing or withheld."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.reading.values.numbers import SENTINELS, is_blank, table_numbers

# What statistics offices print in place of a figure: *, x, .., [c], <5, n.d., k.A. and so on.
_WITHHELD = (
    r"(?i)\*+|[.…:/?–—-]+|[xszcf]|\[\w+\]|\(x\)|(<=?|≤) ?\d+|n\.? ?[dcap]\.?|s\.? ?d\.?|k\. ?a\.?"
    r"|suppressed|withheld|redacted|confidential|missing|unknown|no data|not available|#[a-z/0]+[!?]"
)
_WITH_POINTS = r"[1-9]\d{0,2}(\.\d{3})+"
_WITH_COMMAS = r"[1-9]\d{0,2}(,\d{3})+"
_NEARLY_A_THOUSAND = 500  # a count from which 1.203 could be the next size up


class Counts(NamedTuple):
    """A column's counts. ``numbers`` is NaN for a cell that ``is_missing``, or that can't be read."""

    numbers: NDArray[np.float64]
    is_missing: NDArray[np.bool_]


def is_missing(cells: pd.Series) -> pd.Series:
    """Which cells are blank, or hold a mark for a figure that is withheld."""
    return is_blank(cells) | cells.str.fullmatch(_WITHHELD)


def read_count_cells(cells: pd.Series, delimiter: str, file_name: str) -> Counts:
    """Read a column of counts. For messages, ``cells`` is indexed by line and named for its column."""
    missing = is_missing(cells).to_numpy()
    if _marks_are_thousands(cells[~missing], delimiter):
        cells = cells.str.replace(r"[.,]", "", regex=True)
    numbers = table_numbers(cells.mask(missing, ""), delimiter, file_name)
    missing = missing | np.isin(numbers, SENTINELS)
    return Counts(np.where(missing, np.nan, numbers), missing)


def _marks_are_thousands(cells: pd.Series, delimiter: str) -> bool:
    """Whether the points or commas group thousands. Among 870 and 954, 1.203 is over a thousand."""
    is_small = cells.str.fullmatch(r"\d{1,3}")
    marked = cells[~is_small]
    if marked.empty:
        return False
    if marked.str.fullmatch(_WITH_COMMAS).all():
        return bool((cells[is_small].str.len() == 3).any()) or delimiter == ","
    if not marked.str.fullmatch(_WITH_POINTS).all():
        return False
    # Counts that were shared out among areas have three decimals too, but at every size.
    is_next_size = marked.str.match(r"[1-4]\.\d{3}$").mean() > 0.5
    run_on = cells[is_small].astype(int).max() >= _NEARLY_A_THOUSAND and is_next_size
    return bool(run_on) or (delimiter == ";" and marked.nunique() >= 3)
