"""Whether the chains agree: rank R-hat and bulk ESS (Vehtari et al. 2021)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhdp.model.kernels.state import Floats

WATCHED = ("sigma2", "fine_count", "fine_entropy", "coarse_count", "coarse_entropy")
RHAT_BELOW = 1.01  # what every watched trace must reach
LEAST_ESS = 400  # effective draws, in all chains together
_FEWEST_DRAWS = 8  # a chain, below which nothing is judged


@dataclass(frozen=True)
class Check:
    """The diagnostics of one statistic: its rank R-hat, and its bulk effective sample size."""

    rhat: float
    ess: float

    @property
    def passed(self) -> bool:
        """Whether R-hat is below 1.01, with at least 400 effective draws."""
        return self.rhat < RHAT_BELOW and self.ess >= LEAST_ESS


@dataclass(frozen=True)
class Tries:
    """How one split–merge move fared in all chains, in the sweeps that led to the kept draws."""

    merges_tried: int
    merges_accepted: int
    splits_tried: int
    splits_accepted: int

    @property
    def rates(self) -> dict[str, float | None]:
        """The shares that were accepted, or None where none was tried."""
        return {
            "split": self.splits_accepted / self.splits_tried if self.splits_tried else None,
            "merge": self.merges_accepted / self.merges_tried if self.merges_tried else None,
        }


def diagnose(traces: Mapping[str, Floats]) -> dict[str, Check]:
    return {name: check(traces[name]) for name in WATCHED}


def check(trace: Floats) -> Check:
    """The R-hat and ESS of a (chain, draw) array. A single chain is judged by its two halves."""
    from arviz_stats.base import array_stats  # a second to import, which only a fit should pay

    if trace.shape[1] < _FEWEST_DRAWS:
        return Check(math.inf, 0.0)
    if np.ptp(trace) == 0:  # certain, as the number of coarse clusters is with one coarse unit
        return Check(1.0, float(trace.size))
    if len(trace) == 1:
        trace = trace[0, trace.shape[1] % 2 :].reshape(2, -1)
    with np.errstate(invalid="ignore", divide="ignore"):
        rhat = float(array_stats.rhat(trace, chain_axis=0, draw_axis=1, method="rank"))
        ess = float(array_stats.ess(trace, chain_axis=0, draw_axis=1, method="bulk"))
    return Check(math.inf if math.isnan(rhat) else rhat, 0.0 if math.isnan(ess) else ess)


def worst(checks: Mapping[str, Check]) -> Check:
    """The highest R-hat and the lowest ESS."""
    return Check(max(each.rhat for each in checks.values()), min(each.ess for each in checks.values()))


def against_aims(checks: Mapping[str, Check]) -> str:
    """The worst R-hat and ESS beside their aims, in words."""
    least = worst(checks)
    # One that passes is never rounded up to the limit.
    rhat = min(least.rhat, RHAT_BELOW - 0.001) if least.rhat < RHAT_BELOW else least.rhat
    return f"R-hat {rhat:.3f} (aim below {RHAT_BELOW}), {least.ess:,.0f} effective draws (aim {LEAST_ESS})"


def convergence_warning(checks: Mapping[str, Check], sweeps: int) -> str:
    return (
        f"This fit stopped after {sweeps:,} sweeps, before it converged, so another seed may give other "
        f"clusters. Let it run longer before relying on it. It reached {against_aims(checks)}."
    )
