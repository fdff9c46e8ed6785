"""A city's units and rows, ready to be selected from without reading a file again."""

import threading
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from nhdp.errors import InputError
from nhdp.geo.densities import Densities, densities_of
from nhdp.geo.geography import Geography
from nhdp.geo.ids import loose_form
from nhdp.geo.periods import EARLIEST, LATEST, Period, Resolution
from nhdp.geo.reading.headers import find_column
from nhdp.geo.rows import COUNT_COLUMNS, Rows
from nhdp.geo.selection import Selection, describe_dates
from nhdp.geo.sharing import shares_of_points, shares_of_units
from nhdp.geo.tally import tally
from nhdp.geo.wording import counted, listed

_EDGES_KEPT = 3
_sharing = threading.Lock()


@dataclass(frozen=True, eq=False)
class Dataset:
    """``files`` names the sources of the rows, and ``row_notes`` says what was odd about them."""

    geography: Geography
    rows: Rows
    offence_column: str | None = None
    files: tuple[str, ...] = ()
    row_notes: tuple[str, ...] = ()
    _shares: dict[float, sparse.csr_array] = field(default_factory=dict, init=False, repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.geography.notes + self.row_notes

    @property
    def has_points(self) -> bool:
        return self.rows.points is not None

    @property
    def choices(self) -> dict[str, tuple[str, ...]]:
        """The columns that ``Selection.where`` can name, and their values."""
        found = {name: category.labels for name, category in self.rows.categories.items()}
        return {COUNT_COLUMNS: tuple(self.rows.counts), **found} if self.rows.counts else found

    def densities(self, selection: Selection) -> Densities:
        period = self._period(selection)
        step: Resolution = "year" if self.rows.resolution == "year" else "month"
        where, value_notes = self._positions(selection.where)
        region = self.geography.in_region(selection.only)
        counts = tally(self.rows, self._shares_within(selection.edge), region, period, step, where)
        notes = (*value_notes, *self._period_notes(selection, period, step))
        return densities_of(counts, self.geography.cut(region), selection, period, step, notes)

    def _shares_within(self, edge: float) -> sparse.csr_array:
        if self.rows.points is None:
            return shares_of_units(len(self.geography.fine))
        with _sharing:  # Several browser tabs can use one dataset at once.
            shares = self._shares.pop(edge, None)
            if shares is None:
                shares = shares_of_points(self.rows.points, self.geography.fine.geometry, edge)
            self._shares[edge] = shares
            if len(self._shares) > _EDGES_KEPT:
                del self._shares[next(iter(self._shares))]
            return shares

    def _period(self, selection: Selection) -> Period:
        covered = self.rows.period
        start, end = selection.start or covered.start, selection.end or covered.end
        if selection.start and selection.end and start > end:
            raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
        if start > covered.end or end < covered.start or start < EARLIEST or end > LATEST:
            raise InputError(
                f"The rows run from {covered.start} to {covered.end}, and the chosen period is "
                f"{describe_dates(selection.start, selection.end)}. Choose dates within the rows'."
            )
        return Period(start, end).widened(self.rows.resolution)

    def _period_notes(self, selection: Selection, period: Period, step: Resolution) -> list[str]:
        notes = []
        if Period(selection.start or period.start, selection.end or period.end) != period:
            notes.append(
                f"The rows are dated by {self.rows.resolution}, so the period is widened to "
                f"{describe_dates(*period)}."
            )
        first_days = period.first_days(step)
        limits = np.append(first_days, np.datetime64(period.widened(step).end) + 1).astype(np.int32)
        empty = first_days[np.diff(np.searchsorted(self.rows.day, limits)) == 0]
        if len(empty):
            names = np.datetime_as_string(empty, unit="Y" if step == "year" else "M")
            notes.append(
                f"The files have no rows at all for {counted(len(empty), step)} of this period "
                f"({listed(names, 3)}), which lowers every density. If a file is missing, add it; "
                "otherwise narrow the dates."
            )
        return notes

    def _positions(self, where: dict[str, tuple[str, ...]]) -> tuple[dict[str, list[int]], list[str]]:
        """Each filter as positions among its column's labels, and notes on values that no row has."""
        positions, notes = {}, []
        for asked, values in where.items():
            column = find_column(asked, self.choices)
            if column is None:
                raise InputError(
                    f"There is no column {asked} to filter on. Choose from: {listed(self.choices, 20)}."
                )
            labels = self.choices[column]
            exact = set(values) & set(labels)
            loose = {loose_form(value): value for value in values if value not in exact}
            forms = [loose_form(label) for label in labels]
            positions[column] = [i for i, label in enumerate(labels) if label in exact or forms[i] in loose]
            absent = f"No row has {listed(value for form, value in loose.items() if form not in forms)}"
            if not positions[column]:
                raise InputError(f"{absent} in {column}. Choose from: {listed(labels, 20)}.")
            if not loose.keys() <= set(forms):
                notes.append(f"{absent} in {column}.")
        return positions, notes
