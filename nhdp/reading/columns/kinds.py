"""Telling a table of counts from a list of incidents: is there about one row for each place and period?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nhdp.geo.periods import as_whole_months
from nhdp.reading.columns.count_names import is_count, is_figure, offence_kind
from nhdp.reading.columns.counts import Series, follows, holds_figures
from nhdp.reading.columns.dates import date_parts, sample_days, week_column

_REPEATS = 0.05  # of the rows, that can share a place, a period and labels with another
_FILLED = 0.5  # of a grid of places by periods by labels
_FILLED_AT_POINTS = 0.9  # Incidents, each at its own point, fill half the grid of two years.


def holds_counts(
    cells: pd.DataFrame, place: str, date: str | None, series: Sequence[Series], are_points: bool
) -> bool:
    """Whether the rows are counts by place and period, and not single incidents.

    ``place`` is the column of the areas' ids, or of the points.
    """
    if any(is_count(each.name) and (each.counts < 0).any() for each in series):
        return False  # Those rows withdraw reports.
    series = [each for each in series if (each.counts >= 0).all()]
    if not series or (date and is_daily(cells, date)):
        return False
    if not date and any(len(each.columns) > 1 for each in series):
        return True  # Its columns are its periods, however many rows a place has.
    period = list(date_parts(cells, date)) if date else []
    if date and (week := week_column(cells)):
        period.append(week)
    labels = _labels(cells, [place, *period], series)
    if labels is None:
        return False
    periods = len(cells[period].drop_duplicates()) if period else 1
    if are_points and periods == 1:
        # Each incident has a point of its own too, and can have a number such as the victim's age.
        return any(offence_kind(each.name) or is_count(each.name) for each in series)
    if not are_points and any(map(_is_plainly_counts, series)):
        return True  # A long table can leave out nearly all of its grid, as zeros.
    labels = [each for each in labels if not (follows(cells, each, [place]) or follows(cells, each, period))]
    kinds = len(cells[labels].drop_duplicates()) if labels else 1
    grid = float(cells[place].nunique()) * periods * kinds
    least_filled = _FILLED_AT_POINTS if are_points else _FILLED
    return len(cells) >= least_filled * grid


def is_daily(cells: pd.DataFrame, date: str) -> bool:
    """Whether the dates are days, and don't stand for months or years. Such rows are incidents."""
    parts = date_parts(cells, date)
    if len(parts) > 1:
        return len(parts) == 3 and cells[parts[2]].nunique() > 4
    days = sample_days(cells[date].drop_duplicates()).dropna().drop_duplicates()
    return len(days) > 1 and as_whole_months(days.to_numpy("datetime64[D]").astype(np.int32))[1] == "day"


def _labels(cells: pd.DataFrame, keys: list[str], series: Sequence[Series]) -> list[str] | None:
    """The columns that tell apart the rows of one place and period, or None if none does."""
    if cells.duplicated(keys).mean() <= _REPEATS:
        return []
    figures = {column for each in series for column in each.columns}
    labels = [each for each in cells if each not in (*keys, *figures) and not holds_figures(cells[each])]
    return labels if cells.duplicated([*keys, *labels]).mean() <= _REPEATS else None


def _is_plainly_counts(series: Series) -> bool:
    """Whether it is named as counts, or as a value whose commonest number is 0 or 1, as no price's is."""
    is_mostly_small = pd.Series(series.counts).mode().iloc[0] <= 1
    return is_count(series.name) or (is_figure(series.name) and bool(is_mostly_small))
