"""Where a table of counts has no figure: a blank, a skipped row, or an area that it never lists."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nhdp.geo.rows import COUNT_COLUMNS, FIRST_PLACE, Category, Rows

# Many tables simply leave their zeros out. A missing row is a gap only where a zero is not believable.
_SKIPPED_FROM = 5  # an area's usual count in a period
_UNLISTED_FROM = 10  # the whole count of the table's quiet areas
_UNNAMED_FROM = 50  # the same, for a list of incidents, which never has a row for a zero
_LACKING_FROM = 30  # an offence's usual count on the whole map in a period
_QUIET = 0.1  # the share of the areas that are its quiet ones


class TableCells(NamedTuple):
    """What a table of counts has figures for, by unit and period. A period is what one row covers."""

    shares: NDArray[np.float64]  # of the cell's incidents that the table has a figure for
    is_skipped: NDArray[np.bool_]  # whether it has no row, though the table has that area and that period
    lacking: dict[str, NDArray[np.intp]]  # the periods in which a busy offence has no row anywhere


def listed_areas(rows: Rows, areas: int) -> NDArray[np.bool_]:
    """Whether any row names each area, for rows that are placed by id."""
    return np.bincount(rows.place, minlength=FIRST_PLACE + areas)[FIRST_PLACE:] > 0


def unlisted_are_gaps(rows: Rows) -> bool:
    """Whether an area that no row names is unknown, and not one with no incidents."""
    if not rows.counts:
        rows_at = np.bincount(rows.place)[FIRST_PLACE:]
        return bool(np.quantile(rows_at[rows_at > 0], _QUIET) >= _UNNAMED_FROM)
    counts = np.array(list(rows.counts.values()))
    is_known = (rows.place >= FIRST_PLACE) & ~np.isnan(counts).all(axis=0)
    totals = pd.Series(np.nansum(counts, axis=0)[is_known]).groupby(rows.place[is_known]).sum()
    return bool((totals == 0).any() or totals.quantile(_QUIET) >= _UNLISTED_FROM)


def table_cells(
    rows: Rows,
    when: NDArray[np.intp],
    is_chosen: NDArray[np.bool_],
    where: dict[str, list[int]],
    offence: Category | None,
    shape: tuple[int, int],
) -> TableCells:
    """Find which cells of unit by period are gaps, in whole or in part.

    Args:
        rows: those of a table of counts.
        when: each row's period, or -1 for a row that is outside them all.
        is_chosen: whether each row passes the filters.
        where: the filters, of which only a choice among the count columns is used here.
        offence: each row's offence, if the table has a column of them.
        shape: the numbers of units and of periods.
    """
    on_map = (rows.place >= FIRST_PLACE) & (when >= 0)
    cell = (rows.place.astype(np.intp) - FIRST_PLACE) * shape[1] + when

    def summed(which: NDArray[np.bool_], weights: np.ndarray | None = None) -> NDArray[np.float64]:
        own = None if weights is None else weights[which]
        return np.bincount(cell[which], own, shape[0] * shape[1]).reshape(shape).astype(float)

    every_count = np.array(list(rows.counts.values()))
    counts = every_count[where.get(COUNT_COLUMNS, slice(None))]
    chosen = on_map & is_chosen
    has_row = summed(on_map) > 0
    has_chosen = summed(chosen) > 0
    totals = summed(chosen, np.nansum(counts, axis=0))

    shares = np.ones(shape)
    if np.isnan(counts[:, chosen]).any():
        sizes = _usual_sizes(counts, chosen, offence)
        known = summed(chosen, (sizes * ~np.isnan(counts)).sum(axis=0))
        whole = summed(chosen, sizes.sum(axis=0))
        shares[has_chosen] = known[has_chosen] / whole[has_chosen]

    is_listed = listed_areas(rows, shape[0])
    is_skipped = np.outer(is_listed, has_row.any(axis=0)) & ~has_chosen
    is_zero = (summed(on_map, np.nan_to_num(every_count, nan=1).sum(axis=0)) == 0) & has_row
    # Among thousands of cells, some busy ones are zero by chance.
    least_busy_count = max(_SKIPPED_FROM, 1.5 * np.log(shares.size))
    periods_held = np.maximum((shares * has_chosen).sum(axis=1), 1e-9)
    is_busy = totals.sum(axis=1) >= least_busy_count * periods_held
    # A kind of offence can be missing from whole periods, as when it was not yet published.
    is_published = has_chosen.any(axis=0)
    is_common = is_published.any() and totals.sum() >= _UNLISTED_FROM * is_published.sum()
    is_unpublished = ~is_published & is_common
    lists_its_zeros = is_zero.any()
    cannot_be_zero = is_busy[:, None] | is_unpublished | (lists_its_zeros & ~has_row)
    shares[is_skipped & cannot_be_zero] = 0
    lacking: dict[str, NDArray[np.intp]] = {}
    if offence:
        by_offence = np.nansum(counts, axis=0)[chosen], offence.codes[chosen], when[chosen]
        held, lacking = _lacking_offences(*by_offence, offence.labels, shape[1])
        shares *= held
    return TableCells(shares, is_skipped & (~has_row | (shares == 0)), lacking)


def _lacking_offences(
    counts: NDArray[np.float64],
    codes: NDArray[np.unsignedinteger],
    when: NDArray[np.intp],
    labels: tuple[str, ...],
    periods: int,
) -> tuple[NDArray[np.float64], dict[str, NDArray[np.intp]]]:
    """Each period's share of the usual offences that it has, and the periods that each one lacks."""
    cell = codes.astype(np.intp) * periods + when
    has_rows = np.bincount(cell, minlength=len(labels) * periods).reshape(-1, periods) > 0
    totals = np.bincount(cell, counts, len(labels) * periods).reshape(-1, periods)
    usual = totals.sum(axis=1) / np.maximum(has_rows.sum(axis=1), 1)
    is_lacking = ~has_rows & has_rows.any(axis=0) & (usual >= _LACKING_FROM)[:, None]
    is_complete = has_rows.any(axis=0) & ~is_lacking.any(axis=0)
    if not (is_lacking.any() and is_complete.any()):
        return np.ones(periods), {}
    held = 1 - usual @ is_lacking / usual.sum()
    # An offence that was only renamed, or joined to another, leaves its period no shorter.
    is_short = totals.sum(axis=0) < np.sqrt(held) * totals[:, is_complete].sum(axis=0).mean()
    is_lacking &= is_short
    lacking = {
        labels[code]: np.flatnonzero(is_lacking[code]) for code in np.flatnonzero(is_lacking.any(axis=1))
    }
    return np.where(is_short, held, 1), lacking


def _usual_sizes(
    counts: NDArray[np.float64], chosen: NDArray[np.bool_], offence: Category | None
) -> NDArray[np.float64]:
    """(column, row): the mean known count of that column and offence, so a blank weighs what it hides."""
    kinds = offence.codes if offence else np.zeros(counts.shape[1], int)
    known = pd.DataFrame(np.where(chosen, counts, np.nan).T)
    means = known.groupby(kinds).transform("mean").fillna(0).to_numpy().T
    return means + 1e-9  # so that a cell of blanks alone has no share, and a cell of zeros has all
