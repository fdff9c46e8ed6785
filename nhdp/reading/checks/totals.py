"""Do some of a table's rows repeat the others, as totals or as rates?"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.errors import Note
from nhdp.geo.headers import name_rank
from nhdp.geo.rows import FIRST_PLACE, Category, Rows
from nhdp.reading.columns.counts import TOTAL_NAMES, adds_up
from nhdp.wording import listed

_MOST_LABELS = 400
_SUBTOTAL_NAMES = (r"(sub)?total.*|.*(total|insgesamt|totaal)",)
_MOSTLY_FRACTIONS = 0.3
_RATE_WORDS = r"rates?|tasa|taxa|taux|percent(age)?|population|poblacion|einwohner|residents|inhabitants"


class UsualLabels(NamedTuple):
    """The labels of a column that are counted unless a user chooses others."""

    labels: tuple[str, ...]
    note: Note


def usual_labels(rows: Rows) -> dict[str, UsualLabels]:
    """For each column whose labels can't all be added up."""
    counts = np.nansum(list(rows.counts.values()), axis=0) * (rows.place >= FIRST_PLACE)
    found = {}
    for column, category in rows.categories.items():
        if not (2 <= len(category.labels) <= _MOST_LABELS and _divides_the_counts(rows, category)):
            continue
        if usual := _usual(column, category, rows.place, counts):
            found[column] = usual
    return found


def _divides_the_counts(rows: Rows, category: Category) -> bool:
    """Whether one area has several of its labels in one period. Its name or its district doesn't."""
    cells = pd.DataFrame({"place": rows.place, "day": rows.day, "label": category.codes})
    cells = cells[cells["place"] >= FIRST_PLACE].drop_duplicates()
    return bool(cells.duplicated(["place", "day"]).mean() > 0.25)


def _usual(column: str, category: Category, place: np.ndarray, counts: np.ndarray) -> UsualLabels | None:
    codes, labels = category.codes.astype(np.intp), np.array(category.labels, object)
    places = int(place.max()) + 1
    sums = np.bincount(codes * places + place, counts, len(labels) * places).reshape(-1, places)
    fractions = np.bincount(codes, counts % 1 > 0) / np.maximum(np.bincount(codes, counts > 0), 1)
    is_rate = np.array([_is_rate_name(label) for label in labels])
    if (fractions[sums.any(axis=1)] == 0).any():
        is_rate |= fractions > _MOSTLY_FRACTIONS
    is_kept = ~is_rate | is_rate.all()
    reasons = [f"{listed(labels[~is_kept], 3)} can't be counts of incidents"] if not is_kept.all() else []

    is_named = is_kept & [name_rank(label, (*TOTAL_NAMES, *_SUBTOTAL_NAMES)) < 2 for label in labels]
    largest = int(np.argmax((sums.sum(axis=1) * (1 + 1e-9 * is_named)) * is_kept))
    is_part = is_kept & ~is_named & (np.arange(len(labels)) != largest)
    parts = sums[is_part].sum(axis=0)
    if (is_named[largest] or is_part.sum() > 1) and adds_up(sums[largest], parts):
        reasons.append(f"{labels[largest]} is the sum of the others")
        is_kept = is_part
    elif is_named[largest] and name_rank(labels[largest], TOTAL_NAMES) == 0 and is_kept.sum() > 1:
        reasons.append(f"the others add up to {parts.sum():,.0f}, and not to its {sums[largest].sum():,.0f}")
        is_kept = np.arange(len(labels)) == largest
    elif is_named.any() and (is_kept & ~is_named).any():
        reasons.append(f"the rows of {listed(labels[is_named], 3)} are totals")
        is_kept &= ~is_named
    if not reasons:
        return None
    which = (
        f"only {labels[is_kept][0]} is counted"
        if is_kept.sum() == 1
        else f"{listed(labels[~is_kept], 3)} is left out"
    )
    text = (
        f"In the column {column}, {which}, since {' and '.join(reasons)}. To count others, filter on that "
        "column."
    )
    return UsualLabels(tuple(labels[is_kept]), Note.on("where", text))


def _is_rate_name(label: str) -> bool:
    """By its words, since ``rate`` is also inside ``corporate fraud``."""
    words = label.replace("_", " ").split()
    return "%" in label or any(name_rank(word, (_RATE_WORDS,)) == 0 for word in words)
