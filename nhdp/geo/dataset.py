"""A city's units and rows, ready to be selected from without reading a file again."""

import threading
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from nhdp.errors import InputError
from nhdp.geo import gaps, hazards
from nhdp.geo.densities import Densities, densities_of, values_of
from nhdp.geo.geography import Geography
from nhdp.geo.headers import find_column
from nhdp.geo.ids import loose_form
from nhdp.geo.periods import EARLIEST, LATEST, Period, Resolution
from nhdp.geo.rows import COUNT_COLUMNS, Rows
from nhdp.geo.selection import Selection, describe_dates
from nhdp.geo.sharing import shares_of_points, shares_of_units
from nhdp.geo.tally import Sieve, tally
from nhdp.wording import listed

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

    @classmethod
    def of_boundaries(cls, geography: Geography) -> "Dataset":
        """With no incidents, for clustering a column of the boundaries as it stands."""
        return cls(geography, Rows(np.empty(0, np.int32), np.empty(0, np.int32), None, "year"))

    @property
    def has_rows(self) -> bool:
        return len(self.rows.day) > 0

    @cached_property
    def period(self) -> Period:
        """What a selection with no dates covers."""
        return hazards.main_period(self.rows)

    @cached_property
    def piles(self) -> NDArray[np.intp]:
        return hazards.find_piles(self.rows)

    def densities(self, selection: Selection) -> Densities:
        region = self.geography.in_region(selection.only, selection.only_level)
        doubts = self.geography.region_notes(selection.only, selection.only_level)
        if selection.column:
            return replace(values_of(self.geography.cut(region), selection), notes=tuple(doubts))
        if not self.has_rows:
            raise InputError("This dataset has no incidents. Choose a column of its boundaries to cluster.")
        rows, period = self.rows, self._period(selection)
        step: Resolution = "year" if rows.resolution == "year" else "month"
        where, notes = self._positions(selection.where)
        sieve = Sieve(where, selection.once, self.piles if selection.no_piles else self.piles[:0])
        counts = tally(rows, self._shares_within(selection.edge), region, period, step, sieve)
        if Period(selection.start or period.start, selection.end or period.end) != period:
            notes.append(
                f"The rows are dated by {rows.resolution}, so the period is widened to "
                f"{describe_dates(*period)}."
            )
        if not rows.stated_period:
            notes += hazards.stray_notes(rows, self.period, period) + gaps.gap_notes(rows, period, step)
        geography, skipped = self.geography.cut(region), gaps.skipped_cells(rows, region, period, step)
        silent = gaps.silent_cells(counts.by_step, geography) & ~skipped
        if silent.any() and (
            where or len(sieve.piles)
        ):  # an offence can cease somewhere, but not every kind at once
            every_row = Sieve({}, False, self.piles[:0])
            silent &= (
                tally(rows, self._shares_within(selection.edge), region, period, step, every_row).by_step == 0
            )
        notes += doubts + gaps.skipped_notes(skipped, geography, period, step)
        counts.by_step[silent | gaps.unlikely_zeros(skipped, counts.by_step)] = np.nan
        counts.timeline["recorded"] = gaps.recorded_shares(rows, period, step)
        notes += hazards.pile_notes(
            rows, self.piles, counts.counted_at, partial(self._units_at, selection.edge)
        )
        notes += hazards.ledger_notes(counts.ledger, counts.repeats)
        result = densities_of(counts, geography, selection, period, step, tuple(notes))
        if rows.stated_period:  # nothing is known of when in it the incidents fell
            return replace(result, history=result.history[:0], timeline=result.timeline[:0], by_step=None)
        return result

    def _units_at(self, edge: float, place: int) -> str:
        ids = self.geography.fine["id"].iloc[self._shares_within(edge)[[place]].indices]
        return f"{self.geography.names.fine} {' or '.join(ids)}"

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
        if stated := self.rows.stated_period:
            if Period(selection.start or stated.start, selection.end or stated.end) != stated:
                raise InputError(
                    f"The rows have no dates, so their period ({describe_dates(*stated)}) can't be narrowed."
                )
            return stated
        covered = self.rows.period
        start, end = selection.start or self.period.start, selection.end or self.period.end
        if start > end and not (selection.start and selection.end):  # the one date given is among the strays
            start, end = selection.start or covered.start, selection.end or covered.end
        if selection.start and selection.end and start > end:
            raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
        if start > covered.end or end < covered.start or start < EARLIEST or end > LATEST:
            raise InputError(
                f"The rows run from {covered.start} to {covered.end}, and the chosen period is "
                f"{describe_dates(selection.start, selection.end)}. Choose dates within the rows'."
            )
        return Period(start, end).widened(self.rows.resolution)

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
