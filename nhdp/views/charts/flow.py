"""How the clusters of one run flow into those of another."""

import json

import altair as alt
import numpy as np
import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.comparison import Comparison
from nhdp.geo.names import Level
from nhdp.views.charts.clusters import MUTED
from nhdp.views.maps.comparison import colour_scales

_NODE_GAP = 0.04  # between two clusters' bars, where all the units together are 1 high


def flow_chart(comparison: Comparison, level: Level) -> alt.LayerChart:
    """Ribbons from the first run's clusters to the second's, as wide as the units that they share."""
    old, new = (table["cluster"] for table in comparison.tables(level))
    flows = pd.DataFrame({"old": old, "new": new}).value_counts().rename("units").reset_index()
    flows["share"] = flows["units"] / len(old)
    nodes = []
    scales = colour_scales(comparison)
    for number, (own, other) in enumerate((("old", "new"), ("new", "old"))):
        flows = flows.sort_values([own, other])
        gaps = flows[own].rank(method="dense") - 1
        gap = min(_NODE_GAP, 0.5 / max(gaps.max(), 1))
        flows[f"{own}_low"] = flows["share"].cumsum() - flows["share"] + gaps * gap
        node = flows.groupby(own).agg(
            low=(f"{own}_low", "min"), share=("share", "sum"), units=("units", "sum")
        )
        means = clusters_of(comparison.sides[number]).at(level).means[node.index - 1]
        nodes.append(
            node.assign(
                high=node["low"] + node["share"],
                middle=node["low"] + node["share"] / 2,
                left=1.03 * number - 0.03,
                right=1.03 * number,
                beside=1.1 * number - 0.05,
                colour=scales[number].colours(means),
                label=[f"{cluster} ({units:,})" for cluster, units in node["units"].items()],
            )
        )
    flows = flows.assign(flow=np.arange(len(flows)), colour=nodes[0]["colour"][flows["old"]].to_numpy())
    ribbons = flows.merge(pd.DataFrame({"x": np.linspace(0, 1, 13)}), how="cross")
    eased = ribbons["x"] ** 2 * (3 - 2 * ribbons["x"])  # smoothstep
    ribbons["low"] = ribbons["old_low"] * (1 - eased) + ribbons["new_low"] * eased
    ribbons["high"] = ribbons["low"] + ribbons["share"]
    across = alt.Scale(domain=[-0.25, 1.25], nice=False)
    colour = alt.Color("colour:N", scale=None)
    ends = alt.Axis(
        values=[0, 1],
        labelExpr=f"{json.dumps(comparison.labels)}[datum.value]",
        labelLimit=alt.ExprRef("0.5 * width"),
        title=None,
        grid=False,
        orient="top",
        labelFontSize=14,
    )
    low = alt.Y("low:Q", axis=None, scale=alt.Scale(nice=False), stack=None)
    tips = [
        alt.Tooltip("old:O", title="From"),
        alt.Tooltip("new:O", title="To"),
        alt.Tooltip("units:Q", title="Areas"),
    ]
    layers = [
        alt.Chart(ribbons)
        .mark_area(opacity=0.75, interpolate="monotone", stroke=MUTED, strokeWidth=0.3)
        .encode(
            x=alt.X("x:Q", axis=ends, scale=across),
            y=low,
            y2="high:Q",
            detail="flow:N",
            color=colour,
            tooltip=tips,
        )
    ]
    for node, align in zip(nodes, ("right", "left"), strict=True):
        bars = alt.Chart(node).mark_rect(stroke=MUTED, strokeWidth=0.6, tooltip=None)
        words = alt.Chart(node).mark_text(color=MUTED, fontSize=12, tooltip=None, align=align)  # type: ignore[arg-type]
        layers.append(
            bars.encode(x=alt.X("left:Q", axis=ends), x2="right:Q", y=low, y2="high:Q", color=colour)
        )
        layers.append(
            words.encode(x=alt.X("beside:Q", axis=ends), y=alt.Y("middle:Q", axis=None), text="label:N")
        )
    return alt.LayerChart(layer=layers, height=340)
