"""Do some of a table's rows repeat the others, as totals, subtotals or rates?"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.errors import Note
from nhdp.geo.headers import name_rank
from nhdp.geo.rows import FIRST_PLACE, Category, Rows
from nhdp.reading.columns.counts import TOTAL_NAMES
from nhdp.reading.columns.sums import adds_up, find_sums
from nhdp.wording import listed

_MOST_LABELS = 400
_MOST_CELLS = 5000  # of areas by periods. Beyond that, several are added together.
_SUBTOTAL_NAMES = (r"(sub)?total.*|.*(total|insgesamt|totaal)|소계|小計",)
_MOSTLY_FRACTIONS = 0.3
_RATE_WORDS = (r"rates?|tasa|taxa|taux|percent(age)?|population|poblacion|einwohner|residents|inhabitants",)


class UsualLabels(NamedTuple):
    """The labels of a column that are counted unless a user chooses others."""

    labels: tuple[str, ...]
    note: Note


def usual_labels(rows: Rows) -> dict[str, UsualLabels]:
    """For each column whose labels can't all be added up."""
    counts = np.nansum(list(rows.counts.values()), axis=0) * (rows.place >= FIRST_PLACE)
    cell = pd.factorize(rows.place.astype(np.int64) << 32 | rows.day.astype(np.uint32))[0]
    found = {}
    for column, category in rows.categories.items():
        if not (
            2 <= len(category.labels) <= _MOST_LABELS
            and _divides(cell[counts > 0], category.codes[counts > 0])
        ):
            continue
        if usual := _usual(column, category, cell % _MOST_CELLS, counts):
            found[column] = usual
            counts = counts * np.isin(category.labels, usual.labels)[category.codes]
    return found


def _divides(cell: NDArray[np.intp], codes: NDArray[np.unsignedinteger]) -> bool:
    """Whether one area has several of a column's labels in one period. Its name or its district doesn't."""
    pairs = pd.DataFrame({"cell": cell, "label": codes}).drop_duplicates()
    return bool(pairs.duplicated("cell").mean() > 0.25)


def _usual(
    column: str, category: Category, cell: NDArray[np.intp], counts: NDArray[np.float64]
) -> UsualLabels | None:
    labels = np.array(category.labels, object)
    codes = category.codes.astype(np.intp)
    cells = int(cell.max()) + 1
    sums = np.bincount(codes * cells + cell, counts, len(labels) * cells).astype(float).reshape(-1, cells)
    is_rate = _are_rates(labels, codes, counts)
    reasons = [f"{listed(labels[is_rate], 3)} can't be counts of incidents"] if is_rate.any() else []
    is_kept = np.zeros(len(labels), bool)
    is_kept[~is_rate], reason = _without_totals(labels[~is_rate], sums[~is_rate])
    if is_kept.all():
        return None
    if is_kept.sum() == 1:
        which = f"only {labels[is_kept][0]} is counted"
    else:
        which = f"{listed(labels[~is_kept], 3)} {'is' if (~is_kept).sum() == 1 else 'are'} left out"
    why = " and ".join(filter(None, [*reasons, reason]))
    text = f"In the column {column}, {which}, since {why}. To count others, filter on that column."
    return UsualLabels(tuple(labels[is_kept]), Note.on("where", text))


def _without_totals(labels: NDArray[np.object_], sums: NDArray[np.float64]) -> tuple[NDArray[np.bool_], str]:
    """Which labels to add up, and why not the others. ``sums`` is (label, area and period)."""
    is_named = np.array([name_rank(label, (*TOTAL_NAMES, *_SUBTOTAL_NAMES)) < 2 for label in labels])
    is_part = ~is_named
    is_part[list(find_sums(sums))] = False
    if is_part.all() or len(labels) < 2:
        return np.ones(len(labels), bool), ""
    # A total that its parts fall short of, or overlap in, is the one figure to trust.
    totals = [at for at, label in enumerate(labels) if name_rank(label, TOTAL_NAMES) == 0]
    parts = sums[is_part].sum(axis=0)
    if totals and not adds_up(sums[largest := max(totals, key=lambda at: sums[at].sum())], parts):
        reason = f"the others add up to {parts.sum():,.0f}, and not to its {sums[largest].sum():,.0f}"
        return np.arange(len(labels)) == largest, reason
    if not is_part.any():  # All are called totals, each of something else.
        is_part[:] = True
        is_part[list(find_sums(sums))] = False
    return is_part, "it is a sum of others" if (~is_part).sum() == 1 else "they are sums of others"


def _are_rates(
    labels: NDArray[np.object_], codes: NDArray[np.intp], counts: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """By their words, or by holding fractions where other labels hold whole numbers."""
    filled = np.bincount(codes, counts > 0, len(labels))
    fractions = np.bincount(codes, counts % 1 > 0, len(labels)) / np.maximum(filled, 1)
    is_rate = np.array(
        ["%" in label or any(map(_is_rate_word, label.replace("_", " ").split())) for label in labels]
    )
    if (fractions[filled > 0] == 0).any():
        is_rate |= fractions > _MOSTLY_FRACTIONS
    return is_rate & ~is_rate.all()


def _is_rate_word(word: str) -> bool:
    return name_rank(word, _RATE_WORDS) == 0
