"""The answer to "what is changing?"."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nhdp.analysis.disclosure import for_sharing
from nhdp.analysis.results import Analysis
from nhdp.analysis.trend_classes import NONE
from nhdp.analysis.trends import Trends, trends_of
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.blocks import (
    AreaStory,
    Block,
    Cell,
    Chart,
    Column,
    Listing,
    Maps,
    Paragraph,
    Picture,
    Section,
    Sentences,
)
from nhdp.views.maps import MapSheet
from nhdp.views.maps.run import badge
from nhdp.views.maps.trends import TREND_COLOURS, trend_sheet
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.views.text.figures import expected_count, reported_counts, titled_with_unit
from nhdp.views.text.settings import setting_title
from nhdp.views.text.trends import (
    MEANINGS,
    area_forecast,
    area_trend,
    column_titles,
    hot_spots_in_brief,
    how_trends_are_found,
    ranked_in_words,
    trend_findings,
)
from nhdp.wording import chance, plural, rounded, sentence_case

LAYERS = ("trends", "how-sure", "chance-of-rising", "through-time", "forecast")
_FORECASTS_LISTED = 15  # areas
_HELP = {
    "trend_chance": "The chance that all of the trend's meaning is true.",
    "extra": "More or fewer than if it had kept pace with the city.",
    "change": "The change in its share of the whole map's incidents.",
    "trend_evidence": "Whether the area's own counts show that change, or mostly its neighbours'.",
}


@dataclass(frozen=True, eq=False)
class TrendsAnswer(Answer):
    """Of an analysis that followed the periods."""

    analysis: Analysis

    @property
    def trends(self) -> Trends:
        trends = trends_of(self.analysis)
        assert trends
        return trends

    @property
    def densities(self) -> Densities:
        return self.analysis.densities

    @property
    def findings(self) -> list[str]:
        return trend_findings(self.trends)

    @cached_property
    def sheet(self) -> MapSheet:
        return trend_sheet(self.trends, badge(self.analysis))

    @property
    def table_titles(self) -> dict[str, str]:
        return {level: self.analysis.names.of(level) for level in self._levels}

    def table(self, name: str) -> pd.DataFrame:
        return self.trends.units("coarse" if name == "coarse" else "fine")

    def shared(self, smallest: int) -> "TrendsAnswer":
        return TrendsAnswer(for_sharing(self.analysis, smallest))

    @property
    def period_notes(self) -> list[str]:
        return self.trends.calendar.notes()

    @property
    def disclosure(self) -> str:
        return how_counts_are_shown(self.analysis)

    @property
    def settings(self) -> dict[str, str]:
        return {setting_title("every"): self.trends.calendar.every}

    @property
    def summary(self) -> list[str]:
        return [hot_spots_in_brief(self.trends)]

    @cached_property
    def sections(self) -> list[Section]:
        maps = Maps(self.sheet, self.sheet.layer(), "Maps of persistent, growing, new and fading hot spots")
        method = Paragraph(how_trends_are_found(self.trends), is_quiet=True)
        order = "The rises and falls come first, and then the persistent hot spots, from the busiest down."
        changes: list[Block] = [Paragraph(order, is_quiet=True), *map(self._changes, self._levels)]
        forecast = Picture(self.sheet, self.sheet.layer("forecast"), "Maps of the forecast")
        return [
            Section("What is changing", [Sentences(self.findings), maps], is_half=True),
            Section("What the trends mean", [self._key(), method], is_half=True),
            Section("The areas that changed most", changes),
            Section(
                f"Where to expect the most in {self.trends.calendar.next_name}", [self._forecasts(), forecast]
            ),
        ]

    def story(self, level: Level, position: int) -> AreaStory:
        unit = self.trends.units(level).iloc[position]
        sure = "" if unit["trend"] == NONE else f", with a chance of {chance(unit['trend_chance'])}"
        paragraphs = [Paragraph(f"{sure}.", unit["trend"])]
        paragraphs += map(Paragraph, area_trend(self.trends, level, position))
        if self.analysis.is_withheld(level)[position]:
            return AreaStory(paragraphs)
        paragraphs.append(Paragraph(f" {area_forecast(self.trends, level, position)}", "Forecast."))
        return AreaStory(paragraphs, [self.chart(level, position)])

    def chart(self, level: Level, position: int) -> Chart:
        """One area's incidents in each period, and its forecast."""
        from nhdp.views.charts.trends import story_chart, story_legend  # Altair is slow to import.

        title = f"Incidents by {self.trends.calendar.every}"
        return Chart(title, story_chart(self.trends, level, position), story_legend(self.trends))

    def ranking(self, level: Level) -> np.ndarray:
        return self.analysis.values(level)

    @property
    def _levels(self) -> tuple[Level, ...]:
        return ("fine",) if self.analysis.has_one_level else ("fine", "coarse")

    def _key(self) -> Listing:
        """Each class of trend, with its colour, its number of areas and its meaning."""
        found = self.trends.units("fine")["trend"].value_counts()
        areas = sentence_case(self.analysis.names.fine_plural)
        rows: list[list[Cell | str]] = [
            [Cell(trend, colour=TREND_COLOURS[trend]), f"{found.get(trend, 0):,}", meaning]
            for trend, meaning in MEANINGS.items()
        ]
        return Listing([Column("Trend", "text"), Column(areas), Column("Meaning", "place")], rows)

    def _changes(self, level: Level) -> Listing:
        """The areas of one level that have a trend."""
        name = self.analysis.names.of(level)
        titles = column_titles(self.trends)
        figures = [column for column in titles if column != "trend_in_words"]
        columns = [Column(sentence_case(name), "place"), Column(titles["trend_in_words"], "text")]
        columns += [Column(titles[column], help=_HELP.get(column, "")) for column in figures]
        rows = [
            [
                Cell.of_area(unit["name"], unit["id"]),
                Cell(unit["trend_in_words"], colour=TREND_COLOURS[unit["trend"]]),
                *(unit[column] for column in figures),
            ]
            for unit in ranked_in_words(self.trends, level).to_dict("records")
        ]
        return Listing(columns, rows, sentence_case(plural(name)), f"No {name} has a clear trend.")

    def _forecasts(self) -> Listing:
        """The small areas in which the most incidents are expected. None that is withheld is among them."""
        units = self.trends.units("fine").assign(reported=reported_counts(self.trends.latest("fine")))
        highest = units.dropna(subset="forecast_count").nlargest(_FORECASTS_LISTED, "forecast_count")
        columns = [
            Column(sentence_case(self.analysis.names.fine), "place"),
            Column(f"Incidents in {self.trends.latest_name}"),
            Column(f"Incidents expected in {self.trends.calendar.next_name}"),
            Column("90% interval, incidents"),
            Column(titled_with_unit("Forecast", self.densities)),
        ]
        rows = [
            [
                Cell.of_area(unit["name"], unit["id"]),
                unit["reported"],
                expected_count(unit["forecast_count"]),
                f"{unit['forecast_count_lower']:,.0f} to {unit['forecast_count_upper']:,.0f}",
                rounded(unit["forecast"]),
            ]
            for unit in highest.to_dict("records")
        ]
        return Listing(columns, rows)
