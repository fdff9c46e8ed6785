"""A run as it may be shared: in the report, in figures, and with viewers.

Its counts are whole, and any below a limit are withheld. A model's estimate for a quiet area would give the
exact count back, so it is moved to where the count on show would have put it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from nhdp.analysis.reported import reported, with_stand_ins
from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import Trends
from nhdp.analysis.whole_counts import are_whole, whole_counts, whole_over_time
from nhdp.errors import InputError
from nhdp.geo import Densities, Ledger
from nhdp.geo.history import Calendar
from nhdp.geo.names import Level
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.clustering import Clustering, cluster_means
from nhdp.model.summaries.sensitivity import estimate_factors

_QUIET = 20  # incidents, below which a fraction of one can show in an estimate
_VISIBLE = 0.25  # of the densities' standard deviation, from which a step can change an area's cluster
_ESTIMATED_TRENDS = ["now", "now_a_year", "before", "before_a_year", "extra", "forecast", "forecast_count"]


def checked_smallest(smallest: object) -> int:
    """The least count to show. None and 0 show all."""
    if smallest is None:
        return 0
    if isinstance(smallest, Integral) and not isinstance(smallest, bool) and int(smallest) >= 0:
        return int(smallest)
    raise InputError(
        f"The smallest count to show is {smallest!r}. Give a whole number, such as 5.", about=("smallest",)
    )


def for_sharing(exact: Analysis, smallest: int = 0) -> Analysis:
    """The analysis with whole counts, and with none below ``smallest``."""
    densities = exact.densities
    if isinstance(exact, SharedAnalysis) or not densities.has_counts:
        return exact
    counts = densities.fine["count"].to_numpy()
    over_time = (densities.history["count"].to_numpy(float), exact.trends.counts if exact.trends else counts)
    if not smallest and all(map(are_whole, (counts, *over_time))):
        return exact
    group = exact.fit.group
    whole = whole_counts(counts, group, densities.neighbours)
    shown = _shown_densities(densities, whole, group, smallest)
    return SharedAnalysis(
        shown, exact.fit, exact.synthetic, exact.provisional, exact.detail, source=exact, whole=whole
    )


def _shown_densities(densities: Densities, whole: Floats, group: Integers, smallest: int) -> Densities:
    """Where a count is withheld, these hold a stand-in, which is for sums and never for show."""
    exposure = densities.exposure.to_numpy()
    counts = with_stand_ins(whole, exposure, group, smallest)
    totals = np.bincount(group, counts)
    left_out = densities.left_out["count"].astype(float).round()
    return replace(
        densities,
        fine=densities.fine.assign(count=counts, density=counts / exposure),
        coarse=densities.coarse.assign(count=totals, density=totals / np.bincount(group, exposure)),
        left_out=densities.left_out.assign(count=left_out.where(left_out >= smallest)),
        history=_whole_history(densities, whole),
        by_step=None if densities.by_step is None else whole_over_time(densities.by_step, whole),
        ledger=densities.ledger if whole.sum() >= smallest else Ledger(rows=0, counted=0),
        smallest=smallest,
    )


def _whole_history(densities: Densities, whole: Floats) -> pd.DataFrame:
    history = densities.history
    if history.empty:
        return history
    counts = whole_over_time(history["count"].to_numpy().reshape(len(whole), -1), whole)
    exposure = np.outer(densities.base, list(densities.year_lengths.values()))
    return history.assign(count=counts.ravel(), density=(counts / exposure).ravel())


@dataclass(frozen=True, eq=False)
class SharedAnalysis(Analysis):
    """Its ``fit`` is the exact one. Only what the methods give may be shown."""

    source: Analysis = field(kw_only=True)
    whole: Floats = field(kw_only=True)  # each fine unit's count, withheld or not

    @cached_property
    def _exact(self) -> Analysis:
        return self.source if self.source.detail == self.detail else replace(self.source, detail=self.detail)

    @property
    def counts(self) -> Floats:
        return self.whole

    @property
    def counted(self) -> Densities:
        return self.source.densities

    @cached_property
    def trends(self) -> Trends | None:
        if not (exact := self._exact.trends):
            return None
        # The periods at either end that a history leaves out hold some of the incidents.
        left_out = self._exact.counts - exact.counts.sum(axis=1)
        counts = whole_over_time(exact.counts, np.maximum(np.rint(self.whole - left_out), 0))
        return _SharedTrends(self.densities, exact.history, exact, counts, self._factors)

    def whole_period(self, level: Level) -> pd.DataFrame:
        exposure = self.densities.exposure.to_numpy()
        return reported(self.whole, exposure, self.fit.group, level, self.densities.smallest)

    @cached_property
    def fine_estimate(self) -> Floats:
        return self._moved(self.fit.estimate)

    @cached_property
    def fine_estimate_sd(self) -> Floats:
        """It is taken from the draws, whose chance hides what the exact one would tell."""
        return self.fine_draws.std(axis=0) if self.method.bayesian else self.fit.estimate_sd

    @cached_property
    def fine_draws(self) -> Floats:
        return self._moved(self.fit.density_draws)

    def drawn(self, level: Level) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        draws, values, owner = self._exact.drawn(level)
        if self.family.estimates_areas:
            return draws, values, owner
        return draws[..., self._donors[level]], self.densities.fine["density"].to_numpy(), owner

    def own_labels(self, level: Level) -> Integers:
        return self._exact.own_labels(level)[self._donors[level]]

    @cached_property
    def _clusterings(self) -> dict[Level, Clustering]:
        return {"fine": self._clustering("fine"), "coarse": self._clustering("coarse")}

    def _clustering(self, level: Level) -> Clustering:
        exact = self._exact.clustering(level)
        if self.family.estimates_areas:
            return exact
        donors = self._donors[level]
        kept, labels = np.unique(exact.labels[donors], return_inverse=True)
        _, values, owner = self.drawn(level)
        if self.detail and level in self.clustered_levels:  # such clusters are ranges of their own level
            values, owner = self._values(level), np.arange(len(labels))
        return Clustering(labels, cluster_means(labels, values, owner), exact.membership[donors][:, kept])

    # A model that estimates each area never makes a cluster of a fraction, so its answers stay as they are.

    @cached_property
    def zone_of(self) -> Integers:
        return self._exact.zone_of if self.family.estimates_areas else super().zone_of

    @cached_property
    def is_hidden_hot_spot(self) -> np.ndarray:
        return self._exact.is_hidden_hot_spot if self.family.estimates_areas else super().is_hidden_hot_spot

    def clusters(self, level: Level) -> pd.DataFrame:
        return self._exact.clusters(level) if self.family.estimates_areas else super().clusters(level)

    def _moved(self, values: Floats) -> Floats:
        """Values whose last axis is the fine units, as the counts on show would have made them."""
        if self.family.estimates_areas:
            return values * self._factors
        return values[..., self._donors["fine"]]

    def _is_quiet(self, counts: Floats) -> np.ndarray:
        return np.asarray(counts < max(_QUIET, self.densities.smallest))

    @cached_property
    def _factors(self) -> Floats:
        """By which each fine unit's estimate moves."""
        is_quiet = self._is_quiet(self.whole)
        changes = np.where(is_quiet, self.densities.fine["count"].to_numpy() - self._exact.counts, 0)
        exposure = self.densities.exposure.to_numpy()
        return np.where(
            is_quiet, estimate_factors(self.fit.density_draws, exposure, self.fit.group, changes), 1
        )

    @cached_property
    def _donors(self) -> dict[Level, Integers]:
        return {"fine": self._donors_of("fine"), "coarse": self._donors_of("coarse")}

    def _donors_of(self, level: Level) -> Integers:
        """For each unit, the one whose results it shows.

        A model that clusters densities as they stand can put the four quarters of a report in a cluster of
        their own. So a quiet unit takes the results of the one whose density is nearest to that on show.
        """
        shown = getattr(self.densities, level)
        own = np.arange(len(shown))
        if self.family.estimates_areas:
            return own
        exact = getattr(self._exact.densities, level)["density"].to_numpy()
        step = max(self.densities.smallest, 1) / self.whole_period(level)["exposure"].to_numpy()
        could_tell = self._is_quiet(shown["count"].to_numpy()) & (step >= _VISIBLE * exact.std())
        return np.where(could_tell, _nearest(exact, shown["density"].to_numpy()), own)


def _nearest(values: Floats, wanted: Floats) -> Integers:
    """The position of the value nearest to each that is wanted. Of equal values it is always the first."""
    distinct, first = np.unique(values, return_index=True)
    return first[np.searchsorted((distinct[1:] + distinct[:-1]) / 2, wanted)]


@dataclass(frozen=True, eq=False)
class _SharedTrends(Trends):
    """The classes and their chances are those of the exact counts."""

    exact: Trends
    whole: Floats  # (fine unit, period)
    factors: Floats  # by which each fine unit's estimates move

    @cached_property
    def calendar(self) -> Calendar:
        return self.exact.calendar

    @property
    def counts(self) -> Floats:
        return self.whole

    def past(self, level: Level) -> np.ndarray:
        return self.exact.past(level) * self._factors_at(level)

    def past_interval(self, level: Level, position: int) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.exact.past_interval(level, position)
        factor = self._factors_at(level)[position]
        return lower * factor, upper * factor

    def hot_line(self, level: Level) -> float:
        return self.exact.hot_line(level)

    def of_groups(self, weights: np.ndarray) -> pd.DataFrame:
        return self.exact.of_groups(weights)

    def city_forecast(self) -> tuple[float, float, float]:
        return self.exact.city_forecast()

    def _table(self, level: Level) -> pd.DataFrame:
        table = self.exact.units(level)
        return table.assign(**table[_ESTIMATED_TRENDS].mul(self._factors_at(level), axis=0))

    def _factors_at(self, level: Level) -> Floats:
        estimate = self.history.estimate
        return self._at(level, estimate * self.factors) / self._at(level, estimate)
