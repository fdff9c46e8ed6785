"""Maps of the coarsest and finest plausible clusterings: the bounds of the 95% credible ball."""

from functools import lru_cache

import numpy as np

from nhdp.model.credible_ball import credible_ball
from nhdp.model.summaries import cluster_means, summary_draws
from nhdp.views.analysis import Analysis
from nhdp.views.maps import Level, MapLayer, Panel


@lru_cache(maxsize=4)  # every click on the maps asks again
def plausible_layer(analysis: Analysis) -> MapLayer:
    rows = zip(*(_bounds(analysis, level) for level in analysis.clustered_levels), strict=True)
    first, second = ("above", "below") if analysis.method.clusters_coarse else ("left", "right")
    caption = (
        f"The fewest clusters ({first}) and the most ({second}) among the 95% of draws nearest the best."
    )
    return MapLayer("Plausible range", [panel for row in rows for panel in row], caption)


def _bounds(analysis: Analysis, level: Level) -> list[Panel]:
    fit, values = (
        analysis.fit,
        analysis.fine["estimate" if analysis.fit.settings.of_counts else "density"].to_numpy(),
    )
    draws, owner = (
        (fit.fine_draws, np.arange(len(values))) if level == "fine" else (fit.coarse_draws, fit.group)
    )
    ball = credible_ball(analysis.clustering(level).labels, summary_draws(draws, len(values)))
    return [
        Panel(
            f"{word} plausible, by {analysis.level_name(level)} ({labels.max() + 1})",
            level,
            cluster_means(labels, values, owner)[labels],
            analysis.scale,
            groups=labels,
        )
        for word, labels in (("Coarsest", ball.coarsest), ("Finest", ball.finest))
    ]
