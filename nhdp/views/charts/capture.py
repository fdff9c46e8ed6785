"""How many of a later period's incidents each estimate's highest land holds."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from nhdp.analysis.holdout import Score

_CURVE_END = 0.3  # the share of the land at which the chart stops
_COLOURS = ["#0072b2", "#d55e00", "#8b95a1", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
# So that colour is not the only sign.
_DASHES = [[1, 0], [1, 0], [1, 0], [6, 3], [2, 2], [8, 3, 2, 3], [12, 4]]


def capture_chart(scores: Mapping[str, Score], area_share: float) -> alt.LayerChart:
    shares = np.linspace(0, _CURVE_END, 121)
    points = pd.DataFrame(
        {"estimate": name, "area": share, "incidents": score.captured(share)}
        for name, score in scores.items()
        for share in shares
    )
    across = alt.X(
        "area:Q",
        title="Share of the land, from the highest estimate down",
        axis=alt.Axis(format="%", tickCount=6),
    )
    up = alt.Y("incidents:Q", title="Share of later incidents", axis=alt.Axis(format="%", tickCount=5))
    legend = alt.Legend(title=None, orient="bottom", columns=2, labelLimit=240, symbolSize=600)
    colour = alt.Color(
        "estimate:N",
        scale=alt.Scale(domain=list(scores), range=_COLOURS),
        legend=legend,
    )
    dash = alt.StrokeDash("estimate:N", scale=alt.Scale(domain=list(scores), range=_DASHES), legend=legend)
    tips = ["estimate:N", alt.Tooltip("area:Q", format=".1%"), alt.Tooltip("incidents:Q", format=".1%")]
    curves = (
        alt.Chart(points)
        .mark_line(strokeWidth=1.8)
        .encode(x=across, y=up, color=colour, strokeDash=dash, tooltip=tips)
    )
    faint: dict[str, Any] = {"color": _COLOURS[2], "strokeDash": [4, 4], "strokeWidth": 1, "tooltip": None}
    at_random = alt.Chart(pd.DataFrame({"area": shares[[0, -1]], "incidents": shares[[0, -1]]}))
    marker = alt.Chart(pd.DataFrame({"area": [area_share]})).mark_rule(**faint).encode(x=across)
    return alt.LayerChart(
        layer=[at_random.mark_line(**faint).encode(x=across, y=up), marker, curves], height=430
    )
