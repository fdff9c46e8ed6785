"""A sweep's results over its grid, and which hot spots hold throughout."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import altair as alt
import numpy as np
import pandas as pd

from nhdp.geo import Densities
from nhdp.geo.wording import counted
from nhdp.model.grid import Outcome, Point, top_shares
from nhdp.views.maps import MapLayer, MapSheet, Panel, density_sheet, share_scale
from nhdp.views.numbers import rounded
from nhdp.views.setting_names import setting_title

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
    cells["shade"] = ((values - values.min()) / ((values.max() - values.min()) or 1) * 0.8 + 0.1).fillna(0)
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


def robustness_sheet(densities: Densities, outcomes: Sequence[Outcome], note: str = "") -> MapSheet:
    raw, shares = density_sheet(densities), top_shares(outcomes, len(densities.fine))
    share = Panel("In the top cluster", "fine", shares, share_scale("Share of settings"))
    facts = {
        **raw.fine.facts,
        "In the top cluster": [f"{round(s * len(outcomes))} of {len(outcomes)}" for s in shares],
    }
    layer = MapLayer("Robustness", [raw.layers[0].panels[1], share])
    return MapSheet(densities.geography, replace(raw.fine, facts=facts), raw.coarse, [layer], note)


def robustness_sentence(densities: Densities, outcomes: Sequence[Outcome]) -> str:
    shares, name = top_shares(outcomes, len(densities.fine)), densities.geography.names.fine
    counts = [outcome.figures["fine_clusters"] for outcome in outcomes]
    levels = " to ".join(dict.fromkeys(map(str, (min(counts), max(counts)))))
    opening = f"Over {counted(len(outcomes), 'setting')}, the number of {name} clusters is {levels}."
    if max(counts) == 1:
        return f"{opening} So no area stands out as a hot spot."
    unsettled = sum(outcome.figures["converged"] is False for outcome in outcomes)
    return (
        f"{opening} In the top cluster under all of them: {counted(int(np.sum(shares == 1)), name)}. Under "
        f"most: {np.sum((shares > 0.5) & (shares < 1)):,} more."
        + f" Settings that find one cluster, and so no top: {counts.count(1)}." * (1 in counts)
        + f" This counts {counted(unsettled, 'fit')} that stopped before converging." * bool(unsettled)
    )


def robustness_table(densities: Densities, outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """The units that any setting puts in the top cluster, the steadiest first."""
    table = densities.fine[["id", "density"]].assign(top_share=top_shares(outcomes, len(densities.fine)))
    return table[table["top_share"] > 0].sort_values(["top_share", "density"], ascending=False)


def _cell(outcome: Outcome | None, state: str, figure: str) -> dict[str, object]:
    if outcome is None:
        return {"value": None, "text": _WAITING.get(state, "failed"), "tip": "No result"}
    value, unsettled = outcome.figures[figure], outcome.figures["converged"] is False
    text = "–" if value is None else f"{value:.3f}" if figure == "rhat" else f"{value:,}"
    text = rounded(value) if figure == "rmse" else text
    tip = "Not converged. " * unsettled + "Click to open this run"
    return {"value": value, "text": text + " ⚠" * unsettled, "tip": tip}
