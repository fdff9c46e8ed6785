"""What is kept of each fit in a grid of settings, and which hot spots hold throughout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nhdp.geo.densities import Densities
from nhdp.model.kernels.state import Floats
from nhdp.model.result import Fit
from nhdp.model.summaries.clustering import Clustering
from nhdp.model.summaries.convergence import worst


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any]  # None where the method can't say
    top_units: list[int]  # the positions of the fine units in the highest cluster; none if there is only one


def outcome_of(fit: Fit, shown: tuple[Clustering, Clustering] | None = None) -> Outcome:
    """The figures of one fit. ``shown`` are fine and coarse clusters to describe in place of its own."""
    fine, coarse = shown or (fit.fine, fit.coarse)
    y = fit.observations.y
    traits = fit.settings.traits
    clusters = len(fine.means)
    check = worst(fit.checks) if fit.checks else None
    top = np.flatnonzero(fine.labels == clusters - 1).tolist() if clusters > 1 else []
    figures = {
        "fine_clusters": clusters,
        "coarse_clusters": len(coarse.means) if traits.clusters_coarse else None,
        "top_units": len(top),
        "top_mean": float(fine.means[-1]),
        "rmse": float(np.sqrt(np.mean((fit.estimate - y) ** 2))),
        "converged": fit.converged if check else None,
        "rhat": check.rhat if check and math.isfinite(check.rhat) else None,
        "ess": check.ess if check else None,
        "sweeps": fit.sweeps,
    }
    return Outcome(figures, top)


def top_shares(outcomes: Sequence[Outcome], units: int) -> Floats:
    """For each fine unit, the share of the settings that put it in the highest cluster."""
    chosen = np.array([unit for outcome in outcomes for unit in outcome.top_units], dtype=int)
    return np.bincount(chosen, minlength=units) / len(outcomes)


def robustness_table(densities: Densities, outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """The units that any setting puts in the top cluster, the steadiest first."""
    table = (
        densities.named("fine")
        .filter(["name", "id", "count", "density"])
        .assign(top_share=top_shares(outcomes, len(densities.fine)))
    )
    return table[table["top_share"] > 0].sort_values(["top_share", "density"], ascending=False)
