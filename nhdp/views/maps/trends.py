"""The layers that show what is changing."""

from dataclasses import replace

import numpy as np

from nhdp.analysis.trend_classes import NEIGHBOURS, PERSISTENT, TRENDS
from nhdp.analysis.trends import Trends
from nhdp.geo.names import Level
from nhdp.views.maps.density import LEVELS, blanked
from nhdp.views.maps.scales import NEUTRAL, Scale, class_scale, density_scale, direction_scale, share_scale
from nhdp.views.maps.sheet import MapLayer, MapSheet, Panel, Units
from nhdp.views.text.figures import expected_count, expected_incidents, reported_counts, with_unit
from nhdp.views.text.places import trend_in_words
from nhdp.views.text.trends import change_in_words
from nhdp.wording import chance

# Cool for fading, warm for the three that rise, and dark for what stays. They differ in lightness too.
TREND_COLOURS = dict(
    zip(TRENDS, (NEUTRAL, "#5aa5dc", "#fcd27a", "#f57f20", "#c8102e", "#4b3a7a"), strict=True)
)


def trend_sheet(trends: Trends, note: str = "") -> MapSheet:
    kinds = trend_layer(trends)
    sure = share_scale("Chance of its trend")
    rising = direction_scale("Chance of rising")
    forecast = density_scale(trends.units("fine")["forecast"], trends.densities.unit, "Forecast")
    layers = [
        kinds,
        MapLayer(
            "Chance of the trend",
            [*kinds.panels, *_row(trends, "Chance by {}", "trend_chance", sure)],
            "The green maps give the chance that each trend is right.",
            address="how-sure",
        ),
        MapLayer(
            "Chance of rising",
            _row(trends, "Chance of rising, by {}", "chance_rising", rising),
            f"The chance that an area's share of the incidents is higher than in {trends.before_name}, by "
            "any amount.",
        ),
        through_time_layer(trends),
        MapLayer(
            "Forecast",
            _row(trends, f"Forecast by {{}}, {trends.calendar.next_name}", "forecast", forecast),
            f"The {trends.densities.quantity} to expect in {trends.calendar.next_name}. Point at an area "
            "for its number of incidents.",
        ),
    ]
    fine, coarse = (
        Units(_name(trends, level), trends.units(level)["id"].tolist(), trend_facts(trends, level))
        for level in LEVELS[::-1]
    )
    return MapSheet(trends.densities.geography, fine, coarse, layers, note)


def with_trends(sheet: MapSheet, trends: Trends) -> MapSheet:
    """The sheet of a run's clusters, with two layers of its trends, and each area's in its tooltip."""
    fine, coarse = (
        replace(sheet.units(level), facts={**sheet.units(level).facts, "Trend": trend_names(trends, level)})
        for level in LEVELS[::-1]
    )
    layers = [*sheet.layers, trend_layer(trends), through_time_layer(trends)]
    return replace(sheet, fine=fine, coarse=coarse, layers=layers)


def trend_layer(trends: Trends) -> MapLayer:
    scale = class_scale("Trend", TRENDS, list(TREND_COLOURS.values()), ())
    panels = [
        Panel(
            f"Trends by {_name(trends, level)}", level, trends.units(level)["trend"].map(TRENDS.index), scale
        )
        for level in LEVELS
    ]
    return MapLayer(
        "Trends", panels, f"Each area's share of the incidents today, against {trends.before_name}."
    )


def through_time_layer(trends: Trends) -> MapLayer:
    past = {level: trends.past(level) for level in LEVELS}
    quantity = trends.densities.quantity
    scale = density_scale(np.fmax.reduce(past["fine"]), trends.densities.unit, quantity.capitalize())
    panels = [
        Panel(f"Estimate by {_name(trends, level)}", level, frames[-1], scale, frames=frames)
        for level, frames in past.items()
    ]
    caption = (
        f"Each area's estimated {quantity}, {trends.calendar.every} by {trends.calendar.every}, on one scale."
    )
    return MapLayer("Through time", panels, caption, moments=trends.calendar.labels)


def trend_names(trends: Trends, level: Level) -> list[str]:
    table = trends.units(level)[["trend", "trend_chance", "change", "trend_evidence"]]
    return list(map(trend_in_words, table.to_dict("records")))


def trend_facts(trends: Trends, level: Level) -> dict[str, list[str]]:
    table = trends.units(level)
    densities = trends.densities
    quantity = densities.quantity
    coming = trends.calendar.next_name
    is_persistent = table["trend"] == PERSISTENT
    sources = table["trend_evidence"].map({NEIGHBOURS: ", mostly on its neighbours' evidence"}).fillna("")
    facts = {
        "Trend": trend_names(trends, level),
        "Chance it has stayed hot": table["hot_throughout"].map(chance).where(is_persistent, "").tolist(),
        f"Incidents, {trends.latest_name}": reported_counts(trends.latest(level)),
    }
    estimates = {
        "Estimate today": [f"{expected_incidents(count)} a year" for count in table["now_a_year"]],
        f"{quantity.capitalize()} today": [with_unit(density, densities) for density in table["now"]],
        "Change in its share": list(map(change_in_words, table["change"])),
        "Chance of any rise": (table["chance_rising"].map(chance) + sources).tolist(),
        f"Incidents expected in {coming}": list(map(expected_count, table["forecast_count"])),
        "Their 90% interval": [
            f"{lower:,.0f} to {upper:,.0f} incidents"
            for lower, upper in table[["forecast_count_lower", "forecast_count_upper"]].to_numpy()
        ],
        f"Their {quantity}": [with_unit(density, densities) for density in table["forecast"]],
    }
    return facts | blanked(estimates, table["now"].isna().to_numpy())


def _row(trends: Trends, title: str, column: str, scale: Scale) -> list[Panel]:
    """A panel of this column for each level.

    An area with no trend has no chance of it, and gets the palest colour.
    """
    return [
        Panel(
            title.format(_name(trends, level)),
            level,
            trends.units(level).fillna({"trend_chance": 0})[column],
            scale,
        )
        for level in LEVELS
    ]


def _name(trends: Trends, level: Level) -> str:
    return trends.densities.geography.names.of(level)
