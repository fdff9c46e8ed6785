"""What is changing: each area against the whole map, now and in the first half of the records."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.geo import Densities
from nhdp.geo.history import PER_YEAR, Calendar
from nhdp.geo.names import Level
from nhdp.model.forecasts import History
from nhdp.model.result import central_interval

NONE, FADING, RISING, NEW, GROWING, PERSISTENT = TRENDS = (
    "No pattern",
    "Fading hot spot",
    "Rising, not hot",
    "New hot spot",
    "Growing hot spot",
    "Persistent hot spot",
)
LEAST_CHANGE = 1.2  # a share that moves by a smaller factor has not risen or fallen
HOT_SHARE, LEAST_HOT = 0.1, 1.5  # hot is the busiest tenth, if that is so many times the average
SURE_CHANGE, LIKELY = 0.8, 0.5


class CityChange(NamedTuple):
    earlier: str
    later: str
    factor: float
    is_clear: bool  # that it is more than chance


@dataclass(frozen=True, eq=False)
class Trends:
    densities: Densities
    history: History

    @cached_property
    def calendar(self) -> Calendar:
        per_year = round(self.densities.base.iloc[0] / self.history.posterior.panel.exposure[0])
        return Calendar(self.densities, next(step for step, many in PER_YEAR.items() if many == per_year))

    @property
    def today(self) -> float:
        """The density of the whole map, without its season."""
        return self.history.posterior.today

    @property
    def before_name(self) -> str:
        return self.calendar.describe(self.history.first_half)

    @property
    def latest_name(self) -> str:
        labels = self.calendar.labels[self._latest]
        return labels[0] if len(labels) == 1 else self.calendar.describe(self._latest)

    def latest(self, level: Level) -> dict[str, np.ndarray]:
        """The ``count`` and ``density`` reported in the last year, or in the last half if that is shorter."""
        counts, exposure = (each[:, self._latest].sum(axis=1) for each in self._reported(level))
        return {"count": counts, "density": counts / np.maximum(exposure, 1e-300)}

    def past(self, level: Level) -> np.ndarray:
        """The estimated densities as (period, unit). A period with no records is NaN."""
        return self._at(level, self.history.past.T) * self.history.city[:, None]

    def hot_line(self, level: Level) -> float:
        """How many times the whole map's density a hot spot has."""
        return max(float(np.quantile(self._before_and_now[level][1][::10], 1 - HOT_SHARE)), LEAST_HOT)

    def units(self, level: Level) -> pd.DataFrame:
        """``before`` is what a unit would have today, had it kept its share of the incidents."""
        return self._tables[level]

    def of_groups(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The trends of groups of fine units, and their chances. ``weights`` is (unit, group)."""
        before, now = self._before_and_now["fine"] @ weights
        return classify(before, now, self.hot_line("fine"))

    def ranked(self, level: Level) -> pd.DataFrame:
        """The units that have a trend: first the changes, by the incidents at stake, and then the rest."""
        table = self.units(level)
        changes = table[~table["trend"].isin([NONE, PERSISTENT])].sort_values(
            "extra", key=abs, ascending=False
        )
        return pd.concat([changes, table[table["trend"] == PERSISTENT].sort_values("now", ascending=False)])

    def story(self, level: Level, position: int) -> pd.DataFrame:
        """One unit by period: what was reported, the estimate with its band, and last the forecast."""
        members = np.flatnonzero(
            (np.arange(len(self.history.group)) if level == "fine" else self.history.group) == position
        )
        weights, city = self.densities.base.to_numpy()[members], self.history.city
        lower, upper = central_interval(np.average(self.history.past_draws(members), axis=1, weights=weights))
        counts, exposure = (each[position] for each in self._reported(level))
        unit = self.units(level).iloc[position]
        past = {
            "period": self.calendar.labels,
            "reported": counts / np.where(exposure > 0, exposure, np.nan),
            "estimate": self.past(level)[:, position],
            "lower": lower * city,
            "upper": upper * city,
            "with_city": unit["before"] / self.today * city,
        }
        coming = {"period": [self.calendar.next_name], "forecast": unit["forecast"]}
        ends = {end: unit[end] for end in ("forecast_lower", "forecast_upper")}
        return pd.concat([pd.DataFrame(past), pd.DataFrame(coming | ends)], ignore_index=True)

    def city_change(self) -> CityChange | None:
        """The last year against the first, season for season. None if the records are shorter than two."""
        per_year, city = self.calendar.per_year, self.history.city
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
        names = (self.calendar.describe(slice(each[0], each[-1] + 1)) for each in (earlier, later))
        is_clear = abs(np.log(factor)) > 2 * np.sqrt(sum(1 / each for each in incidents))
        return CityChange(next(names), next(names), factor, bool(is_clear))

    def city_forecast(self) -> tuple[float, float, float]:
        """The incidents to expect in the next period, and their 90% interval."""
        exposure = self.history.posterior.panel.exposure
        lower, upper = central_interval((self._predicted @ exposure)[:, None])
        return float(self.history.forecast @ exposure), float(lower[0]), float(upper[0])

    @property
    def _latest(self) -> slice:
        return slice(max(len(self.history.city) - self.calendar.per_year, self.history.first_half.stop), None)

    def _reported(self, level: Level) -> tuple[np.ndarray, np.ndarray]:
        """Counts and exposures, as (unit, period)."""
        panel = self.history.posterior.panel
        counts, exposure = (
            each if level == "fine" else pd.DataFrame(each).groupby(self.history.group).sum().to_numpy()
            for each in (panel.counts, panel.recorded_exposure)
        )
        return counts, exposure

    def _at(self, level: Level, densities: np.ndarray) -> np.ndarray:
        return densities if level == "fine" else self.densities.by_coarse(densities)

    @cached_property
    def _predicted(self) -> np.ndarray:
        return self.history.predict()

    @cached_property
    def _before_and_now(self) -> dict[Level, np.ndarray]:
        drawn = np.moveaxis(self.history.before_and_now, -1, 0)
        return {"fine": drawn, "coarse": self._at("coarse", drawn)}

    @cached_property
    def _tables(self) -> dict[Level, pd.DataFrame]:
        return {"fine": self._table("fine"), "coarse": self._table("coarse")}

    def _table(self, level: Level) -> pd.DataFrame:
        ids = (self.densities.fine if level == "fine" else self.densities.coarse)["id"]
        before, now = self._before_and_now[level]
        trend, chance = classify(before, now, self.hot_line(level))
        lower, upper = central_interval(self._at(level, self._predicted))
        estimate, change = (
            self._at(level, self.history.estimate),
            now.mean(axis=0, dtype=float) / before.mean(axis=0, dtype=float),
        )
        base = self.densities.base.to_numpy()
        return pd.DataFrame(
            {
                "id": ids,
                "name": self.densities.geography.place_names(level, ids),
                "forecast": self._at(level, self.history.forecast),
                "chance_rising": (now > before).mean(axis=0),
                "trend": trend,
                "trend_chance": chance,
                "change": change - 1,
                "forecast_lower": lower,
                "forecast_upper": upper,
                "before": estimate / change,
                "now": estimate,
                "extra": estimate
                * (1 - 1 / change)
                * (base if level == "fine" else np.bincount(self.history.group, base)),
            }
        )


def classify(before: np.ndarray, now: np.ndarray, hot: float) -> tuple[np.ndarray, np.ndarray]:
    """From (draw, unit) arrays, each unit's trend, and the chance that what its name says is true."""
    rose, fell, was_hot, is_hot = (
        now > LEAST_CHANGE * before,
        before > LEAST_CHANGE * now,
        before >= hot,
        now >= hot,
    )
    claims = {  # the first that holds is the unit's
        NEW: (rose & is_hot & ~was_hot, rose),
        GROWING: (rose & is_hot, rose),
        RISING: (rose, rose),
        FADING: (fell & was_hot, fell),
        PERSISTENT: (was_hot & is_hot, np.ones_like(rose)),
    }
    chances = [claim.mean(axis=0) for claim, _ in claims.values()]
    holds = [
        (chance >= LIKELY) & (change.mean(axis=0) >= SURE_CHANGE)
        for chance, (_, change) in zip(chances, claims.values(), strict=True)
    ]
    return np.select(holds, list(claims), NONE), np.select(holds, chances, np.nan)
