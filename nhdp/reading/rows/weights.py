"""Rows that stand for several incidents, or that withdraw an earlier report."""

from dataclasses import replace

import numpy as np
import pandas as pd

from nhdp.errors import Note
from nhdp.geo.headers import bare
from nhdp.geo.rows import Category, Rows
from nhdp.wording import counted


def with_withdrawals(rows: Rows, offence: Category | None, column: str) -> tuple[Rows, list[str]]:
    """The rows with their withdrawals applied to their weights, and a note on the ``column`` of weights.

    A negative row cancels the latest earlier report of its offence at its place. ``rows`` are sorted.
    """
    if rows.weight is None or (rows.weight == 1).all():
        return replace(rows, weight=None), []
    weight = np.where(np.isfinite(rows.weight), rows.weight, np.nan)
    withdrawing = np.flatnonzero(rows.weight < 0)
    kind = rows.place.astype(np.int64)
    if offence:
        same_offence = pd.factorize(pd.Series(map(bare, offence.labels)))[0]  # however it is spelled
        kind = kind * len(offence.labels) + same_offence[offence.codes]
    reports = np.flatnonzero(np.isin(kind, kind[withdrawing]) & (weight > 0))
    alike = pd.Series(reports).groupby(kind[reports]).indices
    unmet = 0
    for row in withdrawing:
        owed = -weight[row]
        weight[row] = 0
        others = reports[alike.get(kind[row], [])]
        for other in others[rows.day[others] <= rows.day[row]][::-1]:
            taken = min(owed, weight[other])
            owed = owed - taken
            weight[other] = weight[other] - taken
            if not owed > 0:
                break
        unmet += bool(owed > 0)
    note = (
        f"The column {column} says how many incidents a row stands for, so {counted(len(weight), 'row')} "
        f"hold {counted(round(np.nansum(weight, dtype=float)), 'incident')}."
    )
    if len(withdrawing):
        note += f" Rows that withdraw a report: {len(withdrawing):,}."
    if unmet:
        note += f" Of those, {unmet:,} match no earlier report at their place, and change nothing."
    stake = abs(np.nansum(weight, dtype=float) / len(weight) - 1)
    given = rows.weight if len(withdrawing) else None
    return replace(rows, weight=weight, given_weight=given), [Note.on("count", note, stake)]
