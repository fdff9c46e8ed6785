"""A fit beside the densities that it was made from, as the tables that maps and sentences read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nhdp.analysis.detail import cluster_names
from nhdp.analysis.trends import Trends
from nhdp.analysis.zones import point_shares, zone_numbers, zone_table
from nhdp.geo import Densities, LevelNames
from nhdp.geo.names import Level
from nhdp.model.families.family import Family
from nhdp.model.forecasts import History
from nhdp.model.methods import Method
from nhdp.model.result import Fit, central_interval
from nhdp.model.summaries.clustering import Clustering, cluster_means
from nhdp.model.summaries.readable import drawn_levels, readable_partition

STANDS_OUT = 0.1  # the share of a level's units that count as its highest
HOT_MULTIPLE = 2.0  # of the average
SURE = 0.8  # the chance from which something is called sure
OVER_PARENT = 1.5  # how many times denser than its coarse unit a hidden hot spot surely is


@dataclass(frozen=True, eq=False)
class Analysis:
    """Clusters are numbered from 1 here, as on screen."""

    densities: Densities
    fit: Fit
    synthetic: bool = False
    provisional: bool = False  # made from a fit's first draws
    detail: int | None = None  # the most clusters at a level; without it, they are the fit's own

    @property
    def names(self) -> LevelNames:
        return self.densities.geography.names

    @property
    def method(self) -> Method:
        return self.fit.settings.traits

    @property
    def family(self) -> Family:
        return self.fit.settings.family

    @cached_property
    def trends(self) -> Trends | None:
        """Only a fit that followed the periods has them. All else here is then of the latest."""
        return Trends(self.densities, self.fit) if isinstance(self.fit, History) else None

    @property
    def has_one_level(self) -> bool:
        return self.densities.geography.has_one_level

    @property
    def clustered_levels(self) -> tuple[Level, ...]:
        """From left to right."""
        return ("coarse", "fine") if self.method.clusters_coarse and not self.has_one_level else ("fine",)

    @property
    def is_unsorted(self) -> bool:
        """Whether counts gave one cluster. The estimates can still differ, and are then the map to read."""
        return self.family.estimates_areas and len(self.clustering("fine").means) == 1

    @property
    def average(self) -> float:
        return self.trends.today if self.trends else self.counted.average

    @property
    def usual_threshold(self) -> float:
        """Twice the average, unless values can be negative, where a multiple means nothing."""
        values = self.densities.fine["density"]
        return HOT_MULTIPLE * self.average if values.min() >= 0 else float(values.quantile(1 - STANDS_OUT))

    # What is shared differs from the fit in these, so nothing that is shown may go round them.

    @property
    def counts(self) -> np.ndarray:
        """Each fine unit's incidents in the whole period."""
        return np.asarray(self.densities.fine["count"], float)

    @property
    def counted(self) -> Densities:
        """The densities as they were counted, for figures of the whole map."""
        return self.densities

    def whole_period(self, level: Level) -> pd.DataFrame:
        """What was reported in it, with the columns of ``reported.reported``."""
        table = self.densities.fine if level == "fine" else self.densities.coarse
        exposure = self.densities.exposure.to_numpy()
        return table[["count", "density"]].assign(
            exposure=exposure if level == "fine" else np.bincount(self.fit.group, exposure),
            count_low=np.nan,
            count_high=np.nan,
        )

    def is_withheld(self, level: Level) -> np.ndarray:
        """For each unit, whether its count is. An estimate would give that away, so it is withheld too."""
        return np.asarray(self.whole_period(level)["count_low"].notna())

    def shown(self, level: Level, estimates: ArrayLike) -> np.ndarray:
        """Any of the model's figures for each unit, with NaN for those that are withheld."""
        return np.where(self.is_withheld(level), np.nan, estimates)

    @property
    def fine_estimate(self) -> np.ndarray:
        return self.fit.estimate

    @property
    def fine_estimate_sd(self) -> np.ndarray:
        return self.fit.estimate_sd

    @property
    def fine_draws(self) -> np.ndarray:
        return self.fit.density_draws

    def own_labels(self, level: Level) -> np.ndarray:
        """The model's own best clusters, whatever the detail."""
        return (self.fit.fine if level == "fine" else self.fit.coarse).labels

    def estimate(self, level: Level) -> np.ndarray:
        return self.fine_estimate if level == "fine" else self.densities.by_coarse(self.fine_estimate)

    def density_draws(self, level: Level) -> np.ndarray:
        """Each unit's true density, as (draw, unit)."""
        return self.fine_draws if level == "fine" else self._coarse_draws

    def interval(self, level: Level) -> tuple[np.ndarray, np.ndarray]:
        return self._intervals[level]

    def chance_above(self, level: Level, threshold: float) -> np.ndarray:
        return np.asarray((self.density_draws(level) > threshold).mean(axis=0))

    @cached_property
    def _coarse_draws(self) -> np.ndarray:
        return self.densities.by_coarse(self.fine_draws)

    @cached_property
    def _intervals(self) -> dict[Level, tuple[np.ndarray, np.ndarray]]:
        return {"fine": central_interval(self.fine_draws), "coarse": central_interval(self._coarse_draws)}

    def clustering(self, level: Level) -> Clustering:
        return self._clusterings[level]

    @cached_property
    def _clusterings(self) -> dict[Level, Clustering]:
        own: dict[Level, Clustering] = {"fine": self.fit.fine, "coarse": self.fit.coarse}
        if self.detail:
            own |= {level: self._readable(level, self.detail) for level in self.clustered_levels}
        return own

    def drawn(self, level: Level) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The drawn labels, the fine units' values that rank clusters, and the unit that holds each value."""
        fit = self.fit
        values = self.family.cluster_values(fit.observations, fit.estimate)
        if level == "fine":
            return fit.fine_draws, values, np.arange(len(values))
        return fit.coarse_draws, values, fit.group

    def _readable(self, level: Level, most: int) -> Clustering:
        estimate = self.estimate(level)
        densities = self.density_draws(level) if self.method.bayesian else estimate[None]
        labels, chances = readable_partition(estimate, densities, drawn_levels(*self.drawn(level)), most)
        means = cluster_means(labels, self._values(level), np.arange(len(labels)))
        return Clustering(labels, means, chances if self.method.bayesian else chances * np.nan)

    def _values(self, level: Level) -> np.ndarray:
        """Each unit's own density, as well as the model knows it."""
        raw = self.densities.fine if level == "fine" else self.densities.coarse
        return self.estimate(level) if self.family.estimates_areas else raw["density"].to_numpy()

    def _units(self, level: Level) -> pd.DataFrame:
        clustering = self.clustering(level)
        table = self.densities.fine if level == "fine" else self.densities.coarse
        labels = clustering.labels
        names = (
            cluster_names(labels) if self.detail else [f"Cluster {n + 1}" for n in range(labels.max() + 1)]
        )
        return table.assign(
            **(self.trends.latest(level) if self.trends else self.whole_period(level)),
            name=self.densities.geography.place_names(level, table["id"]),
            value=self._values(level),
            estimate=self.shown(level, self.estimate(level)),
            cluster=labels + 1,
            cluster_name=np.array(names)[labels],
            cluster_mean=clustering.means[labels],
            certainty=self.shown(level, clustering.certainty),
        )

    @cached_property
    def fine(self) -> pd.DataFrame:
        """The densities, with ``value``, ``estimate``, the cluster's columns and ``hidden``."""
        return self._units("fine").assign(
            parent_value=self._values("coarse")[self.fit.group],
            hidden=self.is_hidden_hot_spot,
            point_share=point_shares(self.densities),
        )

    @cached_property
    def is_hidden_hot_spot(self) -> np.ndarray:
        """For each fine unit, whether it is in a high cluster while its coarse unit is ordinary."""
        value = self._values("fine")
        group = self.fit.group
        if self.has_one_level:
            return np.zeros(len(value), bool)
        hidden = np.isin(self.clustering("fine").labels + 1, self.high_clusters)
        hidden &= self._values("coarse")[group] < np.minimum(self.coarse_threshold, value)
        if self.family.estimates_areas:
            hidden &= value >= np.quantile(value, 1 - STANDS_OUT)
            rows = np.flatnonzero(hidden)
            over_parent = self.fine_draws[:, rows] > OVER_PARENT * self._coarse_draws[:, group[rows]]
            hidden[rows] = over_parent.mean(axis=0) >= SURE
        return hidden

    @cached_property
    def coarse(self) -> pd.DataFrame:
        """The same columns; ``hidden`` says that the unit holds a hidden hot spot."""
        return self._units("coarse").assign(hidden=np.bincount(self.fit.group, self.fine["hidden"]) > 0)

    @property
    def hidden_hot_spots(self) -> pd.DataFrame:
        """Those rows of ``fine``, the densest first."""
        return self.fine[self.fine["hidden"]].sort_values("value", ascending=False)

    @cached_property
    def zone_of(self) -> np.ndarray:
        """Each fine unit's zone, from 1, or 0. Of a large top cluster, only the densest count."""
        value = self.fine["value"]
        clusters = self.fine["cluster"]
        is_high = clusters.isin(self.high_clusters) & (value >= value.quantile(1 - STANDS_OUT))
        if not (is_high.any() and self.densities.geography.has_shapes):
            return np.zeros(len(value), int)
        weights = (value - min(value.min(), 0)) * self.densities.exposure
        return zone_numbers(is_high.to_numpy(), self.densities.neighbours, weights.to_numpy())

    @cached_property
    def zones(self) -> pd.DataFrame:
        return zone_table(self)

    @cached_property
    def high_clusters(self) -> list[int]:
        """The top fine clusters that together hold at most a tenth of the units.

        The very top one counts whatever its size, unless it holds half of them.
        """
        labels = self.clustering("fine").labels
        shares = np.bincount(labels) / len(labels)
        high = np.cumsum(shares[::-1])[::-1] <= STANDS_OUT + 1e-9
        high[-1] = shares[-1] < 0.5
        return [int(label) + 1 for label in np.flatnonzero(high)]

    @cached_property
    def coarse_threshold(self) -> float:
        """The density from which a coarse unit is among the highest tenth."""
        return float(np.quantile(self._values("coarse"), 1 - STANDS_OUT))

    @cached_property
    def mix(self) -> pd.DataFrame:
        """How many fine units of each fine cluster (columns) lie in each coarse cluster (rows)."""
        fine, coarse = (self.clustering(level).labels + 1 for level in ("fine", "coarse"))
        return pd.crosstab(coarse[self.fit.group], fine)

    def units(self, level: Level) -> pd.DataFrame:
        return self.fine if level == "fine" else self.coarse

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
        # The very counts that put areas in a cluster would overstate its share, so its values stand in.
        units = units.assign(
            count=units["value"] * self._cluster_exposure(level), certainty=self.clustering(level).certainty
        )
        table = units.groupby("cluster").agg(
            name=("cluster_name", "first"),
            units=("id", "size"),
            mean=("cluster_mean", "first"),
            lowest=("value", "min"),
            highest=("value", "max"),
            land=("area_km2", "sum"),
            count=("count", "sum"),
            certainty=("certainty", "mean"),
        )
        amounts = pd.DataFrame({"land": table["land"], "incidents": table["count"]})
        return table.assign(**(amounts / amounts.sum()).fillna(0))

    def _cluster_exposure(self, level: Level) -> np.ndarray:
        """Of the period that the clusters' counts are for: the whole one, or a year at today's densities."""
        exposure = (self.densities.base if self.trends else self.densities.exposure).to_numpy()
        return exposure if level == "fine" else np.bincount(self.fit.group, exposure)
