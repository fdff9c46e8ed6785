"""What a run found, as plain values."""

from dataclasses import replace
from enum import Enum, auto

import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.detail import USUAL_DETAIL
from nhdp.analysis.holdout import Counted, chance_share
from nhdp.analysis.results import SURE, Analysis
from nhdp.analysis.units import units_of
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.model.families import families_for

_MOST_CHANCE = 0.25  # of the variance, from which a model that weighs counts is offered
_LOPSIDED = 0.8  # of the fine units in the lowest cluster
_FEW_AN_AREA = 10  # incidents, below which chance moves a count more than areas differ within a cluster
_ALL_CHANCE = 0.75  # of the variance, from which the areas may well not differ at all


class OneCluster(Enum):
    """Why a level has only one cluster."""

    DETAIL = auto()  # no more were asked for
    OWN_PARTITION = auto()  # the model's own has one, though its draws bear out ranges
    FEW_INCIDENTS = auto()
    EVEN_COUNTS = auto()
    NO_STEPS = auto()  # the areas differ, but in no distinct levels


def highest_clusters(analysis: Analysis) -> pd.DataFrame:
    """The rows of the high fine clusters, or that of the top one if none is high."""
    clusters = clusters_of(analysis)
    table = clusters.table("fine")
    return table.loc[clusters.high or [len(table)]]


def starkest_hidden(analysis: Analysis) -> pd.Series:
    """The hidden hot spot that stands farthest above its coarse unit."""
    fine = units_of(analysis, "fine")
    hidden = fine[fine["hidden"]]
    return hidden.loc[(hidden["value"] - hidden["parent_value"]).idxmax()]


def sure_share(analysis: Analysis) -> float:
    """The share of the fine units that are surely in their cluster."""
    return float((clusters_of(analysis).at("fine").certainty >= SURE).mean())


def units_above(analysis: Analysis, threshold: float) -> tuple[int, int]:
    """How many fine units are surely above the threshold, and for how many the data can't tell."""
    chances = analysis.chance_above("fine", threshold)
    is_above = chances >= SURE
    is_unsure = (chances < SURE) & (chances > 1 - SURE)
    return int(is_above.sum()), int(is_unsure.sum())


def noise_share(densities: Densities) -> float:
    """How much of the densities' variance is chance, if that is enough to mislead. Otherwise 0."""
    share = chance_share(Counted(densities.fine["count"].to_numpy(), densities.exposure.to_numpy()))
    return share if share >= _MOST_CHANCE else 0.0


def has_few_incidents(densities: Densities) -> bool:
    return bool(densities.fine["count"].mean() < _FEW_AN_AREA)


def why_one_cluster(analysis: Analysis, level: Level) -> OneCluster:
    if analysis.detail == 1:
        return OneCluster.DETAIL
    if analysis.detail is None and clusters_at_usual_detail(analysis, level) > 1:
        return OneCluster.OWN_PARTITION
    counted = analysis.counted
    if not counted.has_counts:
        return OneCluster.NO_STEPS
    counts = getattr(counted, level)["count"].to_numpy()
    if counts.mean() < _FEW_AN_AREA:
        return OneCluster.FEW_INCIDENTS
    exposure = analysis.whole_period(level)["exposure"].to_numpy()
    is_even = chance_share(Counted(counts, exposure)) >= _ALL_CHANCE
    return OneCluster.EVEN_COUNTS if is_even else OneCluster.NO_STEPS


def clusters_at_usual_detail(analysis: Analysis, level: Level) -> int:
    return len(clusters_of(replace(analysis, detail=USUAL_DETAIL)).at(level).means)


def lopsided_share(analysis: Analysis) -> float:
    """The share of the fine units in the lowest cluster, if extremes push nearly all there. Otherwise 0."""
    fine = units_of(analysis, "fine")
    could_transform = analysis.fit.settings.transform == "none" and "transform" in analysis.family.options
    in_lowest = float((fine["cluster"] == 1).mean())
    if could_transform and fine["density"].min() >= 0 and _LOPSIDED <= in_lowest < 1:
        return in_lowest
    return 0.0


def better_settings(analysis: Analysis) -> dict[str, str]:
    """Changes to the settings, any one of which would answer the doubts about a run."""
    settings = analysis.fit.settings
    counting = families_for(has_counts=True)[0]
    can_count = (
        analysis.densities.has_counts and settings.method in counting.methods and settings.sampler == "fast"
    )
    changes = {}
    if can_count:
        changes["model"] = counting.name
    if lopsided_share(analysis):
        changes["transform"] = "log"
    return changes
