"""Draw synthetic incidents: where, what and when, with the flaws of a police export."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data import plan
from data.addresses import Addresses

SHARE_WITHOUT_LOCATION = 0.01
SHARE_OUTSIDE = 0.002
VIOLENT_AREAS = np.array([(700, 1500), (-2400, -1100), (3300, 800)])


class Offence(NamedTuple):
    weight: float  # about its share of all incidents
    downtown_pull: float  # each pull is the log of how much likelier the offence is there
    avenue_pull: float
    violence_pull: float
    summer_rise: float  # at the height of summer, relative to the year's mean
    weekend_rise: float
    yearly_growth: float


OFFENCES = {
    "Theft": Offence(0.32, 0.8, 0.3, -0.3, 0.14, 0.0, 0.0),
    "Vandalism": Offence(0.17, -0.1, 0.0, 0.0, 0.16, 0.2, -0.05),
    "Burglary": Offence(0.17, -0.8, -0.4, 0.0, 0.06, -0.15, -0.09),
    "Vehicle theft": Offence(0.13, -0.6, 0.0, -0.1, 0.05, 0.05, 0.09),
    "Aggravated assault": Offence(0.08, 0.0, 0.0, 0.9, 0.26, 0.35, -0.03),
    "Drug offence": Offence(0.045, 0.0, 0.4, 1.2, 0.08, -0.25, -0.07),
    "Robbery": Offence(0.035, 0.5, 0.6, 0.6, 0.12, 0.15, -0.04),
    "Homicide": Offence(0.0017, -0.4, 0.0, 1.6, 0.26, 0.35, -0.08),
}


def make_incidents(
    addresses: Addresses, block_groups: gpd.GeoDataFrame, densities: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Incidents in date order, with `incident_id`, `date`, `offence`, and `x` and `y` on the plan."""
    mix = _offence_mix(addresses.points)
    area_km2 = block_groups["ALAND"].to_numpy() / 1e6
    batches = []
    for year in plan.YEARS:
        expected = addresses.expected_incidents(densities[year].to_numpy() * area_km2)
        for (name, offence), share in zip(OFFENCES.items(), mix.T, strict=True):
            trend = (1 + offence.yearly_growth) ** (year - np.mean(plan.YEARS))
            x, y = addresses.points.repeat(rng.poisson(expected * share * trend), axis=0).T
            dates = _dates(year, offence, len(x), rng)
            batches.append(pd.DataFrame({"date": dates, "offence": name, "x": x, "y": y}))

    incidents = pd.concat(batches, ignore_index=True)
    incidents = incidents.iloc[rng.permutation(len(incidents))].sort_values(
        "date", kind="stable", ignore_index=True
    )
    incidents.insert(0, "incident_id", [f"SYNTHETIC-{row + 1:06d}" for row in incidents.index])

    luck = rng.random(len(incidents))
    incidents.loc[luck < SHARE_WITHOUT_LOCATION, ["x", "y"]] = np.nan
    is_outside = luck > 1 - SHARE_OUTSIDE
    incidents.loc[is_outside, ["x", "y"]] = _just_outside(block_groups, int(is_outside.sum()), rng)
    return incidents


def _offence_mix(points: np.ndarray) -> np.ndarray:
    """Each offence's share of the incidents at each point, as (point, offence)."""
    distance_to_violence = np.linalg.norm(points[:, None] - VIOLENT_AREAS, axis=2).min(axis=1)
    nearness = np.c_[
        np.exp(-((plan.remoteness(points) / 1.2) ** 2)),
        plan.nearness_to_avenues(points),
        np.exp(-((distance_to_violence / 1000) ** 2)),
    ]
    pulls = np.array(
        [(kind.downtown_pull, kind.avenue_pull, kind.violence_pull) for kind in OFFENCES.values()]
    )
    odds = np.exp(nearness @ pulls.T) * [kind.weight for kind in OFFENCES.values()]
    return odds / odds.sum(axis=1, keepdims=True)


def _dates(year: int, offence: Offence, count: int, rng: np.random.Generator) -> np.ndarray:
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 205) / len(days))  # highest in late July
    odds = (1 + offence.summer_rise * season) * (1 + offence.weekend_rise * (days.day_of_week >= 5))
    return rng.choice(days.to_numpy(), count, p=odds / odds.sum())


def _just_outside(block_groups: gpd.GeoDataFrame, count: int, rng: np.random.Generator) -> np.ndarray:
    """Points on dry land, 50 to 600 m beyond the city."""
    city = shapely.coverage_union_all(block_groups.geometry.to_numpy())
    fringe = city.buffer(600) - city.buffer(50) - plan.BAY.buffer(200) - plan.RIVER.buffer(200)
    points = rng.uniform(fringe.bounds[:2], fringe.bounds[2:], (50 * count, 2))
    return points[shapely.contains_xy(fringe, *points.T)][:count]
