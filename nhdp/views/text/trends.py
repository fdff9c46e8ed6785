"""What is changing, in plain sentences."""

import pandas as pd

from nhdp.analysis.trends import (
    FADING,
    GROWING,
    LEAST_CHANGE,
    NEW,
    NONE,
    PERSISTENT,
    RISING,
    SURE_CHANGE,
    Trends,
)
from nhdp.views.text.places import called
from nhdp.wording import chance, counted, rounded

MEANINGS = {
    PERSISTENT: "It was hot before and is hot now, with no clear change.",
    GROWING: "It is hot, and its share has risen.",
    NEW: "It was not hot before. Its share has risen, and it is hot now.",
    RISING: "Its share has risen, but it is not hot.",
    FADING: "It was hot before, and its share has fallen.",
    NONE: "It is not hot and not clearly rising, or the data can't tell.",
}


def trend_findings(trends: Trends) -> list[str]:
    sentences = [_city(trends), hot_spots_in_brief(trends), *_largest_changes(trends), _forecast(trends)]
    return list(filter(None, sentences))


def how_trends_are_found(trends: Trends) -> str:
    densities, line = trends.densities, trends.hot_line("fine")
    return (
        f"Each area is compared with the whole map, today and in {trends.before_name}, so the city's own "
        f"rise, fall and seasons don't count. A {densities.geography.names.fine} is hot from "
        f"{line:.2g} times the average, which today is from {rounded(line * trends.today)} "
        f"{densities.unit}. A share has risen or fallen if it has changed by a factor of {LEAST_CHANGE:g}, "
        f"with a chance of {SURE_CHANGE:.0%} or more."
    )


def change_in_words(change: float) -> str:
    return f"×{1 + change:.1f}" if change >= 1 else f"{change:+.0%}".replace("-", "−")


def _city(trends: Trends) -> str:
    if not (change := trends.city_change()):
        return (
            "The records don't span two whole years, so they can't tell the city's own trend from its "
            "seasons."
        )
    if not change.is_clear or abs(change.factor - 1) < 0.01:
        return f"Over the whole map, there is no clear change from {change.earlier} to {change.later}."
    way = "more" if change.factor > 1 else "fewer"
    return (
        f"The whole map had {abs(change.factor - 1):.0%} {way} incidents in {change.later} than in "
        f"{change.earlier}."
    )


def hot_spots_in_brief(trends: Trends) -> str:
    found, names = trends.units("fine")["trend"].value_counts(), trends.densities.geography.names
    kinds = [
        f"{found[kind]:,} {kind.split()[0].lower()}"
        for kind in (PERSISTENT, GROWING, NEW, FADING)
        if kind in found
    ]
    spots = " and ".join(filter(None, [", ".join(kinds[:-1]), *kinds[-1:]]))
    opening = (
        f"Hot spots among the {names.fine_plural}: {spots}."
        if kinds
        else f"No {names.fine} is clearly a hot spot."
    )
    if RISING in found:
        return f"{opening} Rising but not hot: {found[RISING]:,}."
    if found.index.isin([GROWING, NEW, FADING]).any():
        return opening
    return f"{opening} No area has clearly risen against the rest, and no hot spot has clearly faded."


def _largest_changes(trends: Trends) -> list[str]:
    ranked = trends.ranked("fine")
    rises, falls = ranked[ranked["trend"].isin([NEW, GROWING, RISING])], ranked[ranked["trend"] == FADING]
    return [
        _one_change(trends, f"The largest {word} is in", rows.iloc[0])
        for word, rows in (("rise", rises), ("fall of a hot spot", falls))
        if len(rows)
    ]


def _one_change(trends: Trends, opening: str, unit: pd.Series) -> str:
    extra = abs(unit["extra"])
    incidents = counted(round(extra), "incident") if extra >= 0.95 else f"{extra:.1g} incidents"
    return (
        f"{opening} {called(unit, trends.densities.geography.names.fine)}, with about {incidents} "
        f"a year {'more' if unit['extra'] > 0 else 'fewer'} than its earlier share would give. Its trend is "
        f"“{unit['trend']}”, with a chance of {chance(unit['trend_chance'])}."
    )


def _forecast(trends: Trends) -> str:
    expected, lower, upper = (f"{float(f'{each:.3g}'):,.0f}" for each in trends.city_forecast())
    return (
        f"For {trends.calendar.next_name}, expect about {expected} incidents, with a 90% interval of "
        f"{lower} to {upper}."
    )
