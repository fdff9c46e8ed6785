"""Traces, the tables of R-hat, ESS and acceptance rates, and the co-clustering heat map."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nhdp.analysis.draws import co_clustering
from nhdp.analysis.results import Analysis
from nhdp.geo.names import Level, LevelNames
from nhdp.model.summaries.convergence import Check, Tries
from nhdp.wording import sentence_case

HEAT_MAP_UNITS = 70  # the most that the heat map shows
_TRACE_POINTS = 300  # about how many draws of a chain are plotted
_CHAIN_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]  # Okabe and Ito's


def trace_titles(names: LevelNames) -> dict[str, str]:
    return {
        "sigma2": "Variance within a cluster (σ²)",
        "fine_count": f"Number of {names.fine} clusters",
        "fine_entropy": f"Entropy of {names.fine} clusters (bits)",
        "coarse_count": f"Number of {names.coarse} clusters",
        "coarse_entropy": f"Entropy of {names.coarse} clusters (bits)",
        "alpha0": f"Readiness for new {names.fine} clusters (α0)",
        "alpha1": f"Mixing of {names.fine} levels (α1)",
        "alpha2": f"Readiness for new {names.coarse} clusters (α2)",
    }


def trace_chart(trace: ArrayLike, sweeps: ArrayLike, height: int = 170) -> alt.Chart:
    """A line for each chain of a (chain, draw) trace."""
    values = np.asarray(trace)
    sweeps = np.asarray(sweeps)
    shown = slice(None, None, max(len(sweeps) // _TRACE_POINTS, 1))
    points = pd.DataFrame(values[:, shown].T, index=pd.Index(sweeps[shown], name="sweep"))
    points = points.melt(var_name="chain", ignore_index=False).reset_index()
    chart: alt.Chart = (
        alt.Chart(points, height=height)
        .mark_line(strokeWidth=1, opacity=0.75, tooltip=None)
        .encode(
            x=alt.X(
                "sweep:Q", title="Sweep", scale=alt.Scale(zero=False, nice=False), axis=alt.Axis(tickCount=4)
            ),
            y=alt.Y(
                "value:Q", title=None, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=4, format=".4~g")
            ),
            color=alt.Color("chain:N", scale=alt.Scale(range=_CHAIN_COLOURS), legend=None),
        )
    )
    return chart


def checks_table(checks: Mapping[str, Check], names: LevelNames) -> pd.DataFrame:
    titles = trace_titles(names)
    rows = [
        (titles[name], f"{check.rhat:.4f}", f"{check.ess:,.0f}", "Passed" if check.passed else "Not yet")
        for name, check in checks.items()
    ]
    return pd.DataFrame(rows, columns=["Statistic", "R-hat", "Effective draws", "Check"])


def moves_table(moves: Mapping[str, Tries], names: LevelNames) -> pd.DataFrame:
    titles = {
        "tables": f"{names.fine} clusters, in batches",
        "units": f"{names.fine} clusters, area by area",
        "groups": f"{names.coarse} clusters",
        "handfuls": f"{names.coarse} clusters, by a handful",
        "seats": f"batches within a {names.coarse} cluster",
    }
    rows = [
        (
            sentence_case(titles.get(name, name)),
            *("None tried" if rate is None else f"{rate:.1%}" for rate in tries.rates.values()),
            f"{tries.splits_tried + tries.merges_tried:,}",
        )
        for name, tries in moves.items()
    ]
    return pd.DataFrame(rows, columns=["Move on", "Splits accepted", "Merges accepted", "Tries"])


def co_clustering_chart(analysis: Analysis, level: Level) -> alt.Chart:
    shown, shares = co_clustering(analysis, level, HEAT_MAP_UNITS)
    rows, columns = np.indices(shares.shape).reshape(2, -1)
    ids = shown["id"].to_numpy()
    clusters = shown["cluster"].to_numpy()
    cells = pd.DataFrame(
        {"row": rows, "column": columns, "first": ids[rows], "second": ids[columns], "share": shares.ravel()}
    )

    firsts = np.flatnonzero(np.diff(clusters, prepend=0))
    label_of = {str(first): int(clusters[first]) for first in firsts}
    title = sentence_case(f"{analysis.names.of(level)} cluster")
    axis = alt.Axis(
        title=title,
        values=firsts.tolist(),
        labelExpr=f"{label_of}[datum.value]",
        labelAngle=0,
        ticks=True,
        grid=False,
    )
    chart: alt.Chart = (
        alt.Chart(cells, height=480)
        .mark_rect()
        .encode(
            x=alt.X("column:O", axis=axis),
            y=alt.Y("row:O", axis=axis, sort="descending"),
            color=alt.Color(
                "share:Q",
                title="Together",
                scale=alt.Scale(scheme="blues", domain=[0, 1]),
                legend=alt.Legend(format="%"),
            ),
            tooltip=[
                alt.Tooltip("first:N", title="Area"),
                alt.Tooltip("second:N", title="and"),
                alt.Tooltip("share:Q", title="Together", format=".0%"),
            ],
        )
    )
    return chart
