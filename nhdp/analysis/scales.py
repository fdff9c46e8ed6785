"""Two runs on different census levels of one map: which zones hold wherever the lines are drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nhdp.analysis.results import Analysis
from nhdp.analysis.tables import count_notes
from nhdp.analysis.zones import zones_of
from nhdp.geo.levels import geoids_of

HOLDS = "Holds"
CORE = "Its core holds"
PARTLY = "Partly"
GONE = "Only here"
_HOLDS_FROM = 0.5  # of a zone's incidents, in the other map's zones
_PARTLY_FROM = 0.15  # of a zone's incidents, likewise


@dataclass(frozen=True, eq=False)
class Scales:
    """Two runs at different census levels.

    ``small`` is the run with the smaller fine units, and ``holder`` says where each lies in ``large``.
    """

    small: Analysis
    large: Analysis
    holder: np.ndarray  # a row of ``units_of(large, "fine")``, or −1

    @classmethod
    def between(cls, first: Analysis, second: Analysis) -> "Scales | None":
        """Pair two runs. None unless the fine units of the one are made of the other's."""
        ids = {}
        for side in (first, second):
            geography = side.densities.geography
            if (found := geoids_of(geography)) is None:
                return None
            ids[side] = found.set_axis(geography.fine["id"])[side.densities.fine["id"]]
        large, small = sorted((first, second), key=lambda side: len(ids[side].iloc[0]))
        digits = len(ids[large].iloc[0])
        holder = pd.Index(ids[large]).get_indexer(ids[small].str[:digits])
        are_nested = digits < len(ids[small].iloc[0]) and (holder >= 0).any()
        return cls(small, large, holder) if are_nested else None

    @property
    def sides(self) -> tuple[Analysis, Analysis]:
        return self.small, self.large

    def on_small(self, values: np.ndarray) -> np.ndarray:
        """Give each small unit the value of the large run's unit that holds it, or 0 if none does."""
        return np.asarray(np.append(values, 0)[self.holder])

    @cached_property
    def weights(self) -> np.ndarray:
        """Each small unit's incidents. A column that is clustered as it stands has none, so its land."""
        densities = self.small.densities
        column = "count" if densities.has_counts else "area_km2"
        return densities.fine[column].to_numpy()

    def zones(self, side: Analysis) -> pd.DataFrame:
        """One side's zones, with the share of each that lies in the other's, and the main one of those."""
        own = zones_of(self.small).numbers
        other = self.on_small(zones_of(self.large).numbers).astype(int)
        own, other = (own, other) if side is self.small else (other, own)
        table = zones_of(side).table
        # The incidents by (own zone, other zone), where 0 is no zone.
        shared = np.zeros((len(table) + 1, other.max() + 1))
        np.add.at(shared, (own, other), self.weights)
        in_both = shared[1:, 1:]
        own_totals = np.maximum(shared[1:].sum(axis=1), 1e-300)
        other_totals = np.maximum(shared[:, 1:].sum(axis=0), 1e-300)
        share = in_both.sum(axis=1) / own_totals
        # A zone that is drawn wider on this map can still have a whole zone of the other inside it.
        has_core = (in_both >= _HOLDS_FROM * other_totals).any(axis=1)
        verdict = np.select(
            [share >= _HOLDS_FROM, has_core, share >= _PARTLY_FROM], [HOLDS, CORE, PARTLY], GONE
        )
        shared[:, 0] = 0  # so that "no zone" is the main one only if there is no other
        zones = table[["zone", "name", "count", "incident_share", "ratio"]].assign(
            share_in_other=share, other_zone=shared[1:].argmax(axis=1), verdict=verdict
        )
        if side.densities.smallest:
            return zones.assign(count_note=count_notes(table))
        return zones

    def table(self) -> pd.DataFrame:
        """The zones of both sides, the larger areas' first. ``by`` says whose each is."""
        parts = [self.zones(side).assign(by=side.names.fine) for side in self.sides[::-1]]
        table = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        return table[["by", *table.columns[:-1]]]

    @cached_property
    def agreement(self) -> np.ndarray:
        """For each small unit: 0 in no zone, 1 in the large run's only, 2 in its own only, 3 in both."""
        in_large_zone = self.on_small(zones_of(self.large).numbers) > 0
        in_small_zone = zones_of(self.small).numbers > 0
        return np.asarray(in_large_zone + 2 * in_small_zone)
