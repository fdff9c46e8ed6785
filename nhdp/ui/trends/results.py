"""Beside and below the map of trends: one area's story, the findings, and the ranked table."""

from typing import Any, Literal

import pandas as pd
import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import NONE, Trends
from nhdp.geo.names import Level
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.results.unit_panel import show_heading, show_story
from nhdp.ui.tables import SWATCH_COLUMN, swatch
from nhdp.ui.text import plain
from nhdp.views.maps import UnitKey
from nhdp.views.maps.trends import TREND_COLOURS
from nhdp.views.text.trends import MEANINGS, change_in_words, how_trends_are_found, trend_findings
from nhdp.wording import chance, plural, rounded, sentence_case


def show_unit_trend(analysis: Analysis, key: UnitKey) -> None:
    trends = analysis.trends
    assert trends
    position = show_heading(analysis, key)
    unit = trends.units(key[0]).iloc[position]
    sure = "" if unit["trend"] == NONE else f", with a chance of {plain(chance(unit['trend_chance']))}"
    st.markdown(
        f"**{unit['trend']}**{sure}. Today it is at **{rounded(unit['now'])}** "
        f"{plain(analysis.densities.unit)}. With the share of the incidents that it had in "
        f"{trends.before_name}, it would be at {rounded(unit['before'])}. The chance that its share has "
        f"risen is {plain(chance(unit['chance_rising']))}."
    )
    show_story(trends, key[0], position)
    st.markdown(
        f"For {trends.calendar.next_name}, expect **{rounded(unit['forecast'])}**, with a 90% interval of "
        f"{rounded(unit['forecast_lower'])} to {rounded(unit['forecast_upper'])}."
    )


def show_changes(analysis: Analysis) -> None:
    trends = analysis.trends
    assert trends
    densities = analysis.densities
    left, right = st.columns(2, gap="large")
    with left:
        st.header("What is changing")
        st.markdown("\n".join(f"- {plain(sentence)}" for sentence in trend_findings(trends)))
        st.caption(plain(f"Based on {densities.describe_basis()}."))
        show_notes([*trends.calendar.notes(), *densities.notes])
    with right:
        st.header("What the trends mean")
        _show_key(trends)
        st.caption(plain(how_trends_are_found(trends)))
    st.header("The areas that changed most")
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
    ranked, names = trends.ranked(level), trends.densities.geography.names
    if ranked.empty:
        st.markdown(plain(f"No {names.of(level)} has a clear trend."))
        return
    table = ranked[["name", "id", "trend", "trend_chance", "change", "extra", "now", "forecast"]].assign(
        trend_chance=ranked["trend_chance"].clip(upper=0.99) * 100,
        change=ranked["change"].map(change_in_words),
    )
    number = st.column_config.NumberColumn
    titles = {
        "name": "Name",
        "id": sentence_case(names.of(level)),
        "trend": "Trend",
        "trend_chance": number("Chance", format="%.0f%%"),
        "change": st.column_config.TextColumn("Change in its share", alignment="right"),
        "extra": number(
            "Incidents a year", format="%+,.1f", help="More or fewer than if it had kept pace with the city."
        ),
        "now": number(f"{trends.densities.quantity.capitalize()} today", format="%,.1f"),
        "forecast": number(f"Forecast for {trends.calendar.next_name}", format="%,.1f"),
    }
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
