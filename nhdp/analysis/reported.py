"""What was reported in each area, with any count below a limit given only as a range."""

import numpy as np
import pandas as pd

from nhdp.geo.names import Level
from nhdp.model.kernels.state import Floats, Integers


def reported(counts: Floats, exposure: Floats, group: Integers, level: Level, smallest: int) -> pd.DataFrame:
    """[count, density, exposure, count_low, count_high] for one level, from the fine units' figures.

    A count that is withheld is NaN, and lies from ``count_low`` to ``count_high``. Otherwise those are NaN.
    """
    if level == "fine":
        low, high = group_ranges(counts, np.arange(len(counts)), smallest)
    else:
        low, high = _coarse_ranges(counts, group, smallest)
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


def group_ranges(counts: Floats, group: Integers, smallest: int) -> tuple[Floats, Floats]:
    """The least and most that each group can hold, to one who sees no count below ``smallest``.

    Both are NaN for a group whose counts are all seen.
    """
    is_small = counts < smallest
    seen = np.bincount(group, np.where(is_small, 0, counts))
    unseen = np.bincount(group, is_small)
    low = np.where(unseen > 0, seen, np.nan)
    return low, low + unseen * (smallest - 1)


def _coarse_ranges(counts: Floats, group: Integers, smallest: int) -> tuple[Floats, Floats]:
    """A total is withheld if it is small, or if taking its other areas away would leave one small count."""
    low, high = group_ranges(counts, group, smallest)
    is_small = np.bincount(group, counts) < smallest
    is_withheld = is_small | (np.bincount(group, counts < smallest) == 1)
    high = np.where(is_small, smallest - 1, high)
    return np.where(is_withheld, low, np.nan), np.where(is_withheld, high, np.nan)


def with_stand_ins(counts: Floats, exposure: Floats, group: Integers, smallest: int) -> Floats:
    """The counts, with the small ones pooled and spread by exposure, so that nothing made from them tells.

    They are pooled within a coarse unit whose total is shown, and otherwise over the whole map.
    """
    is_small = counts < smallest
    is_total_shown = np.isnan(_coarse_ranges(counts, group, smallest)[0])
    pool = np.where(is_total_shown[group], group + 1, 0)[is_small]
    pooled_counts = np.bincount(pool, counts[is_small])[pool]
    pooled_exposure = np.bincount(pool, exposure[is_small])[pool]
    stand_ins = counts.astype(float)
    stand_ins[is_small] = pooled_counts * exposure[is_small] / pooled_exposure
    return stand_ins
