"""The totals and remarks that reports and spreadsheets put among and under their rows."""

import re
from collections.abc import Sequence

_TOTAL = re.compile(
    r"(?i)(grand |sub-?)?(total(s|e|es)?|sum|suma|soma|summe|gesamt(summe|ergebnis)?|insgesamt)"
    r"( (g[ée]n[ée]ral|geral|result))? ?:?"
)
_FIGURE = re.compile(r"[-+\d.,'’%\s]*\d[\d.,%\s]*|-")
_DATE = re.compile(r"\d+[-.]\d\d?[-.]\d+|\d{4}-\d\d")
_REMARK = re.compile(r"[^\W\d_]{2}.*[\s:]|\s.*[^\W\d_]{2}")


def is_total(cells: Sequence[str]) -> bool:
    """Whether a row is a word such as Total, and then nothing but figures."""
    first = next((cell for cell in cells if cell), "")
    if not _TOTAL.fullmatch(first):
        return False
    others = [cell for cell in cells if cell and not _TOTAL.fullmatch(cell)]
    return all(_FIGURE.fullmatch(cell) and not _DATE.fullmatch(cell) for cell in others)


def could_be_footer(cells: Sequence[str]) -> bool:
    """Whether a row is a total, or a lone phrase such as ``Source: police``. It is a footer if it is last."""
    if len(cells) - cells.count("") > 1:
        return is_total(cells)
    phrase = "".join(cells)
    return is_total(cells) or (len(cells) > 2 and not phrase[:4].isdigit() and bool(_REMARK.search(phrase)))
