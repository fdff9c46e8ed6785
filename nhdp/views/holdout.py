"""A check against a later period, as a table, a chart and a sentence."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from nhdp.model.holdout import Counted, Score, clearly_differ, score_all
from nhdp.model.result import Fit
from nhdp.model.settings import Settings
from nhdp.views.setting_names import MODELS

AREA_SHARE = 0.05
FEWEST_INCIDENTS = 30  # in each period, for a verdict
_CURVE_END = 0.3
_COLOURS = ["#0072b2", "#d55e00", "#8b95a1", "#009e73", "#cc79a7"]


def other_model(settings: Settings) -> Settings:
    """The model that these settings don't use, with its defaults."""
    return Settings(seed=settings.seed, model="normal" if settings.of_counts else "counts")


def scores_of(
    fits: list[Fit], earlier: pd.DataFrame, later: pd.DataFrame, coarse_name: str
) -> dict[str, Score]:
    """Under the names that readers see. Both tables have count and exposure, with the units in one order."""
    periods = (Counted(table["count"].to_numpy(), table["exposure"].to_numpy()) for table in (earlier, later))
    area = earlier["area_km2" if "area_km2" in earlier else "exposure"].to_numpy(float)
    named = {
        MODELS[fit.settings.model] if fit.settings.method == "nhdp" else fit.settings.describe_method(): fit
        for fit in fits
    }
    scores = score_all(named, next(periods), next(periods), fits[0].group, np.maximum(area, 1e-12))
    titles = {
        "raw": "The raw map",
        "coarse": f"The {coarse_name} average",
        "empirical_bayes": "Empirical Bayes",
    }
    return {titles.get(name, name): score for name, score in scores.items()}


def score_table(scores: Mapping[str, Score], area_share: float = AREA_SHARE) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "estimate": name,
            "rmse": score.rmse,
            "coverage": score.coverage,
            "captured": score.captured(area_share),
            "pai": score.pai(area_share),
        }
        for name, score in scores.items()
    )


def verdict(scores: Mapping[str, Score], group: np.ndarray) -> str:
    ranked = sorted(scores, key=lambda name: scores[name].rmse)
    best = ranked[0]
    rival = next(name for name in ranked if scores[name].simple != scores[best].simple)
    earlier, later = scores[best].incidents
    basis = f"{earlier:,.0f} earlier and {later:,.0f} later incidents"
    if min(earlier, later) < FEWEST_INCIDENTS:
        return f"No verdict: {basis} are too few to tell the estimates apart. Choose longer periods."
    gain = 1 - scores[best].rmse / scores[rival].rmse if scores[rival].rmse else 0.0
    kind = "the better model" if scores[best].simple else "the best simple estimate"
    is_clear = clearly_differ(scores[best], scores[rival], group)
    lead = "No clear winner. " if not is_clear else "A simple estimate wins. " if scores[best].simple else ""
    return (
        f"{lead}{best} predicts the later period best: its error is {gain:.1%} below that of {kind}, "
        f"{rival[0].lower()}{rival[1:]}. With {basis}, that gap is "
        f"{'more than chance explains' if is_clear else 'within chance'}."
    )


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
    colour = alt.Color(
        "estimate:N",
        scale=alt.Scale(domain=list(scores), range=_COLOURS),
        legend=alt.Legend(title=None, orient="bottom", columns=3, labelLimit=240),
    )
    tips = ["estimate:N", alt.Tooltip("area:Q", format=".1%"), alt.Tooltip("incidents:Q", format=".1%")]
    curves = alt.Chart(points).mark_line(strokeWidth=1.8).encode(x=across, y=up, color=colour, tooltip=tips)
    faint: dict[str, Any] = {"color": _COLOURS[2], "strokeDash": [4, 4], "strokeWidth": 1, "tooltip": None}
    at_random = alt.Chart(pd.DataFrame({"area": shares[[0, -1]], "incidents": shares[[0, -1]]}))
    marker = alt.Chart(pd.DataFrame({"area": [area_share]})).mark_rule(**faint).encode(x=across)
    return alt.LayerChart(
        layer=[at_random.mark_line(**faint).encode(x=across, y=up), marker, curves], height=430
    )
