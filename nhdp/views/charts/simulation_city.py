"""A synthetic city drawn as a grid: tracts as tiles, each divided into its block groups."""

import math

import altair as alt
import numpy as np
import pandas as pd

from nhdp.experiments.measures import matched
from nhdp.experiments.synthetic import Synthetic
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.clustering import cluster_means
from nhdp.views.maps import density_scale

_GAP = 0.008  # around each tract, as a share of the city's width
_INK = "#1b1f24"
_KIND_COLOURS = "#8fbce2 #f5b97f #9fd3a8 #c9b3e0 #f0dd86 #f2a7b3 #8fd6d2 #cfb79c #c5d67f #c3c8d0"
GRID_HEIGHT = 220  # pixels


def tiles(count: int) -> pd.DataFrame:
    """The unit square cut into so many rectangles, in rows of nearly equal length."""
    rows = np.array_split(np.arange(count), round(math.sqrt(count)))
    return pd.DataFrame(
        {"x": at / len(row), "x2": (at + 1) / len(row), "y": down / len(rows), "y2": (down + 1) / len(rows)}
        for down, row in enumerate(rows)
        for at in range(len(row))
    )


def data_grid(city: Synthetic) -> alt.LayerChart:
    """The city's noisy values, which are what the methods see."""
    return _drawn(_block_groups(city, city.y), ["Tract", "Value"])


def fine_grid(city: Synthetic, labels: Integers) -> alt.LayerChart:
    """Block groups in the colour of their cluster's average, with a cross on those that are misplaced."""
    averages = cluster_means(labels, city.y, np.arange(len(labels)))[labels]
    wrong = matched(labels, city.truth.fine_labels) != city.truth.fine_labels
    cells = _block_groups(city, averages).assign(text=np.where(wrong, "×", ""))
    cells["Cluster"] = np.unique(averages, return_inverse=True)[1] + 1
    return _drawn(cells, ["Tract", "Value", "Cluster"], 13 if len(labels) <= 500 else 8)


def coarse_grid(labels: Integers, truth: Integers) -> alt.LayerChart:
    """Tracts with the letter of their cluster, and a cross on those that are misplaced."""
    numbers = matched(labels, truth)
    colours = _KIND_COLOURS.split()
    cells = _tracts(len(labels)).assign(
        Tract=np.arange(len(labels)) + 1,
        Cluster=[chr(ord("A") + number % 26) + "′" * (number // 26) for number in numbers],
        colour=[colours[min(number, len(colours) - 1)] for number in numbers],
        ink=_INK,
    )
    return _drawn(
        cells.assign(text=cells["Cluster"] + np.where(numbers != truth, " ×", "")), ["Tract", "Cluster"]
    )


def _tracts(count: int) -> pd.DataFrame:
    return tiles(count) + np.array([_GAP, -_GAP, _GAP, -_GAP])


def _block_groups(city: Synthetic, values: Floats) -> pd.DataFrame:
    count = int(city.parent.max()) + 1
    outer = _tracts(count).iloc[city.parent].reset_index(drop=True)
    cells = pd.concat([tiles(len(city.y) // count)] * count, ignore_index=True)
    for start, end in (("x", "x2"), ("y", "y2")):
        for edge in (start, end):
            cells[edge] = outer[start] + cells[edge] * (outer[end] - outer[start])
    ramp = density_scale([1], "")  # linear from 0 to 1
    shades = (values - city.y.min()) / np.ptp(city.y)
    return cells.assign(
        Tract=city.parent + 1,
        Value=city.y.round(2),
        colour=ramp.colours(shades),
        ink=np.where(shades > 0.55, "white", _INK),
        text="",
    )


def _drawn(cells: pd.DataFrame, tooltip: list[str], font_size: int = 13) -> alt.LayerChart:
    cells = cells.assign(across=(cells["x"] + cells["x2"]) / 2, down=(cells["y"] + cells["y2"]) / 2).round(4)
    across = alt.Scale(domain=[0, 1])
    down = alt.Scale(domain=[0, 1], reverse=True)
    base = alt.Chart(cells).encode(tooltip=tooltip)
    areas = base.mark_rect(stroke="white", strokeWidth=0.4, strokeOpacity=0.6).encode(
        alt.X("x:Q", scale=across, axis=None),
        alt.Y("y:Q", scale=down, axis=None),
        x2="x2",
        y2="y2",
        color=alt.Color("colour:N", scale=None),
    )
    marks = (
        base.transform_filter(alt.datum.text != "")
        .mark_text(fontSize=font_size, fontWeight="bold")
        .encode(x="across:Q", y="down:Q", text="text:N", color=alt.Color("ink:N", scale=None))
    )
    return alt.LayerChart(layer=[areas, marks], height=GRID_HEIGHT, padding={"bottom": 0})
