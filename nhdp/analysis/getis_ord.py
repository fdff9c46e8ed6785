"""Getis and Ord's Gi*, the hot spot statistic of most GIS tools, to compare the clusters with."""

import warnings

import numpy as np
import pandas as pd
from scipy import sparse, special, stats

from nhdp.analysis.holdout import Score, ranking_score
from nhdp.geo.densities import Densities
from nhdp.remembering import while_alive

VERDICTS = ("Cold spot", "Not significant", "Hot spot, 95%", "Hot spot, 99%")
FEWEST_UNITS = 30  # below which its normal approximation fails


def can_compare(densities: Densities) -> bool:
    values = densities.fine["density"]
    return densities.geography.has_shapes and len(values) >= FEWEST_UNITS and values.nunique() > 1


@while_alive
def getis_ord(densities: Densities) -> pd.DataFrame:
    """[z, verdict] for each fine unit, pooled with those that touch it. The false discovery rate is held."""
    from esda import G_Local  # these take a second or two to import
    from libpysal.weights import W

    values = densities.fine["density"].to_numpy()
    pairs = densities.neighbours
    links = sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(len(values),) * 2)
    with warnings.catch_warnings(action="ignore"), np.errstate(invalid="ignore", divide="ignore"):
        # A shift leaves z as it is, and esda wants values above zero.
        found = G_Local(
            values - min(values.min(), 0), W.from_sparse(links), transform="B", star=True, permutations=0
        )
    z = np.nan_to_num(found.Zs, posinf=0, neginf=0)
    p_values = 2 * special.ndtr(-np.abs(z))
    adjusted = stats.false_discovery_control(p_values)
    cold, not_significant, hot_95, hot_99 = VERDICTS
    verdict = np.select([adjusted > 0.05, z < 0, adjusted > 0.01], [not_significant, cold, hot_95], hot_99)
    return pd.DataFrame({"z": z, "verdict": verdict})


def gi_star_score(earlier: Densities, later: Densities) -> dict[str, Score]:
    """How many later incidents lie where the earlier z is highest, under its name, if it can be had."""
    if not can_compare(earlier):
        return {}
    area = np.maximum(earlier.fine["area_km2"].to_numpy(), 1e-12)
    z = getis_ord(earlier)["z"].to_numpy()
    return {"Getis-Ord Gi*": ranking_score(z, area, later.fine["count"].to_numpy())}
