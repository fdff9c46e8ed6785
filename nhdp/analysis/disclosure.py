"""A run as it may be shared: in the report, in figures, and with viewers.

Its counts are whole, and any below a limit are withheld. A model's estimate for a quiet area would give the
exact count back, so it is moved to where the count on show would have put it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from nhdp.analysis.reported import reported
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
_CLEAR_MOVE = 0.05  # of an estimate, on the log scale, from which its cluster follows it
_LEVELS: tuple[Level, Level] = ("fine", "coarse")
_ESTIMATED_TRENDS = ["now", "now_a_year", "before", "before_a_year", "extra", "forecast", "forecast_count"]
_FORECAST_ENDS = ["forecast_lower", "forecast_upper", "forecast_count_lower", "forecast_count_upper"]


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
    return SharedAnalysis(shown, exact.fit, exact.synthetic, exact.provisional, exact.detail, source=exact)


def _shown_densities(densities: Densities, whole: Floats, group: Integers, smallest: int) -> Densities:
    """These hold the small counts too, for sums. ``Analysis.whole_period`` has what may be shown."""
    exposure = densities.exposure.to_numpy()
    totals = np.bincount(group, whole)
    # The paper's model gives a coarse unit's own density in sentences, so a range's middle stands for it.
    coarse_densities = reported(whole, exposure, group, "coarse", smallest)["density"]
    left_out = densities.left_out["count"].astype(float).round()
    return replace(
        densities,
        fine=densities.fine.assign(count=whole, density=whole / exposure),
        coarse=densities.coarse.assign(
            count=totals, density=coarse_densities.fillna(pd.Series(totals / np.bincount(group, exposure)))
        ),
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
    return history.assign(count=counts.ravel(), density=counts.ravel() / densities.yearly_exposure)


@dataclass(frozen=True, eq=False)
class SharedAnalysis(Analysis):
    """Its ``fit`` is the exact one. Only what the methods give may be shown."""

    source: Analysis = field(kw_only=True)

    @cached_property
    def _exact(self) -> Analysis:
        return self.source if self.source.detail == self.detail else replace(self.source, detail=self.detail)

    @property
    def counted(self) -> Densities:
        return self.source.densities

    @cached_property
    def trends(self) -> Trends | None:
        if not (exact := self._exact.trends):
            return None
        # The periods at either end that a history leaves out hold some of the incidents.
        left_out = self._exact.counts - exact.counts.sum(axis=1)
        counts = whole_over_time(exact.counts, np.maximum(np.rint(self.counts - left_out), 0))
        withheld = {level: self.is_withheld(level) for level in _LEVELS}
        return _SharedTrends(self.densities, exact.history, exact, counts, self._factors, withheld)

    def whole_period(self, level: Level) -> pd.DataFrame:
        exposure = self.densities.exposure.to_numpy()
        return reported(self.counts, exposure, self.fit.group, level, self.densities.smallest)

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
        if self._has_exact_clusters:
            return draws, values, owner
        return draws[..., self._donors[level]], self._values("fine"), owner

    def own_labels(self, level: Level) -> Integers:
        return self._exact.own_labels(level)[self._donors[level]]

    @cached_property
    def _clusterings(self) -> dict[Level, Clustering]:
        return {level: self._clustering(level) for level in _LEVELS}

    def _clustering(self, level: Level) -> Clustering:
        exact = self._exact.clustering(level)
        donors = self._donors[level]
        if self._has_exact_clusters:
            return replace(exact, membership=exact.membership[donors])
        kept, labels = np.unique(exact.labels[donors], return_inverse=True)
        _, values, owner = self.drawn(level)
        if self.detail and level in self.clustered_levels:  # such clusters are ranges of their own level
            values = self._values(level)
            owner = np.arange(len(labels))
        return Clustering(labels, cluster_means(labels, values, owner), exact.membership[donors][:, kept])

    @cached_property
    def _has_exact_clusters(self) -> bool:
        """Then the zones and the hidden hot spots are the analyst's too, and nothing is worked out again."""
        labels = {level: self._exact.clustering(level).labels for level in _LEVELS}
        is_same = all(np.array_equal(own[self._donors[level]], own) for level, own in labels.items())
        return is_same and self.family.estimates_areas

    @cached_property
    def zone_of(self) -> Integers:
        return self._exact.zone_of if self._has_exact_clusters else super().zone_of

    @cached_property
    def is_hidden_hot_spot(self) -> np.ndarray:
        found = self._exact.is_hidden_hot_spot if self._has_exact_clusters else super().is_hidden_hot_spot
        return found & ~self.is_withheld("fine")

    def clusters(self, level: Level) -> pd.DataFrame:
        return self._exact.clusters(level) if self._has_exact_clusters else super().clusters(level)

    def _moved(self, values: Floats) -> Floats:
        """Values whose last axis is the fine units, as the whole counts would have made them."""
        if self.family.estimates_areas:
            return values * self._factors
        return values[..., self._donors["fine"]]

    @cached_property
    def _factors(self) -> Floats:
        """By which each fine unit's estimate moves."""
        is_quiet = self.counts < _QUIET
        changes = np.where(is_quiet, self.counts - self._exact.counts, 0)
        exposure = self.densities.exposure.to_numpy()
        factors = estimate_factors(self.fit.density_draws, exposure, self.fit.group, changes)
        return np.where(is_quiet, factors, 1)

    @cached_property
    def _donors(self) -> dict[Level, Integers]:
        return {level: self._donors_of(level) for level in _LEVELS}

    def _donors_of(self, level: Level) -> Integers:
        """For each unit, the one whose cluster it shows. That is itself, unless incidents are very few.

        Then the four quarters of a report can lift their areas into a cluster of their own. So such an area
        takes the cluster of the one whose exact value is nearest to its own shown value.
        """
        exact = self._exact._values(level)
        shown = self._values(level)
        if self.family.estimates_areas:
            could_tell = np.abs(np.log(shown / exact)) >= _CLEAR_MOVE
        else:
            one_incident = 1 / self.whole_period(level)["exposure"].to_numpy()
            is_quiet = getattr(self.densities, level)["count"].to_numpy() < _QUIET
            could_tell = is_quiet & (one_incident >= _VISIBLE * exact.std())
        return np.where(could_tell, _nearest(exact, shown), np.arange(len(shown)))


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
    withheld: dict[Level, np.ndarray]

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
        table = table.assign(**table[_ESTIMATED_TRENDS].mul(self._factors_at(level), axis=0))
        table.loc[self.withheld[level], _FORECAST_ENDS] = np.nan
        return table

    def _factors_at(self, level: Level) -> Floats:
        """NaN for a unit that is withheld."""
        estimate = self.history.estimate
        factors = self._at(level, estimate * self.factors) / self._at(level, estimate)
        return np.where(self.withheld[level], np.nan, factors)
