"""What is changing, in plain sentences."""

from typing import Any

import pandas as pd

from nhdp.analysis.trend_classes import (
    FADING,
    GROWING,
    LEAST_CHANGE,
    LIKELY,
    NEIGHBOURS,
    NEW,
    NONE,
    PERSISTENT,
    RISING,
    SURE_CHANGE,
)
from nhdp.analysis.trends import Trends
from nhdp.geo.names import Level
from nhdp.views.text.figures import (
    ESTIMATES_WITHHELD,
    WITHHELD,
    expected_count,
    expected_incidents,
    reported_counts,
    reported_incidents,
    titled_with_unit,
    with_unit,
)
from nhdp.views.text.places import called, perhaps_changing
from nhdp.wording import chance, rounded, to_three_figures

MEANINGS = {
    PERSISTENT: "It was hot before and is hot now, and its share has held.",
    GROWING: "It is hot, and its share has risen.",
    NEW: "It was not hot before. Its share has risen, and it is hot now.",
    RISING: "Its share has risen, but it is not hot.",
    FADING: "It was hot before, and its share has fallen.",
    NONE: "It is not hot and not clearly rising, or the data can't tell.",
}
_WORTH_TELLING = 0.05  # a gap between two chances


def trend_findings(trends: Trends) -> list[str]:
    sentences = [_city(trends), hot_spots_in_brief(trends), *_largest_changes(trends), _forecast(trends)]
    return list(filter(None, sentences))


def how_trends_are_found(trends: Trends) -> str:
    densities = trends.densities
    line = trends.hot_line("fine")
    return (
        f"Each area is compared with the whole map, today and in {trends.before_name}, so the city's own "
        f"rise, fall and seasons don't count. A {densities.geography.names.fine} is hot from "
        f"{line:.2g} times the average, which today is from {rounded(line * trends.today)} "
        f"{densities.unit}. A share has risen or fallen if it has changed by a factor of {LEAST_CHANGE:g}, "
        f"with a chance of {SURE_CHANGE:.0%} or more. No area gets a trend that its own counts contradict. "
        "A trend's chance is that of its whole meaning. So an area that is surely hot has a low chance of "
        "being persistent if it may also be growing or fading."
    )


def area_trend(trends: Trends, level: Level, position: int) -> list[str]:
    """What stands behind one area's class, in paragraphs."""
    unit = trends.units(level).iloc[position]
    latest = trends.latest(level).iloc[position]
    had = f"It had {reported_incidents(latest)} in {trends.latest_name}."
    if pd.isna(unit["now"]):
        return [f"{had} {ESTIMATES_WITHHELD}"]
    rate = (
        f"{had} With chance taken out, it now has "
        f"{expected_incidents(unit['now_a_year'])} a year, which is "
        f"{with_unit(unit['now'], trends.densities)}. With the share of the incidents that it had in "
        f"{trends.before_name}, it would have {expected_incidents(unit['before_a_year'])} a year."
    )
    return list(filter(None, [_where_the_doubt_is(unit), rate, _direction(trends, level, position)]))


def _where_the_doubt_is(unit: pd.Series) -> str:
    """Which part of an area's class is in doubt, or nothing.

    A class's chance is that of its whole meaning, of which the main part can be far surer.
    """
    if unit["trend"] == PERSISTENT and unit["hot_throughout"] - unit["trend_chance"] >= _WORTH_TELLING:
        way = "growing" if unit["change"] > 0 else "fading"
        return (
            f"The chance that it was hot before and is hot now is {chance(unit['hot_throughout'])}. The "
            f"doubt is whether its share has held, since it may be {way}."
        )
    has_risen = unit["trend"] in (RISING, NEW, GROWING)
    if has_risen and unit["clearly_risen"] - unit["trend_chance"] >= _WORTH_TELLING:
        return (
            f"The chance that its share has risen by {LEAST_CHANGE - 1:.0%} or more is "
            f"{chance(unit['clearly_risen'])}. The rest of the doubt is how hot it is, or was."
        )
    return ""


def _direction(trends: Trends, level: Level, position: int) -> str:
    """The chance of a rise. Where that is borrowed, the area's own counts come first."""
    unit = trends.units(level).iloc[position]
    rising = f"chance that its share has risen by any amount is {chance(unit['chance_rising'])}."
    if unit["trend_evidence"] != NEIGHBOURS:
        return f"The {rising}"
    first, second = (
        reported_incidents(trends.reported(level, half).iloc[position])
        for half in (trends.history.first_half, trends.second_half)
    )
    return (
        f"Its own counts are not enough to show a change: it had {first} in {trends.before_name}, and "
        f"{second} in {trends.calendar.describe(trends.second_half)}. The evidence is mostly its "
        f"neighbours'. On that evidence, the {rising}"
    )


def area_forecast(trends: Trends, level: Level, position: int) -> str:
    unit = trends.units(level).iloc[position]
    densities = trends.densities
    return (
        f"For {trends.calendar.next_name}, expect {expected_incidents(unit['forecast_count'])}, with a 90% "
        f"interval of {unit['forecast_count_lower']:,.0f} to {unit['forecast_count_upper']:,.0f}. That is a "
        f"{densities.quantity} of {with_unit(unit['forecast'], densities)}."
    )


def column_titles(trends: Trends) -> dict[str, str]:
    """The titles of the ranked table's columns, on the page and in the report."""
    densities = trends.densities
    return {
        "trend_in_words": "Trend",
        "trend_chance": "Chance",
        "count": f"Incidents in {trends.latest_name}",
        "extra": "Change, incidents a year",
        "change": "In its share",
        "trend_evidence": "Evidence",
        "forecast_count": f"Incidents, {trends.calendar.next_name} forecast",
        "now": titled_with_unit("Today", densities),
    }


def ranked_in_words(trends: Trends, level: Level) -> pd.DataFrame:
    """``Trends.ranked`` as text, with ``name``, ``id``, ``trend`` and the columns that have titles."""
    ranked = trends.ranked(level)
    return ranked[["name", "id", "trend"]].assign(
        trend_in_words=[_in_brief(unit) for unit in ranked.to_dict("records")],
        trend_chance=ranked["trend_chance"].map(chance),
        count=reported_counts(ranked),
        extra=ranked["extra"].map(_signed, na_action="ignore").fillna(WITHHELD),
        change=ranked["change"].map(change_in_words),
        trend_evidence=ranked["trend_evidence"],
        forecast_count=ranked["forecast_count"].map(expected_count),
        now=ranked["now"].map(rounded, na_action="ignore").fillna(WITHHELD),
    )


def _in_brief(unit: dict[str, Any]) -> str:
    perhaps = perhaps_changing(unit)
    return f"Persistent{perhaps}" if perhaps else str(unit["trend"])


def _signed(count: float) -> str:
    if abs(count) < 0.05:
        return "0"
    size = f"{abs(count):.1f}" if abs(count) < 9.95 else to_three_figures(abs(count))
    return f"{'+' if count > 0 else '−'}{size}"


def change_in_words(change: float) -> str:
    if abs(change) < 0.005:
        return "0%"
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
    table = trends.units("fine")
    found = table["trend"].value_counts()
    names = trends.densities.geography.names
    kinds = [
        f"{found[kind]:,} {kind.split()[0].lower()}"
        for kind in (PERSISTENT, GROWING, NEW, FADING)
        if kind in found
    ]
    spots = " and ".join(filter(None, [", ".join(kinds[:-1]), *kinds[-1:]]))
    if kinds:
        opening = f"Hot spots among the {names.fine_plural}: {spots}."
    else:
        opening = f"No {names.fine} is clearly a hot spot."
    is_unsettled = (table["trend"] == PERSISTENT) & (table["trend_chance"] < LIKELY)
    if unsettled := int(is_unsettled.sum()):
        opening += f" Of the persistent ones, {unsettled:,} may be growing or fading."
    if RISING in found:
        return f"{opening} Rising but not hot: {found[RISING]:,}."
    if found.index.isin([GROWING, NEW, FADING]).any():
        return opening
    return f"{opening} No area has clearly risen against the rest, and no hot spot has clearly faded."


def _largest_changes(trends: Trends) -> list[str]:
    ranked = trends.ranked("fine").dropna(subset="extra")
    rises = ranked[ranked["trend"].isin([NEW, GROWING, RISING])]
    falls = ranked[ranked["trend"] == FADING]
    return [
        _one_change(trends, f"The largest {word} is in", rows.iloc[0])
        for word, rows in (("rise", rises), ("fall of a hot spot", falls))
        if len(rows)
    ]


def _one_change(trends: Trends, opening: str, unit: pd.Series) -> str:
    more = "more" if unit["extra"] > 0 else "fewer"
    borrowed = " The evidence is mostly its neighbours'." if unit["trend_evidence"] == NEIGHBOURS else ""
    return (
        f"{opening} {called(unit, trends.densities.geography.names.fine)}, with "
        f"{expected_incidents(abs(unit['extra']))} a year {more} than its earlier share would give. Its "
        f"trend is “{unit['trend']}”, with a chance of {chance(unit['trend_chance'])}.{borrowed}"
    )


def _forecast(trends: Trends) -> str:
    expected, lower, upper = map(to_three_figures, trends.city_forecast())
    return (
        f"For {trends.calendar.next_name}, expect about {expected} incidents on the whole map, with a 90% "
        f"interval of {lower} to {upper}."
    )
