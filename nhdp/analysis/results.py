"""A fit beside the densities that it was made from, as the tables that maps and sentences read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nhdp.geo import Densities, LevelNames
from nhdp.geo.names import Level
from nhdp.model.families.family import Family
from nhdp.model.methods import Method
from nhdp.model.result import Fit, central_interval
from nhdp.model.summaries.clustering import Clustering

STANDS_OUT = 0.1  # the share of a level's units that count as its highest
HOT_MULTIPLE = 2.0  # of the average


@dataclass(frozen=True, eq=False)
class Analysis:
    """Clusters are numbered from 1 here, as on screen."""

    densities: Densities
    fit: Fit
    synthetic: bool = False
    provisional: bool = False  # made from a fit's first draws

    @property
    def names(self) -> LevelNames:
        return self.densities.geography.names

    @property
    def method(self) -> Method:
        return self.fit.settings.traits

    @property
    def family(self) -> Family:
        return self.fit.settings.family

    @property
    def clustered_levels(self) -> tuple[Level, ...]:
        """From left to right."""
        return ("coarse", "fine") if self.method.clusters_coarse else ("fine",)

    @property
    def is_unsorted(self) -> bool:
        """Whether counts gave one cluster. The estimates can still differ, and are then the map to read."""
        return self.family.estimates_areas and len(self.fit.fine.means) == 1

    @property
    def usual_threshold(self) -> float:
        """Twice the average, unless values can be negative, where a multiple means nothing."""
        values = self.densities.fine["density"]
        return (
            HOT_MULTIPLE * self.densities.average
            if values.min() >= 0
            else float(values.quantile(1 - STANDS_OUT))
        )

    def density_draws(self, level: Level) -> np.ndarray:
        """Each unit's true density, as (draw, unit)."""
        return self.fit.density_draws if level == "fine" else self._coarse_draws

    def interval(self, level: Level) -> tuple[np.ndarray, np.ndarray]:
        return self._intervals[level]

    def chance_above(self, level: Level, threshold: float) -> np.ndarray:
        return np.asarray((self.density_draws(level) > threshold).mean(axis=0))

    @cached_property
    def _coarse_draws(self) -> np.ndarray:
        group, exposure = self.fit.group, self.densities.exposure.to_numpy()
        sums = [np.bincount(group, draw * exposure) for draw in self.fit.density_draws]
        return np.array(sums) / np.bincount(group, exposure)

    @cached_property
    def _intervals(self) -> dict[Level, tuple[np.ndarray, np.ndarray]]:
        return {"fine": self.fit.interval(), "coarse": central_interval(self._coarse_draws)}

    @cached_property
    def fine(self) -> pd.DataFrame:
        """The densities, with ``estimate``, ``cluster``, ``cluster_mean``, ``certainty`` and ``hidden``."""
        table = _with_clusters(self.densities.fine, self.fit.fine).assign(estimate=self.fit.estimate)
        parent_density = self.densities.coarse["density"].to_numpy()[self.fit.group]
        ordinary_parent = parent_density < np.minimum(self.coarse_threshold, table["density"])
        return table.assign(
            parent_density=parent_density, hidden=table["cluster"].isin(self.high_clusters) & ordinary_parent
        )

    @cached_property
    def coarse(self) -> pd.DataFrame:
        """The same columns; ``hidden`` says that the unit holds a hidden hot spot."""
        group, exposure = self.fit.group, self.densities.exposure
        return _with_clusters(self.densities.coarse, self.fit.coarse).assign(
            estimate=np.bincount(group, self.fit.estimate * exposure) / np.bincount(group, exposure),
            hidden=np.bincount(group, self.fine["hidden"]) > 0,
        )

    @property
    def hidden_hot_spots(self) -> pd.DataFrame:
        """Those rows of ``fine``, the densest first."""
        return self.fine[self.fine["hidden"]].sort_values("density", ascending=False)

    @cached_property
    def high_clusters(self) -> list[int]:
        """The top fine clusters that together hold at most a tenth of the units.

        The very top one counts whatever its size, unless it holds half of them.
        """
        shares = np.bincount(self.fit.fine_labels) / len(self.fit.fine_labels)
        high = np.cumsum(shares[::-1])[::-1] <= STANDS_OUT + 1e-9
        high[-1] = shares[-1] < 0.5
        return [int(label) + 1 for label in np.flatnonzero(high)]

    @cached_property
    def coarse_threshold(self) -> float:
        """The density from which a coarse unit is among the highest tenth."""
        return float(self.densities.coarse["density"].quantile(1 - STANDS_OUT))

    @cached_property
    def mix(self) -> pd.DataFrame:
        """How many fine units of each fine cluster (columns) lie in each coarse cluster (rows)."""
        return pd.crosstab(self.fit.coarse_labels[self.fit.group] + 1, self.fit.fine_labels + 1)

    def units(self, level: Level) -> pd.DataFrame:
        return self.fine if level == "fine" else self.coarse

    def clustering(self, level: Level) -> Clustering:
        return self.fit.fine if level == "fine" else self.fit.coarse

    def level_name(self, level: Level) -> str:
        return self.names.of(level)

    def clusters(self, level: Level) -> pd.DataFrame:
        """One row for each cluster, indexed by its number."""
        return self._cluster_tables[level]

    @cached_property
    def _cluster_tables(self) -> dict[Level, pd.DataFrame]:
        return {"fine": self._cluster_table("fine"), "coarse": self._cluster_table("coarse")}

    def _cluster_table(self, level: Level) -> pd.DataFrame:
        units = self.units(level)
        table = units.groupby("cluster").agg(
            units=("id", "size"),
            mean=("cluster_mean", "first"),
            lowest=("density", "min"),
            highest=("density", "max"),
            land=("area_km2", "sum"),
            incidents=("count", "sum"),
            certainty=("certainty", "mean"),
        )
        shares = table[["land", "incidents"]] / table[["land", "incidents"]].sum()
        return table.assign(**shares.fillna(0))


def _with_clusters(table: pd.DataFrame, clustering: Clustering) -> pd.DataFrame:
    labels = clustering.labels
    return table.assign(
        cluster=labels + 1, cluster_mean=clustering.means[labels], certainty=clustering.certainty
    )
