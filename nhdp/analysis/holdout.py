"""Scoring estimates from one period against the incidents of a later one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.densities import RECORDED, Densities
from nhdp.model.families.family import Family
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.result import Fit, central_interval
from nhdp.model.settings import Settings

_DRAWS = 2000  # the most predictive draws of a simple estimate
_MOST_VALUES = 15_000_000  # draws times units, which bounds the memory that they take
AREA_SHARE = 0.05  # of the land, in which the captured incidents are counted
FEWEST_INCIDENTS = 30  # in each period, for a verdict
_LEAST_GAP = 0.015  # of a period; rows that stand for quarters of unequal length can miss it by less


@dataclass(frozen=True, eq=False)
class Counted:
    """One period's incidents in each fine unit."""

    counts: Floats
    exposure: Floats

    @property
    def density(self) -> Floats:
        return self.counts / self.exposure


@dataclass(frozen=True, eq=False)
class Score:
    """How well one estimate predicted the later period."""

    simple: bool  # whether it is a simple estimate, and not a model's
    incidents: tuple[float, float]  # in the earlier and the later period
    errors: Floats  # each unit's estimate less its later density
    coverage: float  # of the 90% predictive intervals; NaN if the method has none
    area_shares: Floats  # the capture curve, from (0, 0) to (1, 1)
    incident_shares: Floats

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    def captured(self, area_share: float) -> float:
        """The share of later incidents in the share of the area that the estimate ranks highest."""
        return float(np.interp(area_share, self.area_shares, self.incident_shares))

    def pai(self, area_share: float) -> float:
        """The predictive accuracy index: how many times better than picking the area at random."""
        return self.captured(area_share) / area_share


def chance_share(period: Counted) -> float:
    """Roughly how much of the variance of the densities is Poisson noise."""
    variance = period.density.var()
    noise = np.mean(period.density / period.exposure)
    if not noise > 0:  # there are no incidents, or these are no counts
        return 0.0
    return 1.0 if variance <= noise else float(noise / variance)


def empirical_bayes(period: Counted) -> tuple[Floats, Floats]:
    """Marshall's (1991) global estimator: each unit's mean and variance."""
    overall = period.counts.sum() / period.exposure.sum()
    spread = np.average((period.density - overall) ** 2, weights=period.exposure)
    between = max(spread - overall / period.exposure.mean(), 0.0)
    weight = between / (between + overall / period.exposure)
    means = overall + weight * (period.density - overall)
    return means, means * weight / period.exposure


def score_all(
    fits: Mapping[str, Fit], earlier: Counted, later: Counted, group: Integers, area: Floats
) -> dict[str, Score]:
    """Score the fits, under their names, and then ``raw``, ``coarse`` and ``empirical_bayes``."""
    for name, period in (("earlier", earlier), ("later", later)):
        if not period.counts.any():
            raise InputError(f"The {name} period has no incidents. Choose a longer one, or more offences.")
    rng = np.random.default_rng(0)
    draws = int(np.clip(_MOST_VALUES // len(group), 100, _DRAWS))
    shape = (draws, len(group))

    def score(estimate: Floats, predicted: Floats | None, simple: bool) -> Score:
        curve = _capture_curve(estimate * later.exposure / area, area, later.counts)
        return Score(
            simple,
            (earlier.counts.sum(), later.counts.sum()),
            estimate - later.density,
            _coverage(predicted, later.density),
            *curve,
        )

    def simple_score(estimate: Floats, true_densities: Floats) -> Score:
        predicted = rng.poisson(true_densities * later.exposure, shape) / later.exposure
        return score(estimate, predicted, simple=True)

    scores = {
        name: score(
            fit.expected(later.exposure),
            fit.predict(later.exposure) if fit.settings.traits.bayesian else None,
            simple=False,
        )
        for name, fit in fits.items()
    }
    coarse = (np.bincount(group, earlier.counts) / np.bincount(group, earlier.exposure))[group]
    means, variances = empirical_bayes(earlier)
    drawn = rng.gamma(means**2 / variances, variances / means, shape) if variances.all() else means
    return scores | {
        "raw": simple_score(earlier.density, earlier.density),
        "coarse": simple_score(coarse, coarse),
        "empirical_bayes": simple_score(means, drawn),
    }


def ranking_score(priority: Floats, area: Floats, later_counts: Floats) -> Score:
    """Score something that ranks the areas but estimates nothing, and so has no error."""
    area_shares, incident_shares = _capture_curve(priority, area, later_counts)
    return Score(
        simple=True,
        incidents=(np.nan, later_counts.sum()),
        errors=priority * np.nan,
        coverage=np.nan,
        area_shares=area_shares,
        incident_shares=incident_shares,
    )


def clearly_differ(first: Score, second: Score, group: Integers) -> bool:
    """Whether the squared errors differ by two standard errors, taken over the coarse units, if any."""
    blocks = group if group.any() else np.arange(len(group))
    gaps = np.bincount(blocks, first.errors**2 - second.errors**2)
    return len(gaps) > 1 and bool(abs(gaps.mean()) > 2 * gaps.std(ddof=1) / np.sqrt(len(gaps)))


def _coverage(predicted: Floats | None, seen: Floats) -> float:
    if predicted is None:
        return float("nan")
    lower, upper = central_interval(predicted)
    slack = 1e-9 * np.abs(seen)
    return float(np.mean((lower - slack <= seen) & (seen <= upper + slack)))


def _capture_curve(priority: Floats, area: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The running shares of the area and of the incidents, from the highest priority down.

    Units that tie are taken together, so that their order in the table can't help.
    """
    rank = np.unique(-priority.astype(np.float32), return_inverse=True)[1]
    across, up = (np.append(0, np.cumsum(np.bincount(rank, each))) / each.sum() for each in (area, counts))
    return across, up


def settings_to_check(settings: Settings, families: Sequence[Family]) -> list[Settings]:
    """These, if their family is offered, and then each other family with its defaults."""
    others = [Settings(seed=settings.seed, model=each.name) for each in families if each != settings.family]
    if settings.family in families:
        return [settings, *others]
    return others


def recorded_units(densities: Densities) -> pd.DataFrame:
    """The units with the counts and exposures of only those months that have records."""
    units = densities.units_to_fit
    if RECORDED in units or densities.by_step is None or not unrecorded_share(densities):
        return units
    has_records = (densities.timeline["recorded"] > 0).to_numpy()
    counts = np.nansum(densities.by_step[:, has_records], axis=1)
    exposure = units["exposure"] * (1 - unrecorded_share(densities))
    return units.assign(count=counts, exposure=exposure, density=counts / exposure)


def unrecorded_share(densities: Densities) -> float:
    """The share of the period's days for which the files have no records."""
    if densities.by_step is None:
        return 0.0
    starts = pd.DatetimeIndex(densities.timeline["period"])
    months_a_step = 12 if densities.step == "year" else 1
    ends = starts + pd.DateOffset(months=months_a_step)
    lengths = (ends - starts).days
    recorded_days = float(densities.timeline["recorded"].to_numpy() @ lengths)
    share = 1 - recorded_days / ((densities.period.end - densities.period.start).days + 1)
    return share if share >= _LEAST_GAP else 0.0


def scores_of(
    fits: list[Fit], earlier: pd.DataFrame, later: pd.DataFrame, coarse_name: str
) -> dict[str, Score]:
    """Score the fits and the simple estimates, under the names that readers see.

    Both tables have count and exposure, with the units in one order.
    """
    before = Counted(earlier["count"].to_numpy(), earlier["exposure"].to_numpy())
    after = Counted(later["count"].to_numpy(), later["exposure"].to_numpy())
    area = earlier["area_km2" if "area_km2" in earlier else "exposure"].to_numpy(float)
    named = {
        fit.settings.family.title if fit.settings.method == "nhdp" else fit.settings.describe_method(): fit
        for fit in fits
    }
    scores = score_all(named, before, after, fits[0].group, np.maximum(area, 1e-12))
    titles = {
        "raw": "The raw map",
        "coarse": f"The {coarse_name} average",
        "empirical_bayes": "Empirical Bayes",
    }
    return {titles.get(name, name): score for name, score in scores.items()}


def score_table(scores: Mapping[str, Score], area_share: float = AREA_SHARE) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "estimate": name,
            "rmse": score.rmse,
            "coverage": score.coverage,
            "captured": score.captured(area_share),
            "pai": score.pai(area_share),
        }
        for name, score in scores.items()
    )


class Verdict(NamedTuple):
    best: str
    rival: str  # the best of the other kind: a model if ``best`` is simple, and the reverse
    gain: float  # the share by which its error is lower
    is_clear: bool
    has_enough: bool  # incidents


def judge(scores: Mapping[str, Score], group: Integers) -> Verdict:
    """Find the estimate with the least error, and say whether it clearly beats the other kind."""
    best, *others = sorted(scores, key=lambda name: scores[name].rmse)
    rival = next(name for name in others if scores[name].simple != scores[best].simple)
    gain = 1 - scores[best].rmse / scores[rival].rmse if scores[rival].rmse else 0.0
    has_enough = min(scores[best].incidents) >= FEWEST_INCIDENTS
    return Verdict(best, rival, gain, clearly_differ(scores[best], scores[rival], group), has_enough)
