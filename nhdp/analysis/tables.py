"""The results by unit, with the columns that the command writes."""

import numpy as np
import pandas as pd

from nhdp.analysis.results import Analysis
from nhdp.geo.names import Level


def result_tables(
    analysis: Analysis, threshold: float, given: pd.DataFrame | None = None
) -> dict[Level, pd.DataFrame]:
    """Units that were left out follow, with the reason. All columns of a ``given`` fine table are kept."""
    fit, densities = analysis.fit, analysis.densities
    fine = densities.fine if given is None else given
    fine = fine.assign(**fit.columns(), **_hot_spots(analysis, "fine", threshold))
    unknown = np.full(len(densities.coarse), np.nan)
    lower, upper = analysis.interval("coarse") if analysis.method.bayesian else (unknown, unknown)
    coarse = densities.coarse.assign(
        estimate=analysis.coarse["estimate"],
        coarse_cluster=fit.coarse_labels + 1 if analysis.method.clusters_coarse else unknown,
        estimate_lower=lower,
        estimate_upper=upper,
        coarse_certainty=fit.coarse.certainty,
        **_hot_spots(analysis, "coarse", threshold),
    )
    if len(densities.left_out):
        whole = dict.fromkeys(("fine_cluster", "coarse_cluster", "hidden_hot_spot"), "Int64")
        left_out = densities.left_out.rename(columns={"reason": "left_out"})
        fine = pd.concat([fine.astype(whole), left_out], ignore_index=True)
    return {"fine": fine, "coarse": coarse}


def _hot_spots(analysis: Analysis, level: Level, threshold: float) -> dict[str, object]:
    return {
        "threshold": threshold,
        "chance_above": analysis.chance_above(level, threshold) if analysis.method.bayesian else np.nan,
        "hidden_hot_spot": analysis.units(level)["hidden"].astype(int),
    }
