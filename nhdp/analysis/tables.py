"""The results by unit, with the columns that the command writes."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import trends_of
from nhdp.analysis.units import units_of
from nhdp.analysis.zones import COLUMNS, zones_of
from nhdp.geo.densities import with_recorded_last
from nhdp.geo.geography import DEGREES
from nhdp.geo.names import Level
from nhdp.wording import count_range

_OF_TRENDS = (
    "forecast",
    "chance_rising",
    "trend",
    "trend_chance",
    "change",
    "forecast_lower",
    "forecast_upper",
)
_OF_TRENDS_LATER = ("forecast_count", "forecast_count_lower", "forecast_count_upper", "trend_evidence")


def result_tables(
    analysis: Analysis, threshold: float, given: pd.DataFrame | None = None
) -> dict[Level, pd.DataFrame]:
    """The table of results for each level.

    Units that were left out follow, with the reason. All columns of a ``given`` fine table are kept.
    """
    densities = analysis.densities
    group = analysis.fit.group
    fine_units = units_of(analysis, "fine")
    coarse_units = units_of(analysis, "coarse")
    coarse_cluster = coarse_units["cluster"].to_numpy()
    if not analysis.method.clusters_coarse:
        coarse_cluster = np.full(len(coarse_cluster), np.nan)
    coarse_certainty = coarse_units["certainty"].to_numpy()
    lower, upper = _interval(analysis, "fine")
    fine = (_reported(analysis, "fine") if given is None else given).assign(
        estimate=fine_units["estimate"].to_numpy(),
        fine_cluster=fine_units["cluster"].to_numpy(),
        coarse_cluster=coarse_cluster[group],
        estimate_sd=analysis.shown("fine", analysis.fine_estimate_sd),
        estimate_lower=lower,
        estimate_upper=upper,
        fine_certainty=fine_units["certainty"].to_numpy(),
        coarse_certainty=coarse_certainty[group],
        **_further(analysis, "fine", threshold),
    )
    lower, upper = _interval(analysis, "coarse")
    coarse = _reported(analysis, "coarse").assign(
        estimate=coarse_units["estimate"],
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
    return {
        "fine": with_recorded_last(fine.assign(**_added_later(analysis, "fine"))),
        "coarse": with_recorded_last(coarse.assign(**_added_later(analysis, "coarse"))),
    }


def _reported(analysis: Analysis, level: Level) -> pd.DataFrame:
    """The table of densities, blank where a count is withheld."""
    table = analysis.densities.fine if level == "fine" else analysis.densities.coarse
    is_withheld = analysis.is_withheld(level)
    return table.assign(count=table["count"].mask(is_withheld), density=table["density"].mask(is_withheld))


def _interval(analysis: Analysis, level: Level) -> tuple[np.ndarray, np.ndarray]:
    if analysis.method.bayesian:
        lower, upper = analysis.interval(level)
        return analysis.shown(level, lower), analysis.shown(level, upper)
    unknown = np.full(len(units_of(analysis, level)), np.nan)
    return unknown, unknown


def _added_later(analysis: Analysis, level: Level) -> dict[str, pd.Series]:
    """Columns that follow all those of version 0.1, since scripts can count on their order."""
    columns: dict[str, pd.Series] = {}
    if trends := trends_of(analysis):
        columns |= {name: trends.units(level)[name] for name in _OF_TRENDS_LATER}
    if analysis.densities.smallest:
        columns["count_note"] = count_notes(analysis.whole_period(level))
    return columns


def count_notes(table: pd.DataFrame) -> pd.Series:
    """For each withheld count its range in words, and otherwise nothing."""
    ends = table[["count_low", "count_high"]].to_numpy(float)
    return pd.Series(["" if np.isnan(low) else count_range(low, high) for low, high in ends], dtype="str")


def zones_table(analysis: Analysis) -> pd.DataFrame:
    zones = zones_of(analysis).table
    table = zones[list(COLUMNS)]
    if analysis.densities.smallest:
        return table.assign(count_note=count_notes(zones))
    return table


def _further(analysis: Analysis, level: Level, threshold: float) -> dict[str, object]:
    """The columns after the estimates and clusters: chances, names, trends and zones."""
    units = units_of(analysis, level)
    chances = analysis.chance_above(level, threshold) if analysis.method.bayesian else np.nan
    columns: dict[str, object] = {
        "threshold": threshold,
        "chance_above": analysis.shown(level, chances),
        "hidden_hot_spot": units["hidden"].astype(int),
    }
    if analysis.detail and level == "fine":
        columns["fine_cluster_name"] = units["cluster_name"].to_numpy()
    if analysis.detail and analysis.method.clusters_coarse:
        names = units_of(analysis, "coarse")["cluster_name"].to_numpy()
        columns["coarse_cluster_name"] = names[analysis.fit.group] if level == "fine" else names
    if trends := trends_of(analysis):
        columns |= {name: trends.units(level)[name].to_numpy() for name in _OF_TRENDS}
    geography = analysis.densities.geography
    if geography.has_place_names:
        columns["name"] = units["name"].to_numpy()
    if level == "fine" and geography.has_shapes:
        numbers = zones_of(analysis).numbers
        columns["zone"] = pd.arrays.IntegerArray(numbers.astype(np.int64), mask=numbers == 0)
    return columns


def zones_with_shapes(analysis: Analysis) -> gpd.GeoDataFrame:
    zones = zones_of(analysis)
    ids = units_of(analysis, "fine")["id"]
    shapes = analysis.densities.geography.fine.set_index("id").geometry[ids].to_numpy()
    outlines = [shapely.union_all(shapes[zones.numbers == zone]) for zone in zones.table["zone"]]
    return gpd.GeoDataFrame(zones_table(analysis), geometry=outlines, crs=DEGREES)
