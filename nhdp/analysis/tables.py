"""The results by unit, with the columns that the command writes."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.analysis.results import Analysis
from nhdp.analysis.zones import COLUMNS
from nhdp.geo.geography import DEGREES
from nhdp.geo.names import Level

_OF_TRENDS = (
    "forecast",
    "chance_rising",
    "trend",
    "trend_chance",
    "change",
    "forecast_lower",
    "forecast_upper",
)


def result_tables(
    analysis: Analysis, threshold: float, given: pd.DataFrame | None = None
) -> dict[Level, pd.DataFrame]:
    """Units that were left out follow, with the reason. All columns of a ``given`` fine table are kept."""
    fit, densities = analysis.fit, analysis.densities
    clusters, group = analysis.method.clusters_coarse, fit.group
    unknown = np.full(len(densities.coarse), np.nan)
    coarse_cluster = analysis.coarse["cluster"].to_numpy() if clusters else unknown
    coarse_certainty = analysis.clustering("coarse").certainty
    shown = {
        "fine_cluster": analysis.fine["cluster"].to_numpy(),
        "coarse_cluster": coarse_cluster[group],
        "fine_certainty": analysis.clustering("fine").certainty,
        "coarse_certainty": coarse_certainty[group],
    }
    fine = densities.fine if given is None else given
    fine = fine.assign(**fit.columns() | shown, **_further(analysis, "fine", threshold))
    lower, upper = analysis.interval("coarse") if analysis.method.bayesian else (unknown, unknown)
    coarse = densities.coarse.assign(
        estimate=analysis.coarse["estimate"],
        coarse_cluster=coarse_cluster,
        estimate_lower=lower,
        estimate_upper=upper,
        coarse_certainty=coarse_certainty,
        **_further(analysis, "coarse", threshold),
    )
    if len(densities.left_out):
        whole = dict.fromkeys(("fine_cluster", "coarse_cluster", "hidden_hot_spot"), "Int64")
        left_out = densities.left_out.rename(columns={"reason": "left_out"})
        if "name" in fine:
            left_out["name"] = densities.geography.place_names("fine", left_out["id"])
        fine = pd.concat([fine.astype(whole), left_out], ignore_index=True)
    return {"fine": fine, "coarse": coarse}


def _further(analysis: Analysis, level: Level, threshold: float) -> dict[str, object]:
    columns: dict[str, object] = {
        "threshold": threshold,
        "chance_above": analysis.chance_above(level, threshold) if analysis.method.bayesian else np.nan,
        "hidden_hot_spot": analysis.units(level)["hidden"].astype(int),
    }
    if analysis.detail and level == "fine":
        columns["fine_cluster_name"] = analysis.fine["cluster_name"].to_numpy()
    if analysis.detail and analysis.method.clusters_coarse:
        names = analysis.coarse["cluster_name"].to_numpy()
        columns["coarse_cluster_name"] = names[analysis.fit.group] if level == "fine" else names
    if analysis.trends:
        columns |= {name: analysis.trends.units(level)[name].to_numpy() for name in _OF_TRENDS}
    geography = analysis.densities.geography
    if geography.has_place_names:
        columns["name"] = analysis.units(level)["name"].to_numpy()
    if level == "fine" and geography.has_shapes:
        columns["zone"] = pd.arrays.IntegerArray(analysis.zone_of.astype(np.int64), analysis.zone_of == 0)
    return columns


def zones_with_shapes(analysis: Analysis) -> gpd.GeoDataFrame:
    shapes = analysis.densities.geography.fine.set_index("id").geometry[analysis.fine["id"]].to_numpy()
    outlines = [shapely.union_all(shapes[analysis.zone_of == zone]) for zone in analysis.zones["zone"]]
    return gpd.GeoDataFrame(analysis.zones[list(COLUMNS)], geometry=outlines, crs=DEGREES)
