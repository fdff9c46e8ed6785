"""What is changing: each area against the whole map, now and in the first half of the records."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.analysis.disclosure import SharedAnalysis
from nhdp.analysis.reported import reported
from nhdp.analysis.results import Analysis
from nhdp.analysis.trend_classes import NONE, PERSISTENT, OwnCounts, classify
from nhdp.analysis.whole_counts import whole_over_time
from nhdp.geo.densities import Densities
from nhdp.geo.history import PER_YEAR, Calendar
from nhdp.geo.names import Level
from nhdp.model.forecasts import History
from nhdp.model.kernels.state import Floats
from nhdp.model.result import central_interval
from nhdp.remembering import kept_with_owner

HOT_SHARE = 0.1  # hot is as dense as this share of the areas,
LEAST_HOT = 1.5  # and at least so many times the average
_ESTIMATED_TRENDS = ["now", "now_a_year", "before", "before_a_year", "extra", "forecast", "forecast_count"]
_FORECAST_ENDS = ["forecast_lower", "forecast_upper", "forecast_count_lower", "forecast_count_upper"]


class CityChange(NamedTuple):
    earlier: str
    later: str
    factor: float
    is_clear: bool  # that it is more than chance


@kept_with_owner
def trends_of(analysis: Analysis) -> "Trends | None":
    """What is changing. Only a fit that followed the periods can say."""
    if not isinstance(analysis.fit, History):
        return None
    if not (isinstance(analysis, SharedAnalysis) and (exact := trends_of(analysis.exact))):
        return Trends(analysis.densities, analysis.fit)
    # The periods at either end that a history leaves out hold some of the incidents.
    left_out = analysis.exact.counts - exact.counts.sum(axis=1)
    counts = whole_over_time(exact.counts, np.maximum(np.rint(analysis.counts - left_out), 0))
    withheld: dict[Level, np.ndarray] = {
        "fine": analysis.is_withheld("fine"),
        "coarse": analysis.is_withheld("coarse"),
    }
    return _SharedTrends(analysis.densities, exact.history, exact, counts, analysis.factors, withheld)


@dataclass(frozen=True, eq=False)
class Trends:
    """Each area's past, its class of trend and its forecast."""

    densities: Densities
    history: History

    @cached_property
    def calendar(self) -> Calendar:
        per_year = round(self.densities.base.iloc[0] / self.history.posterior.panel.exposure[0])
        return Calendar(self.densities, next(step for step, many in PER_YEAR.items() if many == per_year))

    @property
    def counts(self) -> np.ndarray:
        """What was reported, as (fine unit, period)."""
        return self.history.posterior.panel.counts

    @property
    def today(self) -> float:
        """The density of the whole map, without its season."""
        return self.history.posterior.today

    @property
    def second_half(self) -> slice:
        return slice(self.history.first_half.stop, None)

    @property
    def before_name(self) -> str:
        return self.calendar.describe(self.history.first_half)

    @property
    def latest_name(self) -> str:
        labels = self.calendar.labels[self._latest]
        return labels[0] if len(labels) == 1 else self.calendar.describe(self._latest)

    def reported(self, level: Level, periods: slice) -> pd.DataFrame:
        """What was reported over these periods, with the columns of ``reported.reported``."""
        counts = self.counts[:, periods].sum(axis=1)
        exposure = self.history.posterior.panel.recorded_exposure[:, periods].sum(axis=1)
        return reported(counts, exposure, self.history.group, level, self.densities.smallest)

    def latest(self, level: Level) -> pd.DataFrame:
        """What was reported in the last year, or in the last half if that is shorter."""
        return self.reported(level, self._latest)

    def past(self, level: Level) -> np.ndarray:
        """The estimated densities as (period, unit). A period with no records is NaN."""
        return self._at(level, self.history.past.T) * self.history.city[:, None]

    def past_interval(self, level: Level, position: int) -> tuple[np.ndarray, np.ndarray]:
        """The 90% interval of one unit's density in each period."""
        members = [position] if level == "fine" else np.flatnonzero(self.history.group == position)
        weights = self.densities.base.to_numpy()[members]
        lower, upper = central_interval(np.average(self.history.past_draws(members), axis=1, weights=weights))
        return lower * self.history.city, upper * self.history.city

    def hot_line(self, level: Level) -> float:
        """How many times the whole map's density a hot spot has."""
        _, now = self._before_and_now[level]
        thinned = now[::10]
        return max(float(np.quantile(thinned, 1 - HOT_SHARE)), LEAST_HOT)

    def units(self, level: Level) -> pd.DataFrame:
        """Each unit's class, with its densities, and its counts in a year and in the next period.

        ``before`` is the density that it would have today, had it kept its share of the incidents.
        """
        return self._tables[level]

    def of_groups(self, weights: np.ndarray) -> pd.DataFrame:
        """The classes of groups of fine units. ``weights`` is (unit, group), and averages each group."""
        before, now = self._before_and_now["fine"] @ weights
        own = OwnCounts(*(each @ (weights > 0) for each in self._own_counts))
        return classify(before, now, self.hot_line("fine"), own)

    def ranked(self, level: Level) -> pd.DataFrame:
        """The units that have a trend: first the changes, by the incidents at stake, and then the rest."""
        table = self.units(level).join(self.latest(level))
        changes = table[~table["trend"].isin([NONE, PERSISTENT])]
        persistent = table[table["trend"] == PERSISTENT]
        return pd.concat(
            [
                changes.sort_values("extra", key=abs, ascending=False),
                persistent.sort_values("now_a_year", ascending=False),
            ]
        )

    def story(self, level: Level, position: int) -> pd.DataFrame:
        """One unit's incidents by period: those reported, the estimate with its band, and last the forecast.

        ``at_full_length`` is the reported count, or for a part period what a whole one would have had.
        """
        unit = self.units(level).iloc[position]
        periods = [slice(period, period + 1) for period in range(len(self.history.city))]
        seen = pd.DataFrame([self.reported(level, period).iloc[position] for period in periods])
        seen = seen.reset_index(drop=True)
        seen = seen.where(seen["exposure"] > 0)
        usual_exposure = self._yearly_exposure(level)[position] / self.calendar.per_year
        exposure = usual_exposure * self.calendar.lengths
        density = seen["count"] / seen["exposure"]
        lower, upper = self.past_interval(level, position)
        past = {
            "period": self.calendar.labels,
            "reported": seen["count"],
            "at_full_length": seen["count"].where(self.calendar.is_whole, density * exposure),
            "density": density,
            "estimate": self.past(level)[:, position] * exposure,
            "lower": lower * exposure,
            "upper": upper * exposure,
            "with_city": unit["before"] / self.today * self.history.city * exposure,
        }
        coming = {
            "period": [self.calendar.next_name],
            "density": unit["forecast"],
            "forecast": unit["forecast_count"],
            "forecast_lower": unit["forecast_count_lower"],
            "forecast_upper": unit["forecast_count_upper"],
        }
        return pd.concat([pd.DataFrame(past), pd.DataFrame(coming)], ignore_index=True)

    def city_change(self) -> CityChange | None:
        """The last year against the first, season for season. None if the records are shorter than two."""
        per_year = self.calendar.per_year
        city = self.history.city
        whole = np.flatnonzero(self.calendar.is_whole & np.isfinite(city))
        if not len(whole) or (years := (whole[-1] + 1 - whole[0]) // per_year) < 2:
            return None
        later = np.arange(whole[-1] + 1 - per_year, whole[-1] + 1)
        earlier = later - (years - 1) * per_year
        both = np.isin(earlier, whole) & np.isin(later, whole)
        incidents = [self.history.posterior.panel.counts[:, each[both]].sum() for each in (earlier, later)]
        if not min(incidents):
            return None
        factor = float(city[later[both]].sum() / city[earlier[both]].sum())
        first_name, last_name = (
            self.calendar.describe(slice(year[0], year[-1] + 1)) for year in (earlier, later)
        )
        standard_error = np.sqrt(sum(1 / each for each in incidents))  # of the log of a ratio of counts
        is_clear = abs(np.log(factor)) > 2 * standard_error
        return CityChange(first_name, last_name, factor, bool(is_clear))

    def city_forecast(self) -> tuple[float, float, float]:
        """The incidents to expect in the next period, and their 90% interval."""
        exposure = self._next_exposure("fine")
        lower, upper = central_interval((self._predicted @ exposure)[:, None])
        return float(self.history.forecast @ exposure), float(lower[0]), float(upper[0])

    @property
    def _latest(self) -> slice:
        return slice(max(len(self.history.city) - self.calendar.per_year, self.history.first_half.stop), None)

    def _at(self, level: Level, densities: np.ndarray) -> np.ndarray:
        return densities if level == "fine" else self.densities.by_coarse(densities)

    def _summed(self, level: Level, values: np.ndarray) -> np.ndarray:
        return values if level == "fine" else np.bincount(self.history.group, values)

    def _yearly_exposure(self, level: Level) -> np.ndarray:
        return self._summed(level, self.densities.base.to_numpy())

    def _next_exposure(self, level: Level) -> np.ndarray:
        return self._yearly_exposure(level) / self.calendar.per_year * self.calendar.next_length

    @cached_property
    def _predicted(self) -> np.ndarray:
        return self.history.predict(self._next_exposure("fine"))

    @cached_property
    def _before_and_now(self) -> dict[Level, np.ndarray]:
        drawn = np.moveaxis(self.history.before_and_now, -1, 0)
        return {"fine": drawn, "coarse": self._at("coarse", drawn)}

    @cached_property
    def _own_counts(self) -> OwnCounts:
        panel = self.history.posterior.panel
        at_average = panel.recorded_exposure * np.nan_to_num(self.history.city)
        stretches = (self.history.first_half, self.second_half, self._latest)
        return OwnCounts(
            np.array([panel.counts[:, stretch].sum(axis=1) for stretch in stretches]),
            np.array([at_average[:, stretch].sum(axis=1) for stretch in stretches]),
        )

    @cached_property
    def _tables(self) -> dict[Level, pd.DataFrame]:
        return {"fine": self._table("fine"), "coarse": self._table("coarse")}

    def _table(self, level: Level) -> pd.DataFrame:
        ids = (self.densities.fine if level == "fine" else self.densities.coarse)["id"]
        own = OwnCounts(*(np.array([self._summed(level, row) for row in part]) for part in self._own_counts))
        before, now = self._before_and_now[level]
        classes = classify(before, now, self.hot_line(level), own)
        today = self._at(level, self.history.estimate)
        with_old_share = today / (1 + classes["change"])
        forecast = self._at(level, self.history.forecast)
        lower, upper = central_interval(self._at(level, self._predicted))
        a_year = self._yearly_exposure(level)
        next_period = self._next_exposure(level)
        return classes.assign(
            id=ids,
            name=self.densities.geography.place_names(level, ids),
            now=today,
            now_a_year=today * a_year,
            before=with_old_share,
            before_a_year=with_old_share * a_year,
            extra=(today - with_old_share) * a_year,
            forecast=forecast,
            forecast_lower=lower,
            forecast_upper=upper,
            forecast_count=forecast * next_period,
            forecast_count_lower=np.rint(lower * next_period),
            forecast_count_upper=np.rint(upper * next_period),
        )


@dataclass(frozen=True, eq=False)
class _SharedTrends(Trends):
    """Trends as they may be shared. The classes and their chances are those of the exact counts."""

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
        """The factor by which each unit's estimates move. NaN for a unit that is withheld."""
        estimate = self.history.estimate
        factors = self._at(level, estimate * self.factors) / self._at(level, estimate)
        return np.where(self.withheld[level], np.nan, factors)
