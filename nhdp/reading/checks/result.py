"""The checks of a dataset as a whole, once its rows are read."""

from dataclasses import replace

import numpy as np

from nhdp.errors import SLIGHT, Note
from nhdp.geo.dataset import Dataset
from nhdp.geo.headers import name_matches
from nhdp.geo.rows import FIRST_PLACE, NO_LOCATION, Rows
from nhdp.geo.table_gaps import listed_areas, unlisted_are_gaps
from nhdp.reading.checks.totals import usual_labels
from nhdp.reading.recipe import Recipe
from nhdp.wording import counted, listed

_FEWEST_AREAS = 4  # Fewer can have the same number of rows by chance.
_NEARLY_ALL = 0.9  # of the areas, or of an offence's rows
_ROLLING_NAMES = (r".*(year(end|to).*|rolling.*|(12|twelve)months?.*)",)
_BUSY = 50  # rows in the usual area, from which one with none is odd
_FEWEST_WITHHELD = 20  # rows of one offence


def checked(dataset: Dataset) -> Dataset:
    """The dataset with notes on what makes no sense, and with the plain way out taken where there is one."""
    if not dataset.has_points:
        dataset = _with_unlisted(dataset)
    if not dataset.rows.counts:
        return dataset.with_notes([*_one_row_each(dataset), *_withheld_offences(dataset)])
    usual = usual_labels(dataset.rows)
    dataset = dataset.changed(
        usual={
            column: each.labels
            for column, each in usual.items()
            if len(each.labels) < len(dataset.choices[column])
        }
    )
    dataset = dataset.with_notes([*(each.note for each in usual.values()), *_rolling_years(dataset)])
    return _as_weighted_points(dataset) if dataset.has_points else dataset


def _as_weighted_points(dataset: Dataset) -> Dataset:
    """A table of counts at points, such as police stations', as incidents with weights.

    It is no grid of areas by periods with gaps to find in it.
    """
    counts = np.array(list(dataset.rows.counts.values()))
    weight = np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0)).astype(np.float32)
    offence = dataset.offence_column if dataset.offence_column in dataset.rows.categories else None
    return dataset.changed(rows=replace(dataset.rows, counts={}, weight=weight), offence_column=offence)


def _one_row_each(dataset: Dataset) -> list[str]:
    """A note if there is about one row for each place and period, since the rows are then counts."""
    rows = dataset.rows
    rows_at = np.bincount(rows.place, minlength=FIRST_PLACE)[FIRST_PLACE:]
    rows_at = rows_at[rows_at > 0]
    if rows.weight is not None or len(rows_at) < _FEWEST_AREAS:
        return []
    usual = int(np.median(rows_at))
    areas = len(dataset.geography.fine)
    is_even = (rows_at == usual).mean() >= _NEARLY_ALL
    is_one_place_an_area = (
        not dataset.has_points or _NEARLY_ALL * areas <= len(rows_at) <= areas / _NEARLY_ALL
    )
    if not (is_even and is_one_place_an_area) or usual % max(_periods(rows), 1):
        return []
    text = (
        f"Nearly every {dataset.geography.names.fine} has exactly {counted(usual, 'row')}, as in a table of "
        "counts, but each row was counted as one incident. If they are counts, say so, and choose their "
        "column."
    )
    note = Note.of(text, 1)
    note.about = ("kind", "value")
    return [note]


def _withheld_offences(dataset: Dataset) -> list[str]:
    """A note on offences whose rows nearly all lack a location, so that the map leaves them out."""
    rows = dataset.rows
    is_unlocated = rows.place == NO_LOCATION
    if not (offence := rows.categories.get(dataset.offence_column or "")) or not is_unlocated.any():
        return []
    unlocated = np.bincount(offence.codes[is_unlocated], minlength=len(offence.labels))
    if unlocated.max() < _FEWEST_WITHHELD:
        return []
    sizes = np.array([dataset.offence_sizes[label] for label in offence.labels])
    is_withheld = (unlocated >= _FEWEST_WITHHELD) & (unlocated >= _NEARLY_ALL * sizes)
    if not is_withheld.any():
        return []
    found = (
        f"{offence.labels[code] or '(blank)'} ({counted(int(unlocated[code]), 'row')})"
        for code in np.flatnonzero(is_withheld)
    )
    text = (
        f"Some offences have almost no locations, so the map leaves them out: {listed(found, 3, longest=90)}."
    )
    return [Note.of(text, max(unlocated[is_withheld].sum() / len(rows.day), SLIGHT))]


def _rolling_years(dataset: Dataset) -> list[str]:
    """A note if each count seems to cover twelve months, though they come every month or quarter."""
    rows = dataset.rows
    dates = (file.date or "" for file in Recipe.from_json(dataset.recipe).files)
    column = next((date for date in dates if name_matches(date, _ROLLING_NAMES)), None)
    if not column or rows.dated_by == "year" or _periods(rows) < 2:
        return []
    text = (
        f"The column {column} names years, but they come every {rows.dated_by}. If each count is of twelve "
        "months, they overlap, and the densities are several times too high. Keep one row for each year."
    )
    return [Note.of(text, 1)]


def _periods(rows: Rows) -> int:
    return len(rows.distinct_days)


def _with_unlisted(dataset: Dataset) -> Dataset:
    """The dataset with a note on the areas that no row names, unless that is to be expected."""
    geography = dataset.geography
    rows = dataset.rows
    is_listed = listed_areas(rows, len(geography.fine))
    if is_listed.all():
        return dataset
    are_gaps = unlisted_are_gaps(rows)
    if not (are_gaps or rows.counts or np.median(np.bincount(rows.place)[FIRST_PLACE:]) >= _BUSY):
        return dataset  # Among quiet areas, some have no incidents.
    absent = geography.fine["id"][~is_listed]
    files = listed(dataset.files, 1, longest=120)
    meaning = "left out as unknown" if are_gaps else "taken to have had no incidents"
    text = (
        f"There is no row for {counted(len(absent), geography.names.fine)} in {files}, {meaning}: "
        f"{listed(absent)}."
    )
    note = Note.of(text, max(1 - is_listed.mean(), SLIGHT))
    return dataset.changed(geography=geography.with_unmatched(files, (), absent)).with_notes([note])
