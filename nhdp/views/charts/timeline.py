"""The chart of incidents over time."""

import altair as alt
import pandas as pd

from nhdp.geo.densities import Densities

# Both read well on a light and on a dark page.
_WHOLE = "#3f83c9"
_PART = "#9aa5b1"


def timeline_chart(densities: Densities) -> alt.Chart:
    """A bar for each month or year. One that the period or the records only partly cover is grey."""
    step = densities.step
    starts = pd.to_datetime(densities.timeline["period"])
    ends = starts + pd.DateOffset(months=12 if step == "year" else 1)
    is_inside = (starts.dt.date >= densities.start) & ((ends - pd.Timedelta(days=1)).dt.date <= densities.end)
    is_whole = is_inside & ~densities.has_gap_in_step
    names = starts.dt.strftime("%Y" if step == "year" else "%b %Y")
    # Names, not time stamps, which a browser would shift into its own time zone.
    bars = pd.DataFrame(
        {
            "period": names,
            "label": names.where(is_whole, names + " (part)"),
            "count": densities.timeline["count"],
            "whole": is_whole,
        }
    )
    labelled = names if step == "year" or len(names) <= 18 else names[starts.dt.month.isin([1, 7])]
    axis = alt.Axis(title=None, labelAngle=0, labelOverlap="parity", labelSeparation=8, values=list(labelled))
    # A few bars would otherwise swell to fill the chart.
    margin = 1 if len(bars) < 6 else 0.1
    chart: alt.Chart = (
        alt.Chart(bars, height=230)
        .mark_bar()
        .encode(
            x=alt.X(
                "period:O", sort=None, axis=axis, scale=alt.Scale(paddingInner=0.15, paddingOuter=margin)
            ),
            y=alt.Y("count:Q", title="Incidents", axis=alt.Axis(tickCount=4, format=",.0f", tickMinStep=1)),
            color=alt.when(alt.datum.whole).then(alt.value(_WHOLE)).otherwise(alt.value(_PART)),
            tooltip=[
                alt.Tooltip("label:N", title=step.capitalize()),
                alt.Tooltip("count:Q", title="Incidents", format=",.0f"),
            ],
        )
    )
    return chart
