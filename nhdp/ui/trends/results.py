"""Beside and below the map of trends: one area's story, the findings, and the ranked table."""

from typing import Any, Literal

import pandas as pd
import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.analysis.trend_classes import NONE
from nhdp.analysis.trends import Trends
from nhdp.geo.names import Level
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.results.unit_panel import show_heading, show_story
from nhdp.ui.tables import SWATCH_COLUMN, figures_column, swatch
from nhdp.ui.text import plain
from nhdp.views.maps import UnitKey
from nhdp.views.maps.trends import TREND_COLOURS
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.views.text.trends import (
    MEANINGS,
    area_forecast,
    area_trend,
    column_titles,
    how_trends_are_found,
    ranked_in_words,
    trend_findings,
)
from nhdp.wording import chance, plural, sentence_case

_HELP = {
    "trend_chance": "The chance that all of the trend's meaning is true.",
    "extra": "More or fewer than if it had kept pace with the city.",
    "change": "The change in its share of the whole map's incidents.",
    "trend_evidence": "Whether the area's own counts show that change, or mostly its neighbours'.",
}


def show_unit_trend(analysis: Analysis, key: UnitKey) -> None:
    trends = analysis.trends
    assert trends
    position = show_heading(analysis, key)
    unit = trends.units(key[0]).iloc[position]
    sure = "" if unit["trend"] == NONE else f", with a chance of {plain(chance(unit['trend_chance']))}"
    st.markdown(f"**{unit['trend']}**{sure}.")
    st.markdown("\n\n".join(map(plain, area_trend(trends, key[0], position))))
    if analysis.is_withheld(key[0])[position]:
        return
    st.markdown(f"**Forecast.** {plain(area_forecast(trends, key[0], position))}")
    show_story(trends, key[0], position)


def show_changes(analysis: Analysis) -> None:
    trends = analysis.trends
    assert trends
    densities = analysis.densities
    left, right = st.columns(2, gap="large")
    with left:
        st.header("What is changing")
        st.markdown("\n".join(f"- {plain(sentence)}" for sentence in trend_findings(trends)))
        st.caption(plain(f"Based on {densities.describe_basis()}. {how_counts_are_shown(analysis)}"))
        show_notes([*trends.calendar.notes(), *densities.notes])
    with right:
        st.header("What the trends mean")
        _show_key(trends)
        st.caption(plain(how_trends_are_found(trends)))
    st.header("The areas that changed most")
    st.caption("The rises and falls come first, and then the persistent hot spots, from the busiest down.")
    levels: tuple[Level, ...] = ("fine",) if analysis.has_one_level else ("fine", "coarse")
    tabs = st.tabs([plain(sentence_case(plural(analysis.level_name(level)))) for level in levels])
    for tab, level in zip(tabs, levels, strict=True):
        with tab:
            _show_ranked(trends, level)


def _show_key(trends: Trends) -> None:
    found = trends.units("fine")["trend"].value_counts().reindex(list(MEANINGS), fill_value=0)
    table = pd.DataFrame(
        {"colour": "", "trend": list(MEANINGS), "areas": found.to_numpy(), "meaning": MEANINGS.values()}
    )
    titles = {
        "trend": "Trend",
        "areas": st.column_config.NumberColumn(
            sentence_case(trends.densities.geography.names.fine_plural), format="%,d"
        ),
        "meaning": "Meaning",
    }
    _show_with_swatches(table, titles, height="content")


def _show_ranked(trends: Trends, level: Level) -> None:
    table = ranked_in_words(trends, level)
    names = trends.densities.geography.names
    if table.empty:
        st.markdown(plain(f"No {names.of(level)} has a clear trend."))
        return
    titles = {
        column: figures_column(title, _HELP.get(column)) for column, title in column_titles(trends).items()
    }
    titles |= {"name": "Name", "id": sentence_case(names.of(level)), "trend_in_words": "Trend", "trend": None}
    table = table if (table["name"] != "").any() else table.drop(columns="name")
    table.insert(0, "colour", "")
    _show_with_swatches(table, titles, height="auto")


def _show_with_swatches(
    table: pd.DataFrame, titles: dict[str, Any], height: Literal["auto", "content"]
) -> None:
    st.dataframe(
        table.assign(colour=table["trend"].map(TREND_COLOURS).map(swatch)),
        hide_index=True,
        height=height,
        column_config={"colour": SWATCH_COLUMN, **titles},
    )
