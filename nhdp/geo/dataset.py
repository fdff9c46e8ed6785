"""A city's units and rows, ready to be selected from without reading a file again."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from nhdp.errors import InputError, Note
from nhdp.geo import gaps, quality_checks, strays
from nhdp.geo.coverage import Counting, coverage_of
from nhdp.geo.densities import Densities, densities_of, values_of
from nhdp.geo.geography import Geography
from nhdp.geo.headers import find_column
from nhdp.geo.ids import find_ids, loose_form
from nhdp.geo.levels import own_pair, regrouped
from nhdp.geo.offences import offence_groups
from nhdp.geo.periods import EARLIEST, LATEST, Period, Resolution
from nhdp.geo.places.gazetteer import Places
from nhdp.geo.places.streets import titled
from nhdp.geo.profile import profile_of
from nhdp.geo.rows import COUNT_COLUMNS, FIRST_PLACE, Rows
from nhdp.geo.selection import Pair, Selection, are_codes, describe_dates, describe_values
from nhdp.geo.sharing import off_slivers, shares_of_points, shares_of_units, sliver_notes
from nhdp.geo.tally import Sieve, Tally, tally
from nhdp.geo.unfinished import Unfinished, unfinished_end
from nhdp.wording import listed, plural

_EDGES_KEPT = 3
_NEARLY_ALL = 1.02
_sharing = threading.Lock()


@dataclass(frozen=True, eq=False)
class Dataset:
    """``files`` names the sources of the rows, and ``row_notes`` says what was odd about them.

    ``recorded`` is the period that they really cover, and ``facts`` says how they were read. ``recipe``
    is every choice that was made in reading them, and is empty if an earlier release stored them. ``usual``
    holds the labels to count of a column that has totals among them, unless a selection filters on it.
    """

    geography: Geography
    rows: Rows
    offence_column: str | None = None
    files: tuple[str, ...] = ()
    row_notes: tuple[str, ...] = ()
    recorded: Period | None = None
    facts: dict[str, str] = field(default_factory=dict)
    recipe: dict[str, Any] = field(default_factory=dict)
    usual: dict[str, tuple[str, ...]] = field(default_factory=dict)
    _shares: dict[float, sparse.csr_array] = field(default_factory=dict, init=False, repr=False)
    _pairs: dict[Pair, tuple["Dataset", NDArray[np.intp]]] = field(
        default_factory=dict, init=False, repr=False
    )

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
    def of_boundaries(cls, geography: Geography, recipe: dict[str, Any] | None = None) -> "Dataset":
        """With no incidents, for clustering a column of the boundaries as it stands."""
        no_rows = Rows(np.empty(0, np.int32), np.empty(0, np.int32), None, "year")
        return cls(geography, no_rows, recipe=recipe or {})

    @property
    def has_rows(self) -> bool:
        return len(self.rows.day) > 0

    @cached_property
    def period(self) -> Period:
        """What a selection with no dates covers."""
        return self._unfinished.before(self._without_strays) if self._unfinished else self._without_strays

    @cached_property
    def _without_strays(self) -> Period:
        return self.recorded or strays.main_period(self.rows)

    @cached_property
    def _unfinished(self) -> Unfinished | None:
        return unfinished_end(self.rows, self._without_strays)

    @cached_property
    def offence_sizes(self) -> dict[str, float]:
        """The incidents of each offence, in all the rows."""
        rows = self.rows
        if self.offence_column not in rows.categories:
            return {name: float(np.nansum(counts)) for name, counts in rows.counts.items()}
        codes, labels = rows.categories[self.offence_column]
        weights = np.nansum(list(rows.counts.values()), axis=0) if rows.counts else rows.weight
        sizes = np.bincount(codes, None if weights is None else np.nan_to_num(weights), len(labels))
        return dict(zip(labels, sizes.tolist(), strict=True))

    @cached_property
    def piles(self) -> NDArray[np.intp]:
        return quality_checks.find_piles(self.rows)

    def densities(self, selection: Selection, with_profile: bool = True) -> Densities:
        """The region's ids are of the dataset's own levels, or else of the chosen ones.

        The profile is most of the work, and only a fit's zones need it.
        """
        only = selection.only
        level = selection.only_level
        pair = selection.levels
        if pair is None or pair == own_pair(self.geography):
            region = self.geography.in_region(only, level)
            return self._densities(selection, region, self.geography.region_notes(only, level), with_profile)
        other, position = self._at_levels(pair)
        if selection.column and len(other.geography.fine) < len(position):
            raise InputError(
                f"A column is clustered as it stands, so it can't be added up to {plural(pair[0])}. Choose a "
                f"pair that starts with {self.geography.names.fine}.",
                about=("levels", "column"),
            )
        if only and not self.geography.levels_with(only):
            return other._densities(selection, other.geography.in_region(only, level), [], with_profile)
        chosen = self.geography.in_region(only, level)
        region = np.bincount(position, chosen) > 0
        widened = f"The region is widened to whole {plural(pair[0])}."
        return other._densities(
            selection, region, [widened] if (region[position] != chosen).any() else [], with_profile
        )

    def _at_levels(self, pair: Pair) -> tuple["Dataset", NDArray[np.intp]]:
        if pair not in self._pairs:
            geography, position = regrouped(self.geography, pair)
            rows = self.rows
            if not self.has_points:
                places = np.append(np.arange(FIRST_PLACE), FIRST_PLACE + position).astype(rows.place.dtype)
                rows = replace(rows, place=places[rows.place])
            self._pairs[pair] = replace(self, geography=geography, rows=rows), position
        return self._pairs[pair]

    def _densities(
        self, selection: Selection, region: NDArray[np.bool_], doubts: list[str], with_profile: bool
    ) -> Densities:
        if selection.column:
            return replace(values_of(self.geography.cut(region), selection), notes=tuple(doubts))
        if not self.has_rows:
            raise InputError("This dataset has no incidents. Choose a column of its boundaries to cluster.")
        rows = self.rows
        period = self._period(selection)
        step: Resolution = "year" if rows.resolution == "year" else "month"
        where, notes = self._positions(selection.where)
        usual = self._positions({name: labels for name, labels in self.usual.items() if name not in where})[0]
        shares = self.shares_within(selection.edge)

        def count(region: NDArray[np.bool_], sieve: Sieve) -> Tally:
            return tally(rows, shares, region, period, step, sieve)

        sieve = Sieve(usual | where, selection.once, self.piles if selection.no_piles else self.piles[:0])
        counts = count(region, sieve)
        if selection.without_busiest:
            sieve = sieve._replace(piles=np.union1d(sieve.piles, self._busiest(selection, counts.counted_at)))
            counts = count(region, sieve)
        offence = rows.categories.get(self.offence_column or "")
        coverage = coverage_of(
            Counting(rows, self.geography, region, period, step, sieve, self.offence_column, count), counts
        )
        counts.timeline["recorded"] = gaps.recorded_shares(rows, period, step) * coverage.shares.any(axis=0)
        notes += self._period_notes(selection, period) + coverage.notes + doubts
        notes += quality_checks.pile_notes(
            rows, self.piles, counts.counted_at, partial(self._units_at, selection.edge)
        )
        notes += sliver_notes(self.geography, region) if self.has_points and selection.edge > 0 else []
        notes += quality_checks.repeat_notes(rows, selection.once, counts.repeats, counts.ledger.counted)
        notes += quality_checks.ledger_notes(counts.ledger, counts.elsewhere, self.has_points)
        result = densities_of(counts, coverage, self.geography.cut(region), selection, period, step)
        result = replace(result, subject=self._subject(where), notes=tuple(notes))
        if self.has_points and with_profile:
            fitted = np.flatnonzero(self.geography.fine["id"].isin(result.fine["id"]))
            result = replace(result, profile=profile_of(rows, counts.counted, shares[:, fitted], offence))
        if rows.stated_period:  # nothing is known of when in it the incidents fell
            return replace(
                result, history=result.history[:0], timeline=result.timeline[:0], by_step=None, covered=None
            )
        return result

    def with_places(self, places: Places) -> "Dataset":
        return self.changed(geography=replace(self.geography, places=places))

    def with_notes(self, notes: Iterable[str]) -> "Dataset":
        """With more notes on its rows."""
        return self.changed(row_notes=(*self.row_notes, *notes))

    def changed(self, **fields: Any) -> "Dataset":
        """With other notes, names or facts. The shapes and points must stay, since their sharing is kept."""
        other = replace(self, **fields)
        other._shares.update(self._shares)
        return other

    def _period_notes(self, selection: Selection, period: Period) -> list[str]:
        rows = self.rows
        notes: list[str] = []
        if Period(selection.start or period.start, selection.end or period.end) != period:
            text = (
                f"The rows are dated by {rows.dated_by}, so the period is widened to "
                f"{describe_dates(*period)}."
            )
            notes.append(Note(text))
        if rows.stated_period:
            return notes
        notes += strays.stray_notes(rows, self._without_strays, period, bool(selection.end))
        if (last := self._unfinished) and (period.end >= last.period.start or not selection.end):
            notes.append(last.note(rows.dated_by, is_left_out=period.end < last.period.start))
        return notes

    def _busiest(self, selection: Selection, counted_at: NDArray[np.int64]) -> list[int]:
        ids = selection.without_busiest
        shares = self.shares_within(selection.edge)
        places: list[int] = []
        units = find_ids(ids, self.geography.fine["id"])
        left = counted_at.copy()
        if not self.has_points or (units < 0).any():
            fault = f"No {self.geography.names.fine} has the id {listed(np.array(ids)[units < 0])}"
            raise InputError(
                f"{fault if self.has_points else 'A table of counts has no points'}, so no point can be "
                "left out.",
                about=("without_busiest",),
            )
        for unit in units:
            if (in_unit := shares[:, [unit]].toarray()[:, 0] * left).any():
                places.append(int(in_unit.argmax()))
                left[places[-1]] = 0
        return places

    def _subject(self, where: dict[str, list[int]]) -> str:
        """The filters in words. Codes that pick out whole offences give way to those offences' names."""
        parts = []
        offence = self.rows.categories.get(self.offence_column or "")
        for column, positions in where.items():
            labels = tuple(self.choices[column][position] for position in positions)
            if title := self._group_title(column, labels):
                parts.append(title)
                continue
            if (
                offence
                and self.offence_column
                and column != self.offence_column
                and column in self.rows.categories
                and are_codes(labels)
            ):
                is_chosen = np.isin(self.rows.categories[column].codes, positions)
                taken = np.unique(offence.codes[is_chosen])
                if np.isin(offence.codes, taken).sum() <= _NEARLY_ALL * is_chosen.sum():
                    column = self.offence_column
                    labels = tuple(offence.labels[code] for code in taken)
            parts.append(
                self._group_title(column, labels)
                or describe_values(
                    column, tuple(titled(label) if len(label) > 4 else label for label in labels)
                )
            )
        return "; ".join(parts)

    def _group_title(self, column: str, labels: tuple[str, ...]) -> str:
        """Where several groups are just these labels, the one that claims least: robbery, not violence."""
        groups = offence_groups(column, self.choices[column]).values()
        fitting = [group for group in groups if set(group.labels) == set(labels)]
        fitting.sort(key=lambda group: len(group.missing))
        return fitting[0].title.partition(",")[0] if fitting else ""

    def _units_at(self, edge: float, place: int) -> str:
        ids = self.geography.fine["id"].iloc[self.shares_within(edge)[[place]].indices]
        by_id = f"{self.geography.names.fine} {' or '.join(ids)}"
        name = self.geography.place_name(ids.iloc[0])
        return f"{name} ({by_id})" if name else by_id

    def shares_within(self, edge: float) -> sparse.csr_array:
        if self.rows.points is None:
            return shares_of_units(len(self.geography.fine))
        with _sharing:  # Several browser tabs can use one dataset at once.
            shares = self._shares.pop(edge, None)
            if shares is None:
                shares = shares_of_points(self.rows.points, self.geography.fine.geometry, edge)
                shares = off_slivers(shares, self.geography) if edge > 0 else shares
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
        start = selection.start or self.period.start
        end = selection.end or self.period.end
        if start > end and not (selection.start and selection.end):  # the one date given is among the strays
            start = selection.start or covered.start
            end = selection.end or covered.end
        if selection.start and selection.end and start > end:
            raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
        if start > covered.end or end < covered.start or start < EARLIEST or end > LATEST:
            raise InputError(
                f"The rows run from {covered.start} to {covered.end}, and the chosen period is "
                f"{describe_dates(selection.start, selection.end)}. Choose dates within the rows'."
            )
        return self.rows.widened(Period(start, end))

    def _positions(self, where: dict[str, tuple[str, ...]]) -> tuple[dict[str, list[int]], list[str]]:
        """Each filter as positions among its column's labels, and notes on values that no row has."""
        positions = {}
        notes = []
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
