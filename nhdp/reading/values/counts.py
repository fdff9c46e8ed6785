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


class Counts(NamedTuple):
    """``numbers`` is NaN for a cell that ``is_missing``, and for one that can't be read."""

    numbers: NDArray[np.float64]
    is_missing: NDArray[np.bool_]


def is_missing(cells: pd.Series) -> pd.Series:
    return is_blank(cells) | cells.str.fullmatch(_WITHHELD)


def read_count_cells(cells: pd.Series, delimiter: str, file_name: str) -> Counts:
    """``cells`` is indexed by line, and named for its column."""
    missing = is_missing(cells).to_numpy()
    if _marks_are_thousands(cells[~missing], delimiter):
        cells = cells.str.replace(r"[.,]", "", regex=True)
    numbers = table_numbers(cells.mask(missing, ""), delimiter, file_name)
    missing = missing | np.isin(numbers, SENTINELS)
    return Counts(np.where(missing, np.nan, numbers), missing)


def _marks_are_thousands(cells: pd.Series, delimiter: str) -> bool:
    """Counts are whole, so among 870 and 954, 1.203 is over a thousand."""
    is_small = cells.str.fullmatch(r"\d{1,3}")
    marked = cells[~is_small]
    if marked.empty or not any(marked.str.fullmatch(form).all() for form in (_WITH_POINTS, _WITH_COMMAS)):
        return False
    reach_hundreds = bool((cells[is_small].str.len() == 3).any())
    return reach_hundreds or (delimiter == ";" and marked.nunique() >= 3)
