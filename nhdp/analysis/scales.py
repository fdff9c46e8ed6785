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
# Shares of a zone's incidents.
_HOLDS_FROM = 0.5
_PARTLY_FROM = 0.15


@dataclass(frozen=True, eq=False)
class Scales:
    """``small`` is the run with the smaller fine units, and ``holder`` says where each lies in ``large``."""

    small: Analysis
    large: Analysis
    holder: np.ndarray  # a row of ``units_of(large, "fine")``, or −1

    @classmethod
    def between(cls, first: Analysis, second: Analysis) -> "Scales | None":
        """None unless the fine units of the one are made of the other's."""
        ids = {}
        for side in (first, second):
            geography = side.densities.geography
            if (found := geoids_of(geography)) is None:
                return None
            ids[side] = found.set_axis(geography.fine["id"])[side.densities.fine["id"]]
        large, small = sorted((first, second), key=lambda side: len(ids[side].iloc[0]))
        digits = len(ids[large].iloc[0])
        holder = pd.Index(ids[large]).get_indexer(ids[small].str[:digits])
        return cls(small, large, holder) if digits < len(ids[small].iloc[0]) and (holder >= 0).any() else None

    @property
    def sides(self) -> tuple[Analysis, Analysis]:
        return self.small, self.large

    def on_small(self, values: np.ndarray) -> np.ndarray:
        """Of the large run's fine units, for each of the small ones."""
        return np.asarray(np.append(values, 0)[self.holder])

    @cached_property
    def weights(self) -> np.ndarray:
        """Each small unit's incidents. A column that is clustered as it stands has none, so its land."""
        return self.small.densities.fine[
            "count" if self.small.densities.has_counts else "area_km2"
        ].to_numpy()

    def zones(self, side: Analysis) -> pd.DataFrame:
        """One side's zones, with the share of each that lies in the other's, and the main one of those."""
        own = zones_of(self.small).numbers
        other = self.on_small(zones_of(self.large).numbers).astype(int)
        own, other = (own, other) if side is self.small else (other, own)
        shared = np.zeros((len(zones_of(side).table) + 1, other.max() + 1))
        np.add.at(shared, (own, other), self.weights)
        share = shared[1:, 1:].sum(axis=1) / np.maximum(shared[1:].sum(axis=1), 1e-300)
        # A zone that is drawn wider on this map can still have a whole zone of the other inside it.
        has_core = (shared[1:, 1:] >= _HOLDS_FROM * np.maximum(shared[:, 1:].sum(axis=0), 1e-300)).any(axis=1)
        shared[:, 0] = 0
        zones = (
            zones_of(side)
            .table[["zone", "name", "count", "incident_share", "ratio"]]
            .assign(
                share_in_other=share,
                other_zone=shared[1:].argmax(axis=1),
                verdict=np.select(
                    [share >= _HOLDS_FROM, has_core, share >= _PARTLY_FROM], [HOLDS, CORE, PARTLY], GONE
                ),
            )
        )
        return (
            zones.assign(count_note=count_notes(zones_of(side).table)) if side.densities.smallest else zones
        )

    def table(self) -> pd.DataFrame:
        """The zones of both sides, the larger areas' first. ``by`` says whose each is."""
        parts = [self.zones(side).assign(by=side.names.fine) for side in self.sides[::-1]]
        table = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        return table[["by", *table.columns[:-1]]]

    @cached_property
    def agreement(self) -> np.ndarray:
        """For each small unit: 0 in no zone, 1 in the large run's only, 2 in its own only, 3 in both."""
        return np.asarray(
            (self.on_small(zones_of(self.large).numbers) > 0) + 2 * (zones_of(self.small).numbers > 0)
        )
