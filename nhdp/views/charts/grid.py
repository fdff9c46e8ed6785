"""The results over a grid of settings."""

from collections.abc import Mapping, Sequence

import altair as alt
import pandas as pd

from nhdp.analysis.robustness import Outcome
from nhdp.model.grid import Point
from nhdp.views.text.settings import setting_title
from nhdp.wording import rounded

PICK = "point"  # the name of the chart's selection
_WAITING = {"queued": "…", "running": "fitting", "cancelled": "cancelled", "failed": "failed"}


def grid_chart(
    points: Sequence[Point], states: Sequence[str], outcomes: Mapping[int, Outcome], figure: str
) -> alt.Chart:
    """A cell for each point, with the last setting across and the others down."""
    *down, across = points[0].values
    cells = pd.DataFrame(
        {
            "number": number,
            "column": point.values[across],
            "row": " · ".join(point.values[name] for name in down),
            **_cell(outcomes.get(number), states[number], figure),
        }
        for number, point in enumerate(points)
    )
    values = cells["value"].astype(float)
    span = (values.max() - values.min()) or 1
    cells["shade"] = ((values - values.min()) / span * 0.8 + 0.1).fillna(0)
    top = alt.Axis(orient="top", labelAngle=0, title=setting_title(across), labelFontSize=13)
    side = alt.Axis(
        title=" · ".join(down), labelFontSize=13, titleAngle=0, titleAlign="right", titleX=-6, titleY=-8
    )
    place = alt.Chart(cells).encode(
        x=alt.X("column:N", sort=None, axis=top, scale=alt.Scale(paddingInner=0.04)),
        y=alt.Y("row:N", sort=None, axis=side if down else None, scale=alt.Scale(paddingInner=0.08)),
        tooltip=alt.Tooltip("tip:N", title=" "),
    )
    fill = alt.Color("shade:Q", legend=None, scale=alt.Scale(domain=[0, 1], range=["#e9edf2", "#6ea8e0"]))
    boxes = place.mark_rect(cornerRadius=5, cursor="pointer").encode(color=fill)
    words = place.mark_text(color="#16202c", fontSize=14, cursor="pointer").encode(text="text:N")
    pick = alt.selection_point(name=PICK, fields=["number"])
    return alt.layer(boxes.add_params(pick), words).properties(height=alt.Step(46))  # type: ignore[return-value]


def _cell(outcome: Outcome | None, state: str, figure: str) -> dict[str, object]:
    if outcome is None:
        return {"value": None, "text": _WAITING.get(state, "failed"), "tip": "No result"}
    value = outcome.figures[figure]
    unsettled = outcome.figures["converged"] is False
    if figure == "rmse":
        text = rounded(value)
    elif value is None:
        text = "–"
    else:
        text = f"{value:.3f}" if figure == "rhat" else f"{value:,}"
    tip = "Click to open this run"
    if unsettled:
        text += " ⚠"
        tip = f"Not converged. {tip}"
    return {"value": value, "text": text, "tip": tip}
