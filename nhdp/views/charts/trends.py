"""One area's history, with its band and its forecast."""

import math

import altair as alt

from nhdp.analysis.trends import Trends
from nhdp.geo.names import Level
from nhdp.views.charts.clusters import ACCENT, MUTED
from nhdp.views.text.figures import titled_with_unit

_FORECAST = "#f57f20"
_MOST_LABELS = 4  # on the time axis, or twice as many if they are only years


def story_legend(trends: Trends) -> str:
    sentences = [
        "Dots were reported. The blue line is the estimate, with its 90% band. The dashed line keeps pace "
        "with the city. Orange is the forecast."
    ]
    if not trends.calendar.is_whole.all():
        sentences.append(f"A part of a {trends.calendar.every} is drawn as if it were whole.")
    if smallest := trends.densities.smallest:
        sentences.append(f"Counts under {smallest:,} have no dot.")
    return " ".join(sentences)


def story_chart(trends: Trends, level: Level, position: int) -> alt.LayerChart:
    story = trends.story(level, position)
    densities = trends.densities
    periods = story["period"].tolist()
    most_labels = _MOST_LABELS if len(periods[-1]) > 4 else 2 * _MOST_LABELS
    label_every = math.ceil(len(periods) / most_labels)
    axis = alt.Axis(
        labelAngle=0,
        values=periods[::-label_every][::-1],
        labelOverlap="greedy",
        labelExpr="split(datum.label, ' (')[0]",
    )
    base = alt.Chart(story).encode(x=alt.X("period:O", sort=periods, title=None, axis=axis))
    period = alt.Tooltip("period:O", title="Period")
    density = alt.Tooltip(
        "density:Q", title=titled_with_unit(densities.quantity.capitalize(), densities), format=",.3~r"
    )
    reported = alt.Tooltip("reported:Q", title="Incidents reported", format=",.2~f")
    estimate = alt.Tooltip("estimate:Q", title="Incidents estimated", format=",.1~f")
    forecast = alt.Tooltip("forecast:Q", title="Incidents expected", format=",.1~f")

    def up(column: str) -> alt.Y:
        return alt.Y(f"{column}:Q", title=f"Incidents a {trends.calendar.every}", axis=alt.Axis(tickCount=4))

    layers = [
        base.mark_area(color=ACCENT, opacity=0.2, tooltip=None).encode(y=up("lower"), y2="upper:Q"),
        base.mark_line(color=MUTED, strokeDash=[4, 3], strokeWidth=1.3, tooltip=None).encode(
            y=up("with_city")
        ),
        base.mark_line(color=ACCENT, tooltip=None).encode(y=up("estimate")),
        base.mark_circle(color=MUTED, opacity=1, size=34 if len(story) < 20 else 14).encode(
            y=up("at_full_length"), tooltip=[period, reported, estimate, density]
        ),
        base.mark_rule(color=_FORECAST, strokeWidth=2, tooltip=None).encode(
            y=up("forecast_lower"), y2="forecast_upper:Q"
        ),
        base.mark_circle(color=_FORECAST, opacity=1, size=50).encode(
            y=up("forecast"), tooltip=[period, forecast, density]
        ),
    ]
    return alt.LayerChart(layer=layers, height=210)
