"""Box plots of a simulation's four measures: one figure to print, and charts for the page."""

import altair as alt
import pandas as pd
from matplotlib.figure import Figure

from nhdp.experiments.measures import MEASURES
from nhdp.experiments.replicates import METHOD_NAMES, SETTING
from nhdp.views.charts.clusters import ACCENT, MUTED

_COLOURS = dict(zip(METHOD_NAMES.values(), (ACCENT, "#e08a3c", "#47a687", "#8a6bb8", MUTED), strict=True))


def box_figure(replicates: pd.DataFrame) -> Figure:
    """A row for each setting and a column for each measure."""
    settings = replicates.groupby(SETTING, sort=False)
    figure = Figure(figsize=(11, 0.8 + 1.8 * len(settings)), layout="constrained")
    count = replicates["replicate"].nunique()
    figure.suptitle(f"Error on synthetic data, {count} replicates a box. Lower is better; VI is in bits.")
    grid = figure.subplots(len(settings), len(MEASURES), squeeze=False)
    for row, ((study, coarse_units, fine_per_coarse), scores) in zip(grid, settings, strict=True):
        row[0].set_ylabel(f"{study}\n{coarse_units} × {fine_per_coarse}", fontweight="bold")
        for axes, (name, title) in zip(row, MEASURES.items(), strict=True):
            axes.set_title(title, fontsize=10)
            axes.spines[["top", "right"]].set_visible(False)
            values = dict(list(scores.dropna(subset=name).groupby("method", sort=False)[name]))
            if not values:
                axes.set_axis_off()
                continue
            drawn = axes.boxplot(
                list(values.values()),
                tick_labels=list(values),
                widths=0.55,
                patch_artist=True,
                medianprops={"color": "black"},
                flierprops={"markersize": 3},
            )
            for box, method in zip(drawn["boxes"], values, strict=True):
                box.set_facecolor(_COLOURS[method])
            top = 1.06 * max(scores[name].max(), 0.01)
            axes.set_ylim(-0.04 * top, top)
    return figure


def box_chart(replicates: pd.DataFrame, name: str) -> alt.LayerChart:
    """One measure in one setting, with a dot for each replicate."""
    base = alt.Chart(replicates[["method", "replicate", name]].dropna()).encode(
        x=alt.X(f"{name}:Q", title=None, axis=alt.Axis(tickCount=4), scale=alt.Scale(zero=True, padding=6)),
        y=alt.Y("method:N", title=None, sort=list(replicates["method"].unique())),
        color=alt.Color(
            "method:N", scale=alt.Scale(domain=list(_COLOURS), range=list(_COLOURS.values())), legend=None
        ),
    )
    boxes = base.mark_boxplot(extent="min-max", size=20, opacity=0.45, rule={"color": MUTED})
    dots = base.mark_circle(size=40, opacity=0.9).encode(
        tooltip=[
            alt.Tooltip("replicate:Q", title="City"),
            alt.Tooltip(f"{name}:Q", title="Error", format=".2f"),
        ]
    )
    chart: alt.LayerChart = alt.LayerChart(layer=[boxes, dots], height=alt.Step(34))
    return chart
