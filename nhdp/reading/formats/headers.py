"""Headers of several rows, as statistics offices write them: a year over an offence over a measure."""

import re
from collections.abc import Sequence

_MOST_ROWS = 4  # beneath the first
_FIGURE = re.compile(r"[-+]?\d[\d.,' ]*%?")
_PERIOD = re.compile(r"(19|20)\d\d\W*")
_WORD = re.compile(r"[^\W\d]{2}")


def header_span(rows: Sequence[Sequence[str]], full: int) -> slice:
    """The rows of the header, where ``full`` is the first that has most of its cells.

    It has more only if that row leaves some columns with no name of their own.
    """
    names = rows[full][1:]
    if len(set(names) - {""}) == len(names):
        return slice(full, full + 1)
    above = rows[full - 1][1:] if full else ()
    has_groups_above = sum(map(bool, above)) > 1 and len(set(names) - {""}) < sum(map(bool, names))
    return slice(full - 1 if has_groups_above else full, full + _depth(rows[full:]))


def joined_header(rows: Sequence[Sequence[str]]) -> list[str]:
    """One name for each column. A blank in an upper row is the cell to its left, merged across."""
    width = max(map(len, rows))
    filled = [[*row, *[""] * (width - len(row))] for row in rows]
    for row in filled[:-1]:
        for position in range(1, width):
            if not row[position] and filled[-1][position]:
                row[position] = row[position - 1]
    return [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*filled, strict=True)]


def _depth(rows: Sequence[Sequence[str]]) -> int:
    """The number of header rows. They go on while a row has words or years over the figures below."""
    for depth, row in enumerate(rows[1 : _MOST_ROWS + 2], 1):
        if any(_FIGURE.fullmatch(cell) and not _PERIOD.fullmatch(cell) for cell in row[1:]):
            return depth if all(_heads_figures(upper, rows[0], row) for upper in rows[1:depth]) else 1
    return 1


def _heads_figures(row: Sequence[str], top: Sequence[str], data: Sequence[str]) -> bool:
    """Whether the cells that a row adds to the ``top`` one are mostly words or years over figures."""
    own = [at for at, cell in enumerate(row) if at and cell and (at >= len(top) or cell != top[at])]
    over_figures = [
        at
        for at in own
        if at < len(data)
        and _FIGURE.fullmatch(data[at])
        and (_WORD.search(row[at]) or _PERIOD.fullmatch(row[at]))
    ]
    return len(over_figures) >= max(2, 0.75 * len(own))
