"""Hidden hot spots: small areas in a high cluster, inside a large area that is ordinary."""

from dataclasses import dataclass

import numpy as np

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import STANDS_OUT, SURE, Analysis
from nhdp.geo.names import Level
from nhdp.remembering import kept_with_owner

OVER_PARENT = 1.5  # how many times denser than its coarse unit a hidden hot spot surely is


@dataclass(frozen=True, eq=False)
class HiddenHotSpots:
    fine: np.ndarray  # for each fine unit, whether it is one
    coarse: np.ndarray  # for each coarse unit, whether it holds one

    def at(self, level: Level) -> np.ndarray:
        return self.fine if level == "fine" else self.coarse


@kept_with_owner
def hot_spots_of(analysis: Analysis) -> HiddenHotSpots:
    exact = clusters_of(analysis).same_in
    is_hidden = hot_spots_of(exact).fine if exact else _is_hidden(analysis)
    is_hidden = is_hidden & ~analysis.is_withheld("fine")
    return HiddenHotSpots(is_hidden, np.bincount(analysis.fit.group, is_hidden) > 0)


def coarse_threshold(analysis: Analysis) -> float:
    """The density from which a coarse unit is among the highest tenth, and so is not ordinary."""
    return float(np.quantile(analysis.values("coarse"), 1 - STANDS_OUT))


def _is_hidden(analysis: Analysis) -> np.ndarray:
    value = analysis.values("fine")
    if analysis.has_one_level:
        return np.zeros(len(value), bool)
    group = analysis.fit.group
    is_in_ordinary = analysis.values("coarse")[group] < np.minimum(coarse_threshold(analysis), value)
    is_hidden: np.ndarray = clusters_of(analysis).is_in_high & is_in_ordinary
    if analysis.family.estimates_areas:
        is_hidden &= value >= np.quantile(value, 1 - STANDS_OUT)
        units = np.flatnonzero(is_hidden)
        own_draws = analysis.density_draws("fine")[:, units]
        parent_draws = analysis.density_draws("coarse")[:, group[units]]
        is_hidden[units] = (own_draws > OVER_PARENT * parent_draws).mean(axis=0) >= SURE
    return is_hidden
