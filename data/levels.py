"""Give each tract a kind, and each block group a level of density."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from data import plan


class Level(NamedTuple):
    density: float  # incidents a year per km² of land
    spread: float  # standard deviation of the log density, among block groups of this level


class TractKind(NamedTuple):
    share_of_tracts: float
    mix: dict[str, float]  # the share of its block groups at each level, from the lowest up


LEVELS = {
    "quiet": Level(70, 0.38),
    "ordinary": Level(250, 0.15),
    "busy": Level(520, 0.1),
    "downtown": Level(880, 0.065),
    "hot spot": Level(1580, 0.025),
}
PARK_DENSITY = 12

TRACT_KINDS = {
    "edge": TractKind(0.25, {"quiet": 0.92, "ordinary": 0.08}),
    "residential": TractKind(0.43, {"quiet": 0.17, "ordinary": 0.78, "busy": 0.05}),
    "corridor": TractKind(0.22, {"ordinary": 0.25, "busy": 0.68, "downtown": 0.07}),
    "centre": TractKind(0.10, {"busy": 0.14, "downtown": 0.74, "hot spot": 0.12}),
}
HIDING_MIX = {"quiet": 0.6, "ordinary": 0.4}  # the other block groups in a hidden hot spot's tract


def assign_levels(block_groups: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Add `kind` and `level`. Both rise towards the centres and avenues, but not in lockstep."""
    centres = block_groups.centroid.get_coordinates().to_numpy()
    remoteness = plan.remoteness(centres)
    bustle = pd.Series(
        2 * np.exp(-(remoteness**2))
        + 1.5 * plan.nearness_to_local_centres(centres)
        + 1.3 * plan.nearness_to_avenues(centres)
        - 0.5 * remoteness
    )
    tract = block_groups["tract"]
    is_hot_spot = block_groups["site"] >= 0
    is_built = block_groups["use"] == "built"
    hides_hot_spot = tract.isin(tract[is_hot_spot])

    tract_bustle = bustle[is_built & ~hides_hot_spot].groupby(tract).mean()
    tract_bustle += rng.normal(0, 0.3, len(tract_bustle))
    shares = {name: kind.share_of_tracts for name, kind in TRACT_KINDS.items()}
    kind = tract.map(_by_rank(tract_bustle, shares)).mask(hides_hot_spot, "hiding").fillna("park")

    bustle += rng.normal(0, 0.35, len(bustle))
    is_free = is_built & ~is_hot_spot
    level = block_groups["use"].mask(is_hot_spot, "hot spot")
    for name, members in bustle[is_free].groupby(kind):
        if name == "hiding":
            level[members.index] = members.groupby(tract).transform(_by_rank, HIDING_MIX)
        else:
            level[members.index] = _by_rank(members, TRACT_KINDS[str(name)].mix)
    return block_groups.assign(kind=kind, level=level)


def yearly_densities(block_groups: gpd.GeoDataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Each block group's expected density before citywide trends, with a column a year."""
    levels = LEVELS | {"park": Level(PARK_DENSITY, 0), "reservoir": Level(0, 0), "harbour": Level(0, 0)}
    typical, spread = np.array([levels[name] for name in block_groups["level"]]).T
    usual = typical * rng.lognormal(0, spread)
    densities = pd.DataFrame({year: usual * rng.lognormal(0, 0.03, len(usual)) for year in plan.YEARS})
    progress = np.linspace(-0.5, 0.5, len(plan.YEARS))
    for number, site in enumerate(plan.HOT_SPOT_SITES):
        cool_years = [year for year in plan.YEARS if not site.first_year <= year <= site.last_year]
        densities.loc[block_groups["site"] == number, cool_years] = LEVELS["ordinary"].density
        densities.loc[block_groups["site"] == number] *= site.growth**progress
    densities.loc[block_groups["tract"] == rising_tract(block_groups)] *= plan.RISING_GROWTH**progress
    return densities


def rising_tract(block_groups: gpd.GeoDataFrame) -> str:
    residential = block_groups[block_groups["kind"] == "residential"]
    return str(residential["tract"][residential.distance(plan.RISING_PLACE).idxmin()])


def _by_rank(scores: pd.Series, shares: dict[str, float]) -> pd.Series:
    """Give the first name to the lowest scores, and so on up, in the given shares."""
    quantiles = (scores.rank() - 0.5) / len(scores)
    positions = np.cumsum(list(shares.values())).searchsorted(quantiles)
    return pd.Series(np.array(list(shares))[positions], index=scores.index)
