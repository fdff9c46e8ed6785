"""One unit, opened by a click on the maps."""

import streamlit as st

from nhdp.analysis.results import Analysis
from nhdp.ui.text import plain
from nhdp.views.charts.clusters import history_chart, membership_chart
from nhdp.views.maps import UnitKey
from nhdp.wording import chance, counted, rounded, sentence_case


def show_unit(analysis: Analysis, key: UnitKey, threshold: float) -> None:
    level, unit_id = key
    units, names = analysis.units(level), analysis.names
    position = int(units.index[units["id"] == unit_id][0])
    unit = units.loc[position]
    with st.container(gap=None):
        st.caption(plain(sentence_case(analysis.level_name(level))))
        st.markdown(f"#### {plain(unit_id)}")
    if unit["hidden"]:
        st.markdown(f":red-badge[{'Hidden hot spot' if level == 'fine' else 'Hides a hot spot'}]")
    densities = analysis.densities
    source = f"from {counted(round(unit['count']), 'incident')} " if densities.has_counts else ""
    clustered = level in analysis.clustered_levels
    st.markdown(
        f"**{rounded(unit['density'])}** {plain(densities.unit)}, {source}on {rounded(unit['area_km2'])} "
        "km². "
        + (
            f"It is in **cluster {unit['cluster']}** of {units['cluster'].max()}."
            if clustered
            else f"This method doesn't cluster {plain(names.coarse_plural)}."
        )
    )
    if analysis.method.bayesian:
        lower, upper = (rounded(end[position]) for end in analysis.interval(level))
        what = (
            "its true value"
            if analysis.family.estimates_areas
            else "the level that it shares with like areas"
        )
        above = plain(chance(analysis.chance_above(level, threshold)[position]))
        st.markdown(
            f"The model puts {what} at **{rounded(unit['estimate'])}**, with a 90% interval of {lower} to "
            f"{upper}. The chance of that being above {rounded(threshold)} is **{above}**."
        )
    if level == "fine":
        parent = analysis.coarse.loc[analysis.fit.group[position]]
        st.markdown(
            f"Its {plain(names.coarse)}, {plain(parent['id'])}, is at **{rounded(parent['density'])}**"
            + (
                f", in {plain(names.coarse)} cluster&nbsp;{parent['cluster']}."
                if analysis.method.clusters_coarse
                else "."
            )
        )
    else:
        inside = analysis.fine.loc[analysis.fine["parent"] == unit_id, "cluster"].value_counts().sort_index()
        mix = ", ".join(f"{number} in cluster {cluster}" for cluster, number in inside.items())
        st.markdown(f"It holds {plain(counted(inside.sum(), names.fine))}: {mix}.")
    if clustered and analysis.method.bayesian and units["cluster"].max() > 1:
        st.markdown("**Chance of each cluster**")
        st.altair_chart(membership_chart(analysis, level, position), width="stretch")
    if densities.history["year"].nunique() > 1:
        st.markdown(f"**{densities.quantity.capitalize()} by year**")
        st.altair_chart(history_chart(analysis, level, position), width="stretch")
