"""One unit, opened by a click on the maps."""

import pandas as pd
import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import Trends
from nhdp.geo.names import Level
from nhdp.ui.results.zones import offer_fit_without
from nhdp.ui.text import plain
from nhdp.views.charts.clusters import history_chart, membership_chart
from nhdp.views.charts.trends import story_chart, story_legend
from nhdp.views.maps import UnitKey
from nhdp.views.text.figures import ESTIMATES_WITHHELD, reported_density, reported_incidents, with_unit
from nhdp.views.text.places import ONE_ADDRESS, at_one_point, period_of_counts
from nhdp.wording import chance, counted, rounded, sentence_case
from nhdp.workspace.runs import Run


def show_unit(run: Run, analysis: Analysis, threshold: float, key: UnitKey) -> None:
    level, unit_id = key
    units = analysis.units(level)
    names = analysis.names
    position = show_heading(analysis, key)
    unit = units.loc[position]
    if unit["hidden"]:
        st.markdown(f":red-badge[{'Hidden hot spot' if level == 'fine' else 'Hides a hot spot'}]")
    if level == "fine":
        _show_place(run, analysis, position)
    densities = analysis.densities
    clustered = level in analysis.clustered_levels
    cluster = f"This method doesn't cluster {plain(names.coarse_plural)}."
    if clustered:
        cluster = f"It is in {_cluster_of(analysis, unit)}."
    st.markdown(f"{_reported(analysis, unit)} {cluster}")
    if analysis.is_withheld(level)[position]:
        st.markdown(ESTIMATES_WITHHELD)
        return
    if analysis.method.bayesian:
        lower, upper = (rounded(end[position]) for end in analysis.interval(level))
        own = f"its true {densities.quantity}{' today' if analysis.trends else ''}"
        what = own if analysis.family.estimates_areas else "the cluster's level"
        above = plain(chance(analysis.chance_above(level, threshold)[position]))
        estimate, line = (plain(with_unit(value, densities)) for value in (unit["estimate"], threshold))
        st.markdown(
            f"The model puts {what} at **{estimate}**, with a 90% interval of {lower} to {upper}. The chance "
            f"of that being above {line} is **{above}**."
        )
    if level == "fine" and not analysis.has_one_level:
        parent = analysis.coarse.loc[analysis.fit.group[position]]
        st.markdown(
            f"Its {plain(names.coarse)}, {plain(parent['name'] or parent['id'])}, is at "
            f"{'an estimated ' if analysis.family.estimates_areas else ''}"
            f"**{plain(with_unit(parent['value'], densities))}**"
            + (f", in {_cluster_of(analysis, parent)}." if analysis.method.clusters_coarse else ".")
        )
    elif level == "coarse":
        inside = analysis.fine.loc[analysis.fine["parent"] == unit_id, "cluster"].value_counts().sort_index()
        called = analysis.clusters("fine")["name"]
        mix = ", ".join(f"{number} in {called[cluster]}" for cluster, number in inside.items())
        st.markdown(f"It holds {plain(counted(inside.sum(), names.fine))}: {mix}.")
    if clustered and analysis.method.bayesian and units["cluster"].max() > 1:
        st.markdown("**Chance of each cluster**")
        st.altair_chart(membership_chart(analysis, level, position), width="stretch")
    if analysis.trends:
        show_story(analysis.trends, level, position)
    elif densities.history["year"].nunique() > 1:
        st.markdown(f"**{densities.quantity.capitalize()} by year**")
        st.altair_chart(history_chart(analysis, level, position), width="stretch")
        if densities.smallest:
            st.caption(f"A year with under {densities.smallest:,} incidents has no dot.")


def _reported(analysis: Analysis, unit: pd.Series) -> str:
    density = plain(reported_density(unit, analysis.densities))
    land = f"{rounded(unit['area_km2'])} km²"
    if not analysis.densities.has_counts:
        return f"**{density}**, on {land}."
    incidents = sentence_case(reported_incidents(unit))
    return f"**{incidents}**{period_of_counts(analysis)}, on {land}. That is {density}."


def show_heading(analysis: Analysis, key: UnitKey) -> int:
    """Returns the unit's position."""
    level, unit_id = key
    units = analysis.units(level)
    position = int(pd.Index(units["id"]).get_loc(unit_id))
    name = units["name"].iloc[position]
    kind = sentence_case(analysis.level_name(level))
    with st.container(gap=None):
        st.markdown(f"#### {plain(name or unit_id)}")
        st.caption(plain(f"{kind} {unit_id}" if name else kind))
    return position


def _show_place(run: Run, analysis: Analysis, position: int) -> None:
    if zone := analysis.zone_of[position]:
        st.markdown(f"It is in **zone {zone}**, {plain(analysis.zones['name'].iloc[zone - 1])}.")
    unit = analysis.fine.iloc[position]
    if warning := at_one_point(unit["point_share"]):
        st.markdown(f":orange-badge[{ONE_ADDRESS}] {plain(warning)}")
        offer_fit_without(run, unit["id"], "without-unit")


def show_story(trends: Trends, level: Level, position: int) -> None:
    st.markdown(f"**Incidents by {trends.calendar.every}**")
    st.altair_chart(story_chart(trends, level, position), width="stretch")
    st.caption(story_legend(trends))


def _cluster_of(analysis: Analysis, unit: pd.Series) -> str:
    return (
        f"the cluster **{unit['cluster_name']}**"
        if analysis.detail
        else f"**cluster&nbsp;{unit['cluster']}**"
    )
