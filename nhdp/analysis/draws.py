"""What the drawn clusterings say beyond the best one."""

import numpy as np
import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.geo.names import Level
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.clustering import cluster_means, evenly_spaced, summary_draws
from nhdp.model.summaries.credible_ball import credible_ball
from nhdp.model.summaries.partitions import together


def plausible_bounds(analysis: Analysis, level: Level) -> list[tuple[Integers, Floats]]:
    """The coarsest and the finest clustering in the 95% credible ball: each unit's label and cluster mean."""
    clusters = clusters_of(analysis)
    draws, values, owner = clusters.drawn(level)
    ball = credible_ball(clusters.own_labels(level), summary_draws(draws, len(values)))
    return [(labels, cluster_means(labels, values, owner)[labels]) for labels in (ball.coarsest, ball.finest)]


def co_clustering(analysis: Analysis, level: Level, most: int) -> tuple[pd.DataFrame, Floats]:
    """Evenly spaced units by rising cluster and density, and how often each pair is drawn in one cluster."""
    ordered = units_of(analysis, level).sort_values(["cluster", "value"])
    shown = ordered.iloc[np.linspace(0, len(ordered) - 1, min(len(ordered), most)).astype(int)]
    draws, _, _ = clusters_of(analysis).drawn(level)
    return shown, together(evenly_spaced(draws[..., shown.index], 1000))
