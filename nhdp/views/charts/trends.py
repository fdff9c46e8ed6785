"""One area's history, with its band and its forecast."""

import altair as alt
import pandas as pd

from nhdp.views.charts.clusters import ACCENT, MUTED

_FORECAST = "#f57f20"
LEGEND = (
    "Dots were reported. The blue line is the estimate, with its 90% band. The dashed line keeps pace with "
    "the city. Orange is the forecast."
)
_MOST_LABELS = 4


def story_chart(story: pd.DataFrame) -> alt.LayerChart:
    """Of ``Trends.story``."""
    periods = story["period"].tolist()
    stride = -(-len(periods) // (_MOST_LABELS if len(periods[-1]) > 4 else 2 * _MOST_LABELS))
    axis = alt.Axis(
        labelAngle=0,
        values=periods[::-stride][::-1],
        labelOverlap="greedy",
        labelExpr="split(datum.label, ' (')[0]",
    )
    base = alt.Chart(story).encode(x=alt.X("period:O", sort=periods, title=None, axis=axis))
    tips = [
        alt.Tooltip("period:O", title="Period"),
        alt.Tooltip("reported:Q", title="Reported", format=",.3~r"),
        alt.Tooltip("estimate:Q", title="Estimate", format=",.3~r"),
    ]

    def up(column: str) -> alt.Y:
        return alt.Y(f"{column}:Q", title=None, axis=alt.Axis(tickCount=4))

    layers = [
        base.mark_area(color=ACCENT, opacity=0.2, tooltip=None).encode(y=up("lower"), y2="upper:Q"),
        base.mark_line(color=MUTED, strokeDash=[4, 3], strokeWidth=1.3, tooltip=None).encode(
            y=up("with_city")
        ),
        base.mark_line(color=ACCENT, tooltip=None).encode(y=up("estimate")),
        base.mark_circle(color=MUTED, opacity=1, size=34 if len(story) < 20 else 14).encode(
            y=up("reported"), tooltip=tips
        ),
        base.mark_rule(color=_FORECAST, strokeWidth=2, tooltip=None).encode(
            y=up("forecast_lower"), y2="forecast_upper:Q"
        ),
        base.mark_circle(color=_FORECAST, opacity=1, size=50).encode(
            y=up("forecast"), tooltip=[tips[0], alt.Tooltip("forecast:Q", title="Forecast", format=",.3~r")]
        ),
    ]
    return alt.LayerChart(layer=layers, height=210)
