"""Which areas are alike: the clusters at both levels, with no more of them than the detail allows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.analysis.detail import cluster_names
from nhdp.analysis.disclosure import SharedAnalysis
from nhdp.analysis.results import STANDS_OUT, Analysis
from nhdp.geo.names import Level
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.clustering import Clustering, cluster_means
from nhdp.model.summaries.readable import drawn_levels, readable_partition
from nhdp.remembering import kept_with_owner

_LEVELS: tuple[Level, Level] = ("fine", "coarse")
_TOO_LARGE_TO_BE_HIGH = 0.5  # the share of the units from which even the top cluster is ordinary


class Drawn(NamedTuple):
    """One level's drawn clusterings, with what ranks their clusters."""

    labels: Integers  # (chain, draw, unit)
    values: Floats  # of the fine units
    owner: Integers  # the unit of this level that holds each value


@kept_with_owner
def clusters_of(analysis: Analysis) -> "Clusters":
    return _SharedClusters(analysis) if isinstance(analysis, SharedAnalysis) else Clusters(analysis)


@dataclass(frozen=True, eq=False)
class Clusters:
    """The clusters of one analysis. Tables number them from 1, as on screen, and labels from 0."""

    analysis: Analysis

    @property
    def levels(self) -> tuple[Level, ...]:
        """The levels that the method clusters, as the maps show them from left to right."""
        has_two = self.analysis.method.clusters_coarse and not self.analysis.has_one_level
        return ("coarse", "fine") if has_two else ("fine",)

    def at(self, level: Level) -> Clustering:
        return self._clusterings[level]

    def names(self, level: Level) -> list[str]:
        """What each cluster is called, from low to high."""
        labels = self.at(level).labels
        if self.analysis.detail:
            return cluster_names(labels)
        return [f"Cluster {label + 1}" for label in range(labels.max() + 1)]

    def table(self, level: Level) -> pd.DataFrame:
        """One row for each cluster, indexed by its number."""
        return self._tables[level]

    @cached_property
    def high(self) -> list[int]:
        """The numbers of the top fine clusters that together hold at most a tenth of the units.

        The very top one counts whatever its size, unless it holds half of them.
        """
        labels = self.at("fine").labels
        shares = np.bincount(labels) / len(labels)
        share_from_here_up = np.cumsum(shares[::-1])[::-1]
        is_high = share_from_here_up <= STANDS_OUT + 1e-9
        is_high[-1] = shares[-1] < _TOO_LARGE_TO_BE_HIGH
        return [int(label) + 1 for label in np.flatnonzero(is_high)]

    @property
    def is_in_high(self) -> np.ndarray:
        """For each fine unit, whether its cluster is one of the high ones."""
        return np.isin(self.at("fine").labels + 1, self.high)

    @property
    def is_unsorted(self) -> bool:
        """Whether counts gave one cluster. The estimates can still differ, and are then the map to read."""
        return self.analysis.family.estimates_areas and len(self.at("fine").means) == 1

    @cached_property
    def mix(self) -> pd.DataFrame:
        """How many fine units of each fine cluster (columns) lie in each coarse cluster (rows)."""
        fine = self.at("fine").labels + 1
        coarse = self.at("coarse").labels + 1
        return pd.crosstab(coarse[self.analysis.fit.group], fine)

    @property
    def same_in(self) -> Analysis | None:
        """The exact analysis, if this one is shared and has the very same clusters.

        What is made from the clusters is then taken from there, so that a viewer sees the analyst's zones.
        """
        return None

    def own_labels(self, level: Level) -> Integers:
        """The model's own best clusters, whatever the detail."""
        fit = self.analysis.fit
        return (fit.fine if level == "fine" else fit.coarse).labels

    def drawn(self, level: Level) -> Drawn:
        fit = self.analysis.fit
        values = self.analysis.family.cluster_values(fit.observations, fit.estimate)
        if level == "fine":
            return Drawn(fit.fine_draws, values, np.arange(len(values)))
        return Drawn(fit.coarse_draws, values, fit.group)

    @cached_property
    def _clusterings(self) -> dict[Level, Clustering]:
        fit = self.analysis.fit
        own: dict[Level, Clustering] = {"fine": fit.fine, "coarse": fit.coarse}
        if detail := self.analysis.detail:
            own |= {level: self._readable(level, detail) for level in self.levels}
        return own

    def _readable(self, level: Level, most: int) -> Clustering:
        """At most so many ranges of the estimates, as far as the draws bear them out."""
        analysis = self.analysis
        is_bayesian = analysis.method.bayesian
        estimate = analysis.estimate(level)
        densities = analysis.density_draws(level) if is_bayesian else estimate[None]
        labels, chances = readable_partition(estimate, densities, drawn_levels(*self.drawn(level)), most)
        means = cluster_means(labels, analysis.values(level), np.arange(len(labels)))
        return Clustering(labels, means, chances if is_bayesian else chances * np.nan)

    @cached_property
    def _tables(self) -> dict[Level, pd.DataFrame]:
        return {level: self._table(level) for level in _LEVELS}

    def _table(self, level: Level) -> pd.DataFrame:
        clustering = self.at(level)
        labels = clustering.labels
        values = self.analysis.values(level)
        units = self.analysis.densities_at(level).assign(
            cluster=labels + 1,
            cluster_name=np.array(self.names(level))[labels],
            cluster_mean=clustering.means[labels],
            value=values,
            # The very counts that put areas in a cluster would overstate its share, so its values stand in.
            count=values * self._exposure(level),
            certainty=clustering.certainty,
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

    def _exposure(self, level: Level) -> np.ndarray:
        """The exposure that the clusters' counts are for: the whole period, or a year if they are today's."""
        densities = self.analysis.densities
        exposure = (densities.base if self.analysis.is_of_today else densities.exposure).to_numpy()
        return exposure if level == "fine" else np.bincount(self.analysis.fit.group, exposure)


@dataclass(frozen=True, eq=False)
class _SharedClusters(Clusters):
    """Each unit shows the exact cluster of its donor, which is nearly always itself."""

    analysis: SharedAnalysis

    @cached_property
    def same_in(self) -> Analysis | None:
        labels = {level: self._exact.at(level).labels for level in _LEVELS}
        is_same = all(np.array_equal(own[self.analysis.donors[level]], own) for level, own in labels.items())
        return self.analysis.exact if is_same and self.analysis.family.estimates_areas else None

    def table(self, level: Level) -> pd.DataFrame:
        return self._exact.table(level) if self.same_in else super().table(level)

    def own_labels(self, level: Level) -> Integers:
        return self._exact.own_labels(level)[self.analysis.donors[level]]

    def drawn(self, level: Level) -> Drawn:
        exact = self._exact.drawn(level)
        if self.same_in:
            return exact
        donors = self.analysis.donors[level]
        return Drawn(exact.labels[..., donors], self.analysis.values("fine"), exact.owner)

    @property
    def _exact(self) -> Clusters:
        return clusters_of(self.analysis.exact)

    @cached_property
    def _clusterings(self) -> dict[Level, Clustering]:
        return {level: self._clustering(level) for level in _LEVELS}

    def _clustering(self, level: Level) -> Clustering:
        exact = self._exact.at(level)
        donors = self.analysis.donors[level]
        if self.same_in:
            return replace(exact, membership=exact.membership[donors])
        kept, labels = np.unique(exact.labels[donors], return_inverse=True)
        _, values, owner = self.drawn(level)
        if self.analysis.detail and level in self.levels:  # such clusters are ranges of their own level
            values = self.analysis.values(level)
            owner = np.arange(len(labels))
        return Clustering(labels, cluster_means(labels, values, owner), exact.membership[donors][:, kept])
