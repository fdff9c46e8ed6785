"""A preview of the prior."""

import altair as alt
import numpy as np
import pandas as pd

from nhdp.model.families.family import Spans
from nhdp.views.charts.clusters import ACCENT, MUTED

WARM = "#e08a2e"
_HEIGHT = 105  # pixels
_BINS = 40  # of the histogram


def usual_range(counts: np.ndarray) -> str:
    low, high = np.quantile(counts, [0.05, 0.95], method="nearest")
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def count_chart(counts: np.ndarray) -> alt.Chart:
    """How often each number of clusters came up."""
    numbers, times = np.unique(counts, return_counts=True)
    bars = pd.DataFrame(
        {"left": numbers - 0.42, "right": numbers + 0.42, "share": times / len(counts), "floor": 0}
    )
    chart: alt.Chart = (
        alt.Chart(bars, height=_HEIGHT)
        .mark_rect(color=ACCENT, tooltip=None)
        .encode(
            x=alt.X(
                "left:Q",
                title=None,
                scale=alt.Scale(domain=[0, max(int(numbers.max()) + 1, 20)], nice=False),
                axis=alt.Axis(tickCount=5, grid=False, format="d"),
            ),
            x2="right:Q",
            y=alt.Y("share:Q", axis=None),
            y2="floor:Q",
        )
    )
    return chart


def spread_chart(values: np.ndarray, expected: Spans) -> alt.LayerChart:
    """The data's histogram, under one cluster's width and the range of the clusters' levels."""
    low = min(float(values.min()), 0.0)
    high = float(np.quantile(values, 0.995, method="higher"))
    heights, edges = np.histogram(np.minimum(values, high), _BINS, (low, high if high > low else low + 1))
    bars = pd.DataFrame({"left": edges[:-1], "right": edges[1:], "top": heights / heights.max(), "floor": 0})
    marks = [
        (bars, MUTED, 0.75),
        (_span(expected.within, edges, 0, 1.05), ACCENT, 0.3),
        (_span(expected.levels, edges, 1.12, 1.2), WARM, 1),
    ]
    across = alt.Scale(domain=[edges[0], edges[-1]], nice=False)
    layers = [
        alt.Chart(table)
        .mark_rect(color=colour, opacity=opacity, tooltip=None)
        .encode(
            x=alt.X("left:Q", title=None, scale=across, axis=alt.Axis(tickCount=6, grid=False)),
            x2="right:Q",
            y=alt.Y("top:Q", axis=None, scale=alt.Scale(nice=False)),
            y2="floor:Q",
        )
        for table, colour, opacity in marks
    ]
    return alt.LayerChart(layer=layers, height=_HEIGHT)


def _span(ends: np.ndarray, edges: np.ndarray, floor: float, top: float) -> pd.DataFrame:
    left, right = np.clip(ends, edges[0], edges[-1])
    return pd.DataFrame([{"left": left, "right": right, "floor": floor, "top": top}])
