"""Areas and zones, by name."""

import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd

from nhdp.analysis.habits import MOSTLY
from nhdp.analysis.results import Analysis
from nhdp.analysis.trend_classes import LIKELY, NEIGHBOURS, NONE, PERSISTENT
from nhdp.analysis.trends import trends_of
from nhdp.analysis.zones import zones_of
from nhdp.views.text.figures import reported_incidents, with_unit
from nhdp.wording import chance, counted, listed

ONE_ADDRESS = "Mostly one address"
WHY_ONE_POINT = "That can be a shop or a station, or a stand-in for unknown addresses."
_NAMED_AFTER_THE_FIRST = 2  # zones
_LONGEST_IN_KEY = 58  # characters of a zone's name


def called(unit: pd.Series, kind: str) -> str:
    """What a sentence calls an area: its name, with the id beside it."""
    by_id = f"{kind} {listed([unit['id']])}"
    return f"{unit['name']} ({by_id})" if unit["name"] not in ("", unit["id"]) else by_id


def name_of_period(analysis: Analysis) -> str:
    """The name of the period that the counts are for.

    It is that of the areas' tables, which for a history is only the latest. It can be unknown.
    """
    if trends := trends_of(analysis):
        return trends.latest_name
    return analysis.densities.period.in_brief() if analysis.densities.has_period else ""


def period_of_counts(analysis: Analysis) -> str:
    """The period's name as it follows a count in a sentence, or nothing."""
    return f" in {name}" if (name := name_of_period(analysis)) else ""


def at_one_point(share: float) -> str:
    """A remark that most incidents are at one point, or nothing if they aren't."""
    if share >= MOSTLY:
        return f"{share:.0%} of its incidents were recorded at one point. {WHY_ONE_POINT}"
    return ""


def zone_findings(analysis: Analysis) -> list[str]:
    if (zones := zones_of(analysis).table).empty:
        return []
    first = zones.iloc[0]
    others = zones.iloc[1 : 1 + _NAMED_AFTER_THE_FIRST]
    if len(zones) == 1:
        opening = "The one zone that stands out is"
    elif analysis.densities.has_counts:
        opening = "The busiest zone is"
    else:
        opening = "The largest high zone is"
    sentences = [
        f"{opening} {first['name']}. It has {zone_size(analysis, first)}. {zone_level(analysis, first)} "
        f"{at_one_point(first['point_share'])}".strip()
    ]
    if len(others):
        names = [
            f"{name} ({ONE_ADDRESS.lower()})" if is_one else name
            for name, is_one in others[["name", "one_address"]].to_numpy()
        ]
        land = f"{zones['land_share'].sum():.1%} of the land"
        if analysis.densities.has_counts and zones["incident_share"].notna().all():
            together = f"hold {zones['incident_share'].sum():.1%} of the incidents on {land}"
        else:
            together = f"cover {land}"
        sentences.append(
            f"Next {'come' if len(names) > 1 else 'comes'} {', and then '.join(names)}. The {len(zones):,} "
            f"zones together {together}."
        )
    return sentences


def zone_key(analysis: Analysis) -> list[str]:
    """A short line for each zone."""
    zones = zones_of(analysis).table
    lines = []
    for name, ratio in zones[["name", "ratio"]].to_numpy():
        line = _cut_short(name)
        if pd.notna(ratio):
            line += f" ({times(ratio)}×)"
        lines.append(line)
    return lines


def _cut_short(name: str) -> str:
    first, *rest = textwrap.wrap(name, _LONGEST_IN_KEY) or [""]
    return f"{first.removesuffix(' and')}…" if rest else first


def zone_size(analysis: Analysis, zone: pd.Series) -> str:
    areas = counted(zone["areas"], analysis.names.fine)
    land = f"{share_in_words(zone['land_share'])} of the land"
    if not analysis.densities.has_counts:
        return f"{areas}, on {land}"
    densities = analysis.densities
    when = f" ({densities.period.in_brief()})" if densities.has_period else ""
    size = f"{reported_incidents(zone)} in {areas}{when}"
    if pd.isna(zone["incident_share"]):
        return f"{size}, on {land}"
    return f"{size}, which is {share_in_words(zone['incident_share'])} of the incidents on {land}"


def zone_count(zone: pd.Series) -> str:
    """A zone's count for a table, as its sentence gives it."""
    return reported_incidents(zone).rpartition(" ")[0]


def zone_level(analysis: Analysis, zone: pd.Series) -> str:
    if pd.isna(zone["density"]):  # it is withheld
        return ""
    its = "With chance taken out, its" if analysis.family.estimates_areas else "Its"
    opening = f"{its} {analysis.densities.quantity}{' today' if analysis.is_of_today else ''} is"
    if pd.isna(zone["ratio"]):
        return f"{opening} {with_unit(zone['density'], analysis.densities)}."
    interval = f", with a 90% interval of {ratio_range(zone)}" if pd.notna(zone["ratio_lower"]) else ""
    is_elsewhere = zone["peak"] and _streets(zone["peak"]) != _streets(zone["name"])
    peak = f" Its peak is at {zone['peak']}." if is_elsewhere else ""
    return f"{opening} {times(zone['ratio'])} times the average{interval}.{peak}"


def _streets(name: str) -> set[str]:
    return set(name.partition(",")[0].split(" & "))


def trend_in_words(place: pd.Series | Mapping[str, Any]) -> str:
    """The class of an area or a zone with its chance, and what a reader could otherwise miss."""
    trend = place["trend"]
    if trend in ("", NONE):
        return str(trend)
    words = f"{trend} ({chance(place['trend_chance'])})"
    if trend == PERSISTENT:
        return words + perhaps_changing(place)
    return f"{words}, mostly on its neighbours' evidence" if place["trend_evidence"] == NEIGHBOURS else words


def perhaps_changing(place: pd.Series | Mapping[str, Any]) -> str:
    """Words to follow the class of a persistent hot spot whose share has more likely changed than held."""
    if place["trend"] != PERSISTENT or place["trend_chance"] >= LIKELY:
        return ""
    return ", perhaps growing" if place["change"] > 0 else ", perhaps fading"


def zone_details(zone: pd.Series) -> dict[str, str]:
    """What is known of a zone's trend and habits, by label."""
    details = {
        "Trend": trend_in_words(zone),
        "Main offences": zone["offences"],
        "Busiest days": zone["days"],
        "Busiest hours": zone["hours"],
    }
    if zone["one_address_areas"] and not zone["one_address"]:
        details[ONE_ADDRESS] = f"{zone['one_address_areas']:,} of its areas"
    return {label: text for label, text in details.items() if text}


def ratio_range(zone: pd.Series) -> str:
    return f"{times(zone['ratio_lower'])} to {times(zone['ratio_upper'])}"


def times(ratio: float) -> str:
    return f"{ratio:,.1f}"


def share_in_words(share: float) -> str:
    if pd.isna(share):
        return ""
    if share >= 0.00095:
        return f"{share:.1%}"
    return f"{share:.2%}" if share >= 0.0001 else "under 0.01%"
