"""Headers of several rows, as statistics offices write them: a year over an offence over a measure."""

import re
from collections.abc import Sequence

_MOST_ROWS = 4  # beneath the first
_FIGURE = re.compile(r"[-+]?\d[\d.,' ]*%?")


def header_rows(rows: Sequence[Sequence[str]]) -> int:
    """How many of the rows are the header, which begins with the first.

    A row continues it if it labels no row of its own, and has words where the rows below have figures.
    """
    top = rows[0]
    for depth, row in enumerate(rows[1 : _MOST_ROWS + 2], 1):
        if not (row and row[0] in ("", top[0])) or any(map(_FIGURE.fullmatch, row)):
            return depth if all(_heads_figures(upper, top, row) for upper in rows[1:depth]) else 1
    return 1


def joined_header(rows: Sequence[Sequence[str]]) -> list[str]:
    """One name for each column. A blank in an upper row is the cell to its left, merged across."""
    width = max(map(len, rows))
    filled = [[*row, *[""] * (width - len(row))] for row in rows]
    for row in filled[:-1]:
        for position in range(1, width):
            if not row[position] and filled[-1][position]:
                row[position] = row[position - 1]
    return [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*filled, strict=True)]


def _heads_figures(row: Sequence[str], top: Sequence[str], data: Sequence[str]) -> bool:
    own = [at for at, cell in enumerate(row) if cell and (at >= len(top) or cell != top[at])]
    figures = [at for at in own if at < len(data) and _FIGURE.fullmatch(data[at])]
    return len(figures) >= max(2, 0.75 * len(own))
