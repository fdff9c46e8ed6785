"""Zones: the touching areas of the top clusters, joined into a few places that someone can act on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse, special

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.habits import MOSTLY, habits_of, point_shares
from nhdp.analysis.reported import withheld_ranges
from nhdp.analysis.results import STANDS_OUT, Analysis
from nhdp.analysis.trends import trends_of
from nhdp.geo.places.naming import group_names
from nhdp.model.result import INTERVAL, central_interval
from nhdp.remembering import kept_with_owner

COLUMNS = (
    "zone",
    "name",
    "areas",
    "busiest_id",
    "count",
    "area_km2",
    "incident_share",
    "land_share",
    "density",
    "ratio",
    "ratio_lower",
    "ratio_upper",
    "trend",
    "trend_chance",
    "offences",
    "days",
    "hours",
    "point_share",
    "one_address",
)
_FOR_PAGES = ("point_id", "peak", "one_address_areas", "count_low", "count_high", "change", "trend_evidence")
# Each of these would give a withheld count away.
_OF_THE_COUNT = ["count", "incident_share", "density", "ratio", "ratio_lower", "ratio_upper"]
_WIDE = 10  # areas, from which one corner can't name all of a zone
_NO_TREND = {"trend": "", "trend_chance": np.nan, "change": np.nan, "trend_evidence": ""}


@dataclass(frozen=True, eq=False)
class Zones:
    analysis: Analysis
    numbers: np.ndarray  # each fine unit's zone, from 1 for the busiest, or 0

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each zone. Counts and shares are as reported over the whole period."""
        if not self.numbers.any():
            return pd.DataFrame(columns=[*COLUMNS, *_FOR_PAGES])
        table = self._sizes()
        table = table.assign(**self._levels(table["count"].to_numpy()), **self._names())
        trends = trends_of(self.analysis)
        table = table.assign(**(trends.of_groups(self._weights) if trends else _NO_TREND))
        habits = [
            habits_of(self.analysis.densities, members, count)
            for members, count in zip(self._members, table["count"], strict=True)
        ]
        table = self._without_small_counts(table).join(pd.DataFrame(habits))
        return table[[*COLUMNS, *_FOR_PAGES]]

    @cached_property
    def _members(self) -> list[np.ndarray]:
        return [np.flatnonzero(self.numbers == zone) for zone in range(1, self.numbers.max() + 1)]

    @cached_property
    def _weights(self) -> np.ndarray:
        """(fine unit, zone): what turns the units' densities into each zone's."""
        exposure = self.analysis.densities.exposure.to_numpy()
        return np.column_stack(
            [
                (self.numbers == zone) * exposure / exposure[members].sum()
                for zone, members in enumerate(self._members, 1)
            ]
        )

    def _sizes(self) -> pd.DataFrame:
        """Each zone's areas, incidents and land."""
        fine = self.analysis.densities.fine
        totals = fine[["count", "area_km2"]].groupby(self.numbers).sum(min_count=1)
        table = totals.drop(0, errors="ignore").reset_index(names="zone")
        is_one_address = point_shares(self.analysis.densities) >= MOSTLY
        return table.assign(
            areas=list(map(len, self._members)),
            one_address_areas=[int(is_one_address[members].sum()) for members in self._members],
            incident_share=table["count"] / (fine["count"].sum() or 1),
            land_share=table["area_km2"] / fine["area_km2"].sum(),
        )

    def _levels(self, counts: np.ndarray) -> dict[str, np.ndarray]:
        """Each zone's density, and its ratio to the average with a 90% interval."""
        analysis = self.analysis
        density = analysis.values("fine") @ self._weights
        has_ratios = analysis.densities.fine["density"].min() >= 0
        ratio = density / analysis.average if has_ratios else np.full(len(density), np.nan)
        if analysis.family.estimates_areas:
            draws = analysis.density_draws("fine")
            averages = np.average(draws, axis=1, weights=analysis.densities.exposure)
            lower, upper = central_interval(draws @ self._weights / averages[:, None])
        else:
            # The paper's model knows only a cluster's level, so this is the Poisson interval of the count.
            tail = (1 - INTERVAL) / 2
            lower = ratio * special.gammaincinv(counts, tail) / counts
            upper = ratio * special.gammaincinv(counts + 1, 1 - tail) / counts
        return {"density": density, "ratio": ratio, "ratio_lower": lower, "ratio_upper": upper}

    def _names(self) -> dict[str, list[str]]:
        """Each zone's name, the id of its busiest area, and for a wide zone the name of its densest."""
        densities = self.analysis.densities
        geography = densities.geography
        ids = densities.fine["id"].to_numpy()
        values = self.analysis.values("fine")
        expected = values * densities.exposure.to_numpy()
        zone_of = pd.Series(self.numbers, ids)[self.numbers > 0]
        names = group_names(geography.places, geography.parent_of, zone_of, pd.Series(expected, ids), most=2)
        busiest = [ids[members[expected[members].argmax()]] for members in self._members]
        unit_names = np.asarray(geography.place_names("fine", densities.fine["id"]))
        return {
            "name": [
                names[zone] or f"Around {geography.names.fine} {id}" for zone, id in enumerate(busiest, 1)
            ],
            "busiest_id": busiest,
            "peak": [
                unit_names[members[values[members].argmax()]] if len(members) >= _WIDE else ""
                for members in self._members
            ],
        }

    def _without_small_counts(self, table: pd.DataFrame) -> pd.DataFrame:
        low, high = withheld_ranges(self.analysis.counts, self.numbers, self.analysis.densities.smallest)
        table = table.assign(count_low=low[1:], count_high=high[1:])
        table.loc[table["count_low"].notna(), _OF_THE_COUNT] = np.nan
        return table


@kept_with_owner
def zones_of(analysis: Analysis) -> Zones:
    """The zones of the high clusters. Of a large top cluster, only the densest areas count."""
    clusters = clusters_of(analysis)
    if exact := clusters.same_in:
        return Zones(analysis, zones_of(exact).numbers)
    densities = analysis.densities
    values = analysis.values("fine")
    is_high = clusters.is_in_high & (values >= np.quantile(values, 1 - STANDS_OUT))
    if not (is_high.any() and densities.geography.has_shapes):
        return Zones(analysis, np.zeros(len(values), int))
    weights = (values - min(values.min(), 0)) * densities.exposure.to_numpy()
    return Zones(analysis, zone_numbers(is_high, densities.neighbours, weights))


def zone_numbers(is_high: np.ndarray, neighbours: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each fine unit's zone, from 1 for the heaviest, or 0. A zone is high units that touch."""
    pairs = neighbours[is_high[neighbours].all(axis=1)]
    links = sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(len(is_high),) * 2)
    _, components = sparse.csgraph.connected_components(links, directed=False)
    parts = pd.factorize(components[is_high])[0]
    heaviest_first = np.argsort(-np.bincount(parts, weights[is_high]), kind="stable")
    numbers = np.zeros(len(is_high), int)
    numbers[is_high] = np.argsort(heaviest_first)[parts] + 1
    return numbers
