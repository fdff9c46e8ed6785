"""A run as it may be shared: in the report, in figures, and with viewers.

Its counts are whole, and any below a limit are withheld. A model's estimate for a quiet area would give the
exact count back, so it is moved to where the count on show would have put it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from nhdp.analysis.reported import parent_positions, reported, reported_at
from nhdp.analysis.results import Analysis
from nhdp.analysis.whole_counts import are_whole, whole_counts, whole_over_time
from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.geo.ledger import Ledger
from nhdp.geo.names import Level
from nhdp.model.forecasts import History
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.sensitivity import estimate_factors

_QUIET = 20  # incidents, below which a fraction of one can show in an estimate
_VISIBLE = 0.25  # of the densities' standard deviation, from which a step can change an area's cluster
_CLEAR_MOVE = 0.05  # of an estimate, on the log scale, from which its cluster follows it
_LEVELS: tuple[Level, Level] = ("fine", "coarse")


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
    by_year = densities.history["count"].to_numpy(float)
    by_period = exact.fit.posterior.panel.counts if isinstance(exact.fit, History) else counts
    if not smallest and all(map(are_whole, (counts, by_year, by_period))):
        return exact
    shown = shared_densities(densities, smallest)
    return SharedAnalysis(shown, exact.fit, exact.synthetic, exact.provisional, exact.detail, source=exact)


def shared_densities(densities: Densities, smallest: int = 0) -> Densities:
    """The densities with whole counts, and with the limit below which a count is withheld.

    Their tables hold the small counts too, for sums. ``reported.reported_at`` has what may be shown.
    """
    if not densities.has_counts:
        return densities
    group = parent_positions(densities)
    whole = whole_counts(densities.fine["count"].to_numpy(), group, densities.neighbours)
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
    """An analysis that may be passed on. Its ``fit`` is the exact one, and must not be shown."""

    source: Analysis = field(kw_only=True)

    @cached_property
    def exact(self) -> Analysis:
        """The analyst's own, at the same detail."""
        return self.source if self.source.detail == self.detail else replace(self.source, detail=self.detail)

    @property
    def counted(self) -> Densities:
        return self.source.densities

    def whole_period(self, level: Level) -> pd.DataFrame:
        return reported_at(self.densities, level)

    @cached_property
    def fine_estimate(self) -> Floats:
        return self._moved(self.fit.estimate)

    @cached_property
    def fine_estimate_sd(self) -> Floats:
        """The spread of the moved draws, whose sampling noise hides what the exact figure would tell."""
        return self.fine_draws.std(axis=0) if self.method.bayesian else self.fit.estimate_sd

    @cached_property
    def fine_draws(self) -> Floats:
        return self._moved(self.fit.density_draws)

    def _moved(self, values: Floats) -> Floats:
        """Values whose last axis is the fine units, as the whole counts would have made them."""
        if self.family.estimates_areas:
            return values * self.factors
        return values[..., self.donors["fine"]]

    @cached_property
    def factors(self) -> Floats:
        """The factor by which each fine unit's estimate moves."""
        is_quiet = self.counts < _QUIET
        changes = np.where(is_quiet, self.counts - self.exact.counts, 0)
        exposure = self.densities.exposure.to_numpy()
        factors = estimate_factors(self.fit.density_draws, exposure, self.fit.group, changes)
        return np.where(is_quiet, factors, 1)

    @cached_property
    def donors(self) -> dict[Level, Integers]:
        return {level: self._donors_of(level) for level in _LEVELS}

    def _donors_of(self, level: Level) -> Integers:
        """For each unit, the one whose cluster it shows. That is itself, unless incidents are very few.

        Then the four quarters of a report can lift their areas into a cluster of their own. So such an area
        takes the cluster of the one whose exact value is nearest to its own shown value.
        """
        exact = self.exact.values(level)
        shown = self.values(level)
        if self.family.estimates_areas:
            could_tell = np.abs(np.log(shown / exact)) >= _CLEAR_MOVE
        else:
            one_incident = 1 / self.whole_period(level)["exposure"].to_numpy()
            is_quiet = self.densities_at(level)["count"].to_numpy() < _QUIET
            could_tell = is_quiet & (one_incident >= _VISIBLE * exact.std())
        return np.where(could_tell, _nearest(exact, shown), np.arange(len(shown)))


def _nearest(values: Floats, wanted: Floats) -> Integers:
    """The position of the value nearest to each that is wanted. Of equal values it is always the first."""
    distinct, first = np.unique(values, return_index=True)
    return first[np.searchsorted((distinct[1:] + distinct[:-1]) / 2, wanted)]
