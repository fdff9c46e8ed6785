"""A fit beside the densities that it was made from: each area's estimate, and the draws behind it.

Clusters, hidden hot spots, zones and trends are questions that their own modules ask of it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nhdp.geo.densities import Densities
from nhdp.geo.names import Level, LevelNames
from nhdp.model.families.family import Family
from nhdp.model.forecasts import History
from nhdp.model.methods import Method
from nhdp.model.result import Fit, central_interval

STANDS_OUT = 0.1  # the share of a level's units that count as its highest
HOT_MULTIPLE = 2.0  # of the average
SURE = 0.8  # the chance from which something is called sure


@dataclass(frozen=True, eq=False)
class Analysis:
    """The estimates of one run, at both levels.

    What is shared has other counts and estimates than the fit, so whatever is shown must come from these
    members, and never from ``fit``.
    """

    densities: Densities
    fit: Fit
    synthetic: bool = False
    provisional: bool = False  # made from a fit's first draws
    detail: int | None = None  # the most clusters at a level; without it, they are the fit's own

    @property
    def names(self) -> LevelNames:
        return self.densities.geography.names

    @property
    def has_one_level(self) -> bool:
        return self.densities.geography.has_one_level

    @property
    def method(self) -> Method:
        return self.fit.settings.traits

    @property
    def family(self) -> Family:
        return self.fit.settings.family

    @property
    def is_of_today(self) -> bool:
        """Whether the estimates are of the end of the period, and not of the whole of it."""
        return isinstance(self.fit, History)

    @property
    def average(self) -> float:
        """The density of the whole map, at the time that the estimates are of."""
        return self.fit.posterior.today if isinstance(self.fit, History) else self.counted.average

    @property
    def usual_threshold(self) -> float:
        """Twice the average, unless values can be negative, where a multiple means nothing."""
        values = self.densities.fine["density"]
        return HOT_MULTIPLE * self.average if values.min() >= 0 else float(values.quantile(1 - STANDS_OUT))

    @property
    def counts(self) -> np.ndarray:
        """Each fine unit's incidents in the whole period."""
        return np.asarray(self.densities.fine["count"], float)

    @property
    def counted(self) -> Densities:
        """The densities as they were counted, for figures of the whole map."""
        return self.densities

    def densities_at(self, level: Level) -> pd.DataFrame:
        return self.densities.fine if level == "fine" else self.densities.coarse

    def whole_period(self, level: Level) -> pd.DataFrame:
        """What was reported in the whole period, with the columns of ``reported.reported``."""
        exposure = self.densities.exposure.to_numpy()
        return self.densities_at(level)[["count", "density"]].assign(
            exposure=exposure if level == "fine" else np.bincount(self.fit.group, exposure),
            count_low=np.nan,
            count_high=np.nan,
        )

    def is_withheld(self, level: Level) -> np.ndarray:
        """For each unit, whether its count is withheld. Its estimate, which would tell, then is too."""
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

    def estimate(self, level: Level) -> np.ndarray:
        """Each unit's posterior mean. In the paper's model that is the level of its cluster."""
        return self.fine_estimate if level == "fine" else self.densities.by_coarse(self.fine_estimate)

    def values(self, level: Level) -> np.ndarray:
        """Each unit's own density, as well as the model knows it."""
        if self.family.estimates_areas:
            return self.estimate(level)
        return self.densities_at(level)["density"].to_numpy()

    def density_draws(self, level: Level) -> np.ndarray:
        """Each unit's true density, as (draw, unit)."""
        return self.fine_draws if level == "fine" else self._coarse_draws

    def interval(self, level: Level) -> tuple[np.ndarray, np.ndarray]:
        """The lower and the upper end of each unit's 90% interval."""
        return self._intervals[level]

    def chance_above(self, level: Level, threshold: float) -> np.ndarray:
        return np.asarray((self.density_draws(level) > threshold).mean(axis=0))

    @cached_property
    def _coarse_draws(self) -> np.ndarray:
        return self.densities.by_coarse(self.fine_draws)

    @cached_property
    def _intervals(self) -> dict[Level, tuple[np.ndarray, np.ndarray]]:
        return {"fine": central_interval(self.fine_draws), "coarse": central_interval(self._coarse_draws)}
