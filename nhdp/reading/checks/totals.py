"""Do some of a table's rows repeat the others, as totals, subtotals or rates?"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import SLIGHT, Note
from nhdp.geo.rows import FIRST_PLACE, Category, Rows
from nhdp.reading.columns.count_names import is_any_total, is_later_stage, is_rate, is_total, offence_kind
from nhdp.reading.columns.sums import adds_up, find_sums
from nhdp.wording import listed

_MOST_LABELS = 400  # of a column that is searched for totals
_MOST_CELLS = 5000  # of areas by periods. Beyond that, several are added together.
_MOSTLY_FRACTIONS = 0.3  # of a label's figures, from which they are rates
_OFTEN_REPEATED = 0.25  # the share of pairs of a cell and a label whose cell has an earlier label
_FEW_LABELS = 4  # as a column of measures has


class UsualLabels(NamedTuple):
    """The labels of a column that are counted unless a user chooses others."""

    labels: tuple[str, ...]
    note: Note


def usual_labels(rows: Rows) -> dict[str, UsualLabels]:
    """The labels to count, for each column whose labels can't all be added up."""
    counts = np.nansum(list(rows.counts.values()), axis=0) * (rows.place >= FIRST_PLACE)
    cell = pd.factorize(rows.place.astype(np.int64) << 32 | rows.day.astype(np.uint32))[0]
    found = {}
    for column, category in rows.categories.items():
        if not 2 <= len(category.labels) <= _MOST_LABELS:
            continue
        if not _divides(cell[counts > 0], category.codes[counts > 0]):
            continue
        if usual := _usual(column, category, cell % _MOST_CELLS, counts):
            found[column] = usual
            # Later columns are judged on the rows that this one leaves.
            counts = counts * np.isin(category.labels, usual.labels)[category.codes]
    return found


def _divides(cell: NDArray[np.intp], codes: NDArray[np.unsignedinteger]) -> bool:
    """Whether one area has several of a column's labels in one period. Its name or its district doesn't."""
    pairs = pd.DataFrame({"cell": cell, "label": codes}).drop_duplicates()
    return bool(pairs.duplicated("cell").mean() > _OFTEN_REPEATED)


def _usual(
    column: str, category: Category, cell: NDArray[np.intp], counts: NDArray[np.float64]
) -> UsualLabels | None:
    """One column's labels without its rates and totals, or None if all can be added up without doubt."""
    labels = np.array(category.labels, object)
    codes = category.codes.astype(np.intp)
    cells = int(cell.max()) + 1
    sums = np.bincount(codes * cells + cell, counts, len(labels) * cells).astype(float).reshape(-1, cells)
    is_other = _are_not_incidents(labels, codes, counts)
    reasons = [f"{listed(labels[is_other], 3)} can't be a count of incidents"] if is_other.any() else []
    is_kept = np.zeros(len(labels), bool)
    is_kept[~is_other], reason = _without_totals(labels[~is_other], sums[~is_other])
    if is_kept.all():
        return _doubt(column, labels, sums)
    if is_kept.sum() == 1:
        which = f"only {labels[is_kept][0]} is counted"
    else:
        which = f"{listed(labels[~is_kept], 3)} {'is' if (~is_kept).sum() == 1 else 'are'} left out"
    why = " and ".join(filter(None, [*reasons, reason]))
    text = f"In the column {column}, {which}, since {why}. To count others, filter on that column."
    return UsualLabels(tuple(labels[is_kept]), Note.on("where", text))


def _without_totals(labels: NDArray[np.object_], sums: NDArray[np.float64]) -> tuple[NDArray[np.bool_], str]:
    """Which labels to add up, and why not the others. ``sums`` is (label, area and period)."""
    is_part = np.ones(len(labels), bool)
    is_part[list(find_sums(sums))] = False
    largest = max(range(len(labels)), key=lambda at: (sums[at].sum(), is_any_total(str(labels[at]))))
    others = is_part & (np.arange(len(labels)) != largest)
    if is_any_total(str(labels[largest])) and adds_up(sums[largest], sums[others].sum(axis=0)):
        is_part = others
    elif is_total(str(labels[largest])) and len(labels) > 1:
        # A total that its parts fall short of, or overlap in, is the one figure to trust.
        reason = f"the others add up to {sums[others].sum():,.0f}, and not to its {sums[largest].sum():,.0f}"
        return np.arange(len(labels)) == largest, reason
    if is_part.all():
        return is_part, ""
    return is_part, "it is a sum of others" if (~is_part).sum() == 1 else "they are sums of others"


def _doubt(column: str, labels: NDArray[np.object_], sums: NDArray[np.float64]) -> UsualLabels | None:
    """All the labels, with a note, if their names or their figures hint that some are among the others."""
    holds_another = [
        at
        for at, label in enumerate(labels)
        if is_any_total(label) and not all(map(is_any_total, labels[_within(sums, at)]))
    ]
    if holds_another:
        hint = f"{listed(labels[holds_another], 3)} may take in others, though they don't add up to it"
    elif len(labels) <= _FEW_LABELS and not any(map(offence_kind, labels)):
        hint = f"its labels are {listed(labels)}"
    else:
        return None
    text = (
        f"The rows that the column {column} tells apart are added up, and {hint}. That is right only if they "
        "count different incidents. If not, filter on that column."
    )
    return UsualLabels(tuple(labels), Note.on("where", text, SLIGHT))


def _within(sums: NDArray[np.float64], total: int) -> NDArray[np.bool_]:
    """Which labels' figures are nowhere above those of this one."""
    return np.asarray((sums <= sums[total]).all(axis=1))


def _are_not_incidents(
    labels: NDArray[np.object_], codes: NDArray[np.intp], counts: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Which labels are of rates or of incidents cleared up: by their words, or by their fractions."""
    filled = np.bincount(codes, counts > 0, len(labels))
    fractions = np.bincount(codes, counts % 1 > 0, len(labels)) / np.maximum(filled, 1)
    found = np.array([is_rate(label) for label in labels])
    if len(labels) <= _FEW_LABELS and not any(map(offence_kind, labels)):  # Resisting arrest is an offence.
        found |= list(map(is_later_stage, labels))
    if (fractions[filled > 0] == 0).any():
        found |= fractions > _MOSTLY_FRACTIONS
    return found & ~found.all()  # If all seem to be, there are no others to count.
