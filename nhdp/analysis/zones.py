"""Zones: the touching areas of the top clusters, joined into a few places that someone can act on."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse, special

from nhdp.analysis.reported import withheld_ranges
from nhdp.geo import Densities
from nhdp.geo.periods import Period
from nhdp.geo.places.naming import group_names
from nhdp.geo.places.streets import titled
from nhdp.model.result import INTERVAL, central_interval

if TYPE_CHECKING:
    from nhdp.analysis.results import Analysis

COLUMNS = (
    "zone",
    "name",
    "areas",
    "busiest_id",
    "count",
    "area_km2",
    "incident_share",
    "land_share",
    "density",
    "ratio",
    "ratio_lower",
    "ratio_upper",
    "trend",
    "trend_chance",
    "offences",
    "days",
    "hours",
    "point_share",
    "one_address",
)
_FOR_PAGES = ("point_id", "peak", "one_address_areas", "count_low", "count_high", "change", "trend_evidence")
# Each of these would give a withheld count away.
_OF_THE_COUNT = ["count", "incident_share", "density", "ratio", "ratio_lower", "ratio_upper"]
_WIDE = 10  # areas, from which one corner can't name all of a zone
MOSTLY = 0.5  # of the incidents at one point
_FEWEST_AT_A_POINT = 10
_FEWEST_TO_DESCRIBE = 30
FEWEST_FOR_A_SHARE = 5  # incidents of an offence, day or hour; a share of fewer would describe single reports
_OFFENCES_NAMED = 3
_HOURS_TOGETHER = 6
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FEWEST_WEEKS = 4  # or one odd day would seem a habit
_PEAK = 1.15  # how far above an even share a stretch of time must be, beyond chance


def zone_numbers(is_high: np.ndarray, neighbours: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each fine unit's zone, from 1 for the heaviest, or 0."""
    pairs = neighbours[is_high[neighbours].all(axis=1)]
    links = sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(len(is_high),) * 2)
    parts = pd.factorize(sparse.csgraph.connected_components(links, directed=False)[1][is_high])[0]
    numbers = np.zeros(len(is_high), int)
    numbers[is_high] = np.argsort(np.argsort(-np.bincount(parts, weights[is_high]), kind="stable"))[parts] + 1
    return numbers


def zone_table(analysis: "Analysis") -> pd.DataFrame:
    """A row for each zone. Counts and shares are as reported over the whole period."""
    densities = analysis.densities
    numbers = analysis.zone_of
    if not numbers.any():
        return pd.DataFrame(columns=[*COLUMNS, *_FOR_PAGES])
    members = [np.flatnonzero(numbers == zone) for zone in range(1, numbers.max() + 1)]
    fine = densities.fine
    exposure = densities.exposure.to_numpy()
    weights = np.column_stack(
        [(numbers == zone + 1) * exposure / exposure[each].sum() for zone, each in enumerate(members)]
    )
    expected = analysis.fine["value"].to_numpy() * exposure
    ids = fine["id"].to_numpy()
    table = (
        fine[["count", "area_km2"]]
        .groupby(numbers)
        .sum(min_count=1)
        .drop(0, errors="ignore")
        .reset_index(names="zone")
    )
    units = analysis.fine
    zone_of = pd.Series(numbers, ids)[numbers > 0]
    names = group_names(
        densities.geography.places, densities.geography.parent_of, zone_of, pd.Series(expected, ids), most=2
    )
    busiest = [ids[each[expected[each].argmax()]] for each in members]
    table = table.assign(
        name=[names[zone] or f"Around {analysis.names.fine} {id}" for zone, id in enumerate(busiest, 1)],
        areas=list(map(len, members)),
        busiest_id=busiest,
        peak=[units["name"][units["value"][each].idxmax()] if len(each) >= _WIDE else "" for each in members],
        one_address_areas=[int((units["point_share"][each] >= MOSTLY).sum()) for each in members],
        incident_share=table["count"] / (fine["count"].sum() or 1),
        land_share=table["area_km2"] / fine["area_km2"].sum(),
        density=analysis.fine["value"].to_numpy() @ weights,
    )
    table["ratio"] = table["density"] / analysis.average if fine["density"].min() >= 0 else np.nan
    table["ratio_lower"], table["ratio_upper"] = _ratio_interval(analysis, table, weights)
    no_trend = {"trend": "", "trend_chance": np.nan, "change": np.nan, "trend_evidence": ""}
    table = table.assign(**(analysis.trends.of_groups(weights) if analysis.trends else no_trend))
    described = [
        _describe(densities, each, count) for each, count in zip(members, table["count"], strict=True)
    ]
    low, high = withheld_ranges(analysis.counts, numbers, densities.smallest)
    table = table.assign(count_low=low[1:], count_high=high[1:])
    table.loc[table["count_low"].notna(), _OF_THE_COUNT] = np.nan
    return pd.concat([table, pd.DataFrame(described)], axis=1)[[*COLUMNS, *_FOR_PAGES]]


def point_shares(densities: Densities) -> np.ndarray:
    """Of each fine unit's incidents, those at its busiest point. It is 0 where they are few."""
    counts = densities.fine["count"].to_numpy()
    profile = densities.profile
    at_point = profile.at_points[:, 0] if profile else np.zeros(len(counts))
    is_many = at_point >= max(_FEWEST_AT_A_POINT, densities.smallest)
    return np.minimum(np.divide(at_point, counts, out=np.zeros(len(counts)), where=is_many), 1)


def peak_stretch(counts: np.ndarray, length: int) -> tuple[int, float] | None:
    """The start and share of the busiest stretch of a cycle, if it is clearly above an even share."""
    if (total := counts.sum()) < _FEWEST_TO_DESCRIBE:
        return None
    shares = sum(np.roll(counts, -step) for step in range(length)) / total
    even = length / len(counts)
    is_clear = shares.max() >= max(_PEAK * even, even + 3 * np.sqrt(even * (1 - even) / total))
    return (int(shares.argmax()), float(shares.max())) if is_clear else None


def _ratio_interval(
    analysis: "Analysis", table: pd.DataFrame, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    if analysis.family.estimates_areas:
        draws = analysis.density_draws("fine")
        return central_interval(
            draws @ weights / np.average(draws, axis=1, weights=analysis.densities.exposure)[:, None]
        )
    # The paper's model knows only a cluster's level, so this is the Poisson interval of the zone's own count.
    counts = table["count"].to_numpy()
    tail = (1 - INTERVAL) / 2
    lower = special.gammaincinv(counts, tail)
    upper = special.gammaincinv(counts + 1, 1 - tail)
    return table["ratio"].to_numpy() * lower / counts, table["ratio"].to_numpy() * upper / counts


def _describe(densities: Densities, members: np.ndarray, count: float) -> dict[str, object]:
    if (profile := densities.profile) is None:
        return dict.fromkeys(("offences", "days", "hours", "point_id"), "") | {
            "point_share": np.nan,
            "one_address": 0,
        }
    offences, weekdays, hours = (
        part[members].sum(axis=0) for part in (profile.offences, profile.weekdays, profile.hours)
    )
    commonest = np.argsort(-offences, kind="stable")[
        : _OFFENCES_NAMED * int(offences.sum() >= _FEWEST_TO_DESCRIBE)
    ]
    at_points = np.bincount(profile.points[members].ravel(), profile.at_points[members].ravel())
    is_many = at_points.max() >= max(_FEWEST_AT_A_POINT, densities.smallest)
    share = min(at_points.max() / count, 1.0) if is_many else 0.0
    fewest = max(FEWEST_FOR_A_SHARE, densities.smallest)
    leading = profile.at_points[members, 0] * (profile.points[members, 0] == at_points.argmax())
    return {
        "offences": ", ".join(
            f"{titled(str(profile.offence_names[each]))} ({offences[each] / offences.sum():.0%})"
            for each in commonest
            if offences[each] >= max(0.05 * offences.sum(), fewest)
        ),
        "days": busiest_days(weekdays, densities.period, fewest),
        "hours": _hours(hours, fewest),
        "point_share": share,
        "one_address": int(share >= MOSTLY),
        "point_id": densities.fine["id"].iloc[members[leading.argmax()]],
    }


def busiest_days(counts: np.ndarray, period: Period, fewest: int = FEWEST_FOR_A_SHARE) -> str:
    """A month has five of some weekdays and four of others, which must not make a peak."""
    occurrences = np.bincount(pd.date_range(*period).day_of_week, minlength=7)
    if counts.sum() < _FEWEST_TO_DESCRIBE or occurrences.min() < _FEWEST_WEEKS:
        return ""
    if not (peak := peak_stretch(counts * occurrences.mean() / occurrences, 2)):
        return "no clear peak"
    first = peak[0]
    second = (peak[0] + 1) % 7
    busiest = counts[first] + counts[second]
    return f"{_DAYS[first]} and {_DAYS[second]} ({busiest / counts.sum():.0%})" if busiest >= fewest else ""


def _hours(counts: np.ndarray, fewest: int) -> str:
    if not (peak := peak_stretch(counts, _HOURS_TOGETHER)):
        return "no clear peak" if counts.sum() >= _FEWEST_TO_DESCRIBE else ""
    start, share = peak
    if share * counts.sum() < fewest:
        return ""
    return f"{start:02}:00 to {(start + _HOURS_TOGETHER) % 24:02}:00 ({share:.0%})"
