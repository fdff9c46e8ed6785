"""A file's columns of counts, as numbers. Incidents and tables of counts read them alike."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import InputError, Note
from nhdp.geo.rows import Category
from nhdp.reading.rows.long_tables import LongTable
from nhdp.reading.rows.plan import FilePlan
from nhdp.reading.values.counts import read_count_cells
from nhdp.wording import counted, listed

_FEW = 0.02  # of the cells
_FIRST_LINE = 2  # of a plain file, after its header


def parse_counts(plan: FilePlan, column: str, texts: Category, notes: list[str]) -> NDArray[np.float64]:
    """Each row's count, or NaN where there is none."""
    table = plan.table
    first_rows = pd.Series(texts.codes).drop_duplicates().sort_values().index.to_numpy()
    cells = pd.Series(texts.labels, _lines(plan, first_rows), "str", column)
    numbers, is_missing = read_count_cells(cells, table.delimiter, table.name)
    # Among incidents, a negative row withdraws a report, and an odd cell costs only its own row.
    is_bad = ~is_missing & ~(np.isfinite(numbers) & (numbers >= 0))
    if plan.recipe.kind == "counts" and is_bad.any():
        bad = cells[is_bad].sort_index()
        raise InputError(
            f"{table.name}: {column} is {listed(bad[:1])} on line {bad.index[0]}, which is not a count. "
            "Correct it, or choose another column."
        )
    is_unknown = ~np.isfinite(numbers)
    if is_unknown.any():
        notes.append(_unknown_note(plan, cells[is_unknown], is_unknown[texts.codes]))
    has_fraction = np.nan_to_num(numbers, posinf=0, neginf=0) % 1 > 0
    is_fraction = has_fraction[texts.codes]
    if 0 < is_fraction.mean() < _FEW:
        text = (
            f"{table.name}: {column} holds whole numbers, except in "
            f"{counted(int(is_fraction.sum()), 'cell')}, such as {listed(cells[has_fraction], 3)}. They are "
            "read as they stand. If the mark is for thousands, correct them."
        )
        notes.append(Note(text))
    unknown = 0.0 if plan.recipe.blanks == "zero" else np.nan
    return np.where(is_unknown, unknown, numbers)[texts.codes]


def _lines(plan: FilePlan, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    if isinstance(plan.table, LongTable):
        return np.asarray(plan.table.whole().index[rows])
    return rows + _FIRST_LINE


def _unknown_note(plan: FilePlan, marks: pd.Series, is_unknown: NDArray[np.bool_]) -> Note:
    lines = pd.unique(_lines(plan, np.flatnonzero(is_unknown)))
    written = f" or withheld ({listed(marks[marks != ''], 3)})" if (marks != "").any() else ""
    found = (
        f"{plan.table.name}: {marks.name} is blank{written} in {counted(int(is_unknown.sum()), 'cell')}, on "
        f"line {listed(lines)}."
    )
    if plan.recipe.blanks == "zero":
        return Note.remark(f"{found} Each is taken as zero, as you chose.")
    if plan.recipe.kind == "incidents":
        return Note.of(f"{found} Those rows are not counted.", is_unknown.mean())
    text = f"{found} Each is a gap in the records, and not a zero. If it means none, take blanks as zero."
    if marks.str.match(r"[<≤*]").any():
        text += " Withheld counts are usually the small ones, so those areas can come out too high."
    return Note.on("blanks", text, is_unknown.mean())
