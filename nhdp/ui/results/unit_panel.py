"""One unit, opened by a click on the maps."""

import pandas as pd
import streamlit as st

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.analysis.zones import zones_of
from nhdp.ui.answers import show_chart, show_heading
from nhdp.ui.results.zones import offer_fit_without
from nhdp.ui.text import plain
from nhdp.views.answers.clusters import ClustersAnswer
from nhdp.views.answers.trends import TrendsAnswer
from nhdp.views.charts.clusters import history_chart, membership_chart
from nhdp.views.maps import UnitKey
from nhdp.views.text.figures import ESTIMATES_WITHHELD, reported_density, reported_incidents, with_unit
from nhdp.views.text.places import ONE_ADDRESS, at_one_point, period_of_counts
from nhdp.wording import chance, counted, rounded, sentence_case
from nhdp.workspace.runs import Run


def show_unit(run: Run, answer: ClustersAnswer, key: UnitKey) -> None:
    analysis = answer.analysis
    threshold = answer.threshold
    level, unit_id = key
    units = units_of(analysis, level)
    names = analysis.names
    position = show_heading(answer, key)
    unit = units.loc[position]
    if unit["hidden"]:
        st.markdown(f":red-badge[{'Hidden hot spot' if level == 'fine' else 'Hides a hot spot'}]")
    if level == "fine":
        _show_place(run, analysis, position)
    densities = analysis.densities
    clustered = level in clusters_of(analysis).levels
    cluster = f"This method doesn't cluster {plain(names.coarse_plural)}."
    if clustered:
        cluster = f"It is in {_cluster_of(analysis, unit)}."
    st.markdown(f"{_reported(analysis, unit)} {cluster}")
    if analysis.is_withheld(level)[position]:
        st.markdown(ESTIMATES_WITHHELD)
        return
    if analysis.method.bayesian:
        lower, upper = (rounded(end[position]) for end in analysis.interval(level))
        own = f"its true {densities.quantity}{' today' if analysis.is_of_today else ''}"
        what = own if analysis.family.estimates_areas else "the cluster's level"
        above = plain(chance(analysis.chance_above(level, threshold)[position]))
        estimate, line = (plain(with_unit(value, densities)) for value in (unit["estimate"], threshold))
        st.markdown(
            f"The model puts {what} at **{estimate}**, with a 90% interval of {lower} to {upper}. The chance "
            f"of that being above {line} is **{above}**."
        )
    if level == "fine" and not analysis.has_one_level:
        parent = units_of(analysis, "coarse").loc[analysis.fit.group[position]]
        estimated = "an estimated " if analysis.family.estimates_areas else ""
        in_cluster = f", in {_cluster_of(analysis, parent)}" if analysis.method.clusters_coarse else ""
        st.markdown(
            f"Its {plain(names.coarse)}, {plain(parent['name'] or parent['id'])}, is at "
            f"{estimated}**{plain(with_unit(parent['value'], densities))}**{in_cluster}."
        )
    elif level == "coarse":
        fine = units_of(analysis, "fine")
        inside = fine.loc[fine["parent"] == unit_id, "cluster"].value_counts().sort_index()
        called = clusters_of(analysis).table("fine")["name"]
        mix = ", ".join(f"{number} in {called[cluster]}" for cluster, number in inside.items())
        st.markdown(f"It holds {plain(counted(inside.sum(), names.fine))}: {mix}.")
    if clustered and analysis.method.bayesian and units["cluster"].max() > 1:
        st.markdown("**Chance of each cluster**")
        st.altair_chart(membership_chart(analysis, level, position), width="stretch")
    if analysis.is_of_today:
        show_chart(TrendsAnswer(analysis).chart(level, position))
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


def _show_place(run: Run, analysis: Analysis, position: int) -> None:
    zones = zones_of(analysis)
    if zone := zones.numbers[position]:
        st.markdown(f"It is in **zone {zone}**, {plain(zones.table['name'].iloc[zone - 1])}.")
    unit = units_of(analysis, "fine").iloc[position]
    if warning := at_one_point(unit["point_share"]):
        st.markdown(f":orange-badge[{ONE_ADDRESS}] {plain(warning)}")
        offer_fit_without(run, unit["id"], "without-unit")


def _cluster_of(analysis: Analysis, unit: pd.Series) -> str:
    if analysis.detail:
        return f"the cluster **{unit['cluster_name']}**"
    return f"**cluster&nbsp;{unit['cluster']}**"
