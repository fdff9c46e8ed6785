"""What was reported in each area, with any count below a limit given only as a range."""

import numpy as np
import pandas as pd

from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.model.kernels.state import Floats, Integers


def reported_at(densities: Densities, level: Level) -> pd.DataFrame:
    """One level's figures for the whole period, as ``reported`` gives them under the densities' own limit."""
    counts = np.asarray(densities.fine["count"], float)
    exposure = densities.exposure.to_numpy()
    return reported(counts, exposure, parent_positions(densities), level, densities.smallest)


def parent_positions(densities: Densities) -> Integers:
    """Each fine unit's row in the table of coarse ones."""
    return pd.Index(densities.coarse["id"]).get_indexer(densities.fine["parent"])


def reported(counts: Floats, exposure: Floats, group: Integers, level: Level, smallest: int) -> pd.DataFrame:
    """[count, density, exposure, count_low, count_high] for one level, from the fine units' figures.

    A count that is withheld is NaN, and lies from ``count_low`` to ``count_high``. Otherwise those are NaN.
    """
    if level == "fine":
        group = np.arange(len(counts))
    low, high = withheld_ranges(counts, group, smallest)
    counts = np.bincount(group, counts).astype(float)
    exposure = np.bincount(group, exposure).astype(float)
    is_withheld = np.isfinite(low)
    # The middle of a range is near enough to colour a map by, unless the range starts from nothing.
    middle = np.where(low > 0, (low + high) / 2, np.nan)
    return pd.DataFrame(
        {
            "count": np.where(is_withheld, np.nan, counts),
            "density": np.where(is_withheld, middle, counts) / np.maximum(exposure, 1e-300),
            "exposure": exposure,
            "count_low": low,
            "count_high": high,
        }
    )


def withheld_ranges(counts: Floats, group: Integers, smallest: int) -> tuple[Floats, Floats]:
    """The ends of the range that stands for each group's total. Both are NaN where the total can be shown.

    A total is withheld if it is small, or if taking its other areas away would leave one small count.
    """
    is_small = counts < smallest
    is_total_small = np.bincount(group, counts) < smallest
    is_withheld = is_total_small | (np.bincount(group, is_small) == 1)
    low = np.where(is_withheld, np.bincount(group, np.where(is_small, 0, counts)), np.nan)
    return low, low + smallest - 1
