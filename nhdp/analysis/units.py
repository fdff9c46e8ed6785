"""A row for each area, with all that the maps and the sentences say about it."""

import numpy as np
import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.habits import point_shares
from nhdp.analysis.hot_spots import hot_spots_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import trends_of
from nhdp.geo.names import Level
from nhdp.remembering import kept_with_owner


@kept_with_owner
def units_of(analysis: Analysis, level: Level) -> pd.DataFrame:
    """One level's densities, with ``name``, ``value``, ``estimate``, the cluster's columns and ``hidden``.

    Beside today's estimates, the counts are only the latest. A coarse unit is ``hidden`` if it holds a
    hidden hot spot. Fine units also have ``parent_value`` and ``point_share``.
    """
    clusters = clusters_of(analysis)
    clustering = clusters.at(level)
    labels = clustering.labels
    trends = trends_of(analysis)
    table = analysis.densities_at(level)
    table = table.assign(
        **(trends.latest(level) if trends else analysis.whole_period(level)),
        name=analysis.densities.geography.place_names(level, table["id"]),
        value=analysis.values(level),
        estimate=analysis.shown(level, analysis.estimate(level)),
        cluster=labels + 1,
        cluster_name=np.array(clusters.names(level))[labels],
        cluster_mean=clustering.means[labels],
        certainty=analysis.shown(level, clustering.certainty),
        hidden=hot_spots_of(analysis).at(level),
    )
    if level == "coarse":
        return table
    return table.assign(
        parent_value=analysis.values("coarse")[analysis.fit.group],
        point_share=point_shares(analysis.densities),
    )


def hidden_units(analysis: Analysis) -> pd.DataFrame:
    """The rows of the hidden hot spots, the densest first."""
    fine = units_of(analysis, "fine")
    return fine[fine["hidden"]].sort_values("value", ascending=False)
