"""A city's units and rows, ready to be selected from without reading a file again."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from nhdp.errors import InputError
from nhdp.geo.counting import Counting, quality_notes, without_busiest_points
from nhdp.geo.coverage import coverage_of
from nhdp.geo.densities import Densities
from nhdp.geo.extent import Extent
from nhdp.geo.filters import Filters, describe_filters, match_filters
from nhdp.geo.geography import Geography
from nhdp.geo.levels import own_pair, regrouped
from nhdp.geo.making_densities import densities_of, values_of
from nhdp.geo.periods import Period
from nhdp.geo.places.gazetteer import Places
from nhdp.geo.quality_checks import find_piles
from nhdp.geo.regions import Region, region_of, regrouped_region
from nhdp.geo.rows import COUNT_COLUMNS, FIRST_PLACE, Rows
from nhdp.geo.selection import Pair, Selection
from nhdp.geo.sharing import off_slivers, shares_of_points, shares_of_units
from nhdp.geo.tally import Sieve
from nhdp.wording import plural

_EDGES_KEPT = 3  # the distances of sharing, most recently used, whose matrices a dataset remembers
_sharing = threading.Lock()  # Several browser tabs can use one dataset at once.


@dataclass(frozen=True, eq=False)
class Dataset:
    """A map with its incidents or counts, from which any selection's densities can be counted.

    ``read_incidents`` and ``read_counts`` make one.

    Attributes:
        geography: the whole map.
        rows: every row of the files, as codes.
        offence_column: the column of ``choices`` that names the offences, if there is one.
        files: the names of the tables that the rows came from.
        row_notes: sentences on what was odd about the rows.
        recorded: the period that the rows really cover, without stray dates.
        facts: how the rows were read, in words.
        recipe: every choice that was made in reading them. It is empty if an earlier release stored them.
        usual: for a column with totals among its labels, those to count unless a selection filters on it.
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

    @classmethod
    def of_boundaries(cls, geography: Geography, recipe: dict[str, Any] | None = None) -> "Dataset":
        """A dataset with no incidents, for clustering a column of the boundaries as it stands."""
        no_rows = Rows(np.empty(0, np.int32), np.empty(0, np.int32), None, "year")
        return cls(geography, no_rows, recipe=recipe or {})

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was odd about the boundaries and the rows."""
        return self.geography.notes + self.row_notes

    @property
    def has_points(self) -> bool:
        """Whether the rows are placed by coordinates, and not by their areas' ids."""
        return self.rows.points is not None

    @property
    def has_rows(self) -> bool:
        return len(self.rows.day) > 0

    @property
    def choices(self) -> dict[str, tuple[str, ...]]:
        """The columns that ``Selection.where`` can name, and their values."""
        found = {name: category.labels for name, category in self.rows.categories.items()}
        return {COUNT_COLUMNS: tuple(self.rows.counts), **found} if self.rows.counts else found

    @property
    def period(self) -> Period:
        """The period that a selection with no dates covers."""
        return self._extent.default_period

    @cached_property
    def offence_sizes(self) -> dict[str, float]:
        """The incidents of each offence, in all the rows."""
        rows = self.rows
        if self.offence_column not in rows.categories:
            return {name: float(np.nansum(counts)) for name, counts in rows.counts.items()}
        codes, labels = rows.categories[self.offence_column]
        weights = np.nansum(list(rows.counts.values()), axis=0) if rows.counts else rows.weight
        if weights is not None:
            weights = np.nan_to_num(weights)
        sizes = np.bincount(codes, weights, minlength=len(labels))
        return dict(zip(labels, sizes.tolist(), strict=True))

    @cached_property
    def piles(self) -> NDArray[np.intp]:
        """The places that hold implausibly many rows, the largest first."""
        return find_piles(self.rows)

    def densities(self, selection: Selection, with_profile: bool = True) -> Densities:
        """Count the selected rows into the areas, as incidents a year per km² of land.

        Args:
            selection: the dates, filters and region. The region's ids can be of the dataset's own levels,
                or of those that ``selection.levels`` chooses.
            with_profile: whether to count each area's offences, days and hours too. That is most of the
                work, and only a fit's zones need it.

        For example, ``dataset.densities(geo.Selection(where={"offence": ["Robbery"]})).fine`` is a table of
        each small area's robberies.
        """
        dataset, region = self._map_and_region(selection)
        if selection.column:
            values = values_of(dataset.geography.cut(region.is_inside), selection)
            return replace(values, notes=tuple(region.notes))
        if not self.has_rows:
            raise InputError("This dataset has no incidents. Choose a column of its boundaries to cluster.")
        return dataset._count(selection, region, with_profile)

    def shares_within(self, edge: float) -> sparse.csr_array:
        """A matrix of place by fine unit, which shares each place among the units within ``edge`` metres."""
        if self.rows.points is None:
            return shares_of_units(len(self.geography.fine))
        with _sharing:
            shares = self._shares.pop(edge, None)  # and put back last, as the most recently used
            if shares is None:
                shares = shares_of_points(self.rows.points, self.geography.fine.geometry, edge)
                if edge > 0:
                    shares = off_slivers(shares, self.geography)
            self._shares[edge] = shares
            if len(self._shares) > _EDGES_KEPT:
                oldest = next(iter(self._shares))
                del self._shares[oldest]
            return shares

    def with_places(self, places: Places) -> "Dataset":
        """A copy whose map has these names, streets and water."""
        return self.changed(geography=replace(self.geography, places=places))

    def with_notes(self, notes: Iterable[str]) -> "Dataset":
        """A copy with more notes on its rows."""
        return self.changed(row_notes=(*self.row_notes, *notes))

    def changed(self, **fields: Any) -> "Dataset":
        """A copy with other notes, names or facts. Its shapes and points must stay, as their sharing does."""
        other = replace(self, **fields)
        other._shares.update(self._shares)
        return other

    @cached_property
    def _extent(self) -> Extent:
        return Extent(self.rows, self.recorded)

    def _map_and_region(self, selection: Selection) -> tuple["Dataset", Region]:
        """This dataset at the selection's levels, and the selection's region on that map."""
        pair = selection.levels
        if pair is None or pair == own_pair(self.geography):
            return self, region_of(self.geography, selection)
        other, position = self._at_levels(pair)
        if selection.column and len(other.geography.fine) < len(self.geography.fine):
            raise InputError(
                f"A column is clustered as it stands, so it can't be added up to {plural(pair[0])}. Choose a "
                f"pair that starts with {self.geography.names.fine}.",
                about=("levels", "column"),
            )
        return other, regrouped_region(self.geography, other.geography, position, selection)

    def _at_levels(self, pair: Pair) -> tuple["Dataset", NDArray[np.intp]]:
        """This dataset at other census levels, and the position there of each of its fine units."""
        if pair not in self._pairs:
            geography, position = regrouped(self.geography, pair)
            rows = self.rows
            if not self.has_points:  # Then its places are the fine units, which have changed.
                new_place = np.append(np.arange(FIRST_PLACE), FIRST_PLACE + position).astype(rows.place.dtype)
                rows = replace(rows, place=new_place[rows.place])
            self._pairs[pair] = replace(self, geography=geography, rows=rows), position
        return self._pairs[pair]

    def _count(self, selection: Selection, region: Region, with_profile: bool) -> Densities:
        """Tally the rows, find the gaps in their records, and divide by what is left."""
        period = self._extent.period_of(selection)
        filters = match_filters(selection.where, self.choices)
        counting = Counting(
            rows=self.rows,
            geography=self.geography,
            shares=self.shares_within(selection.edge),
            region=region.is_inside,
            period=period,
            sieve=self._sieve(selection, filters),
            offence_column=self.offence_column,
        )
        if selection.without_busiest:
            counting = without_busiest_points(counting, selection.without_busiest)
        counts = counting.tally()
        coverage = coverage_of(counting, counts)
        notes = (
            *filters.notes,
            *self._extent.notes(selection, period),
            *coverage.notes,
            *region.notes,
            *quality_notes(counting, counts, selection, self.piles),
        )
        subject = describe_filters(filters, self.choices, self.rows, self.offence_column)
        densities = densities_of(counting, counts, coverage, selection, with_profile)
        return replace(densities, subject=subject, notes=notes)

    def _sieve(self, selection: Selection, filters: Filters) -> Sieve:
        """The selection's filters, with the ``usual`` labels of any column that it doesn't filter on."""
        unfiltered = {name: labels for name, labels in self.usual.items() if name not in filters.positions}
        usual = match_filters(unfiltered, self.choices)
        piles = self.piles if selection.no_piles else np.empty(0, np.intp)
        return Sieve(usual.positions | filters.positions, selection.once, piles)
