"""Below the maps: the findings, and each level's clusters."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.habits import MOSTLY
from nhdp.analysis.hot_spots import coarse_threshold
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import hidden_units, units_of
from nhdp.exports.cached_render import CachedRender
from nhdp.geo.card import uncounted_rows
from nhdp.geo.densities import Densities
from nhdp.geo.history import calendars
from nhdp.geo.names import Level
from nhdp.remembering import while_alive
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.runs.starting import varied_run
from nhdp.ui.tables import SWATCH_COLUMN, figures_column, show_areas, swatch
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.answers.clusters import ClustersAnswer
from nhdp.views.charts.clusters import mix_chart
from nhdp.views.maps.density import coloured_clusters
from nhdp.views.text.clusters import cluster_count_title, cluster_counts
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.views.text.figures import reported_counts, titled_with_unit
from nhdp.views.text.findings import typical_in_words
from nhdp.views.text.places import ONE_ADDRESS, period_of_counts, share_in_words
from nhdp.wording import chance, listed, rounded, sentence_case
from nhdp.workspace.runs import Run


def show_summary(run: Run, answer: ClustersAnswer) -> None:
    analysis = answer.analysis
    names = analysis.names
    densities = analysis.densities
    left, right = st.columns(2, gap="large")
    with left:
        st.header("What was found")
        st.markdown(_findings_list(answer))
        st.caption(
            "A cluster is a level of density, not a neighbourhood: its areas need not touch. "
            + plain(f"Based on {densities.describe_basis()}.")
        )
        if uncounted := uncounted_rows(densities.ledger):
            st.caption(f"Not counted: {uncounted}.")
        if how := how_counts_are_shown(analysis):
            st.caption(how)
        show_notes(densities.notes)
        if analysis.is_of_today or (visitor().is_analyst and _has_periods(densities)):
            st.page_link(
                "pages/10_Trends.py",
                label="See what is changing",
                icon=":material/trending_up:",
                query_params={"run": run.id},
            )
    levels = clusters_of(analysis).levels
    places = [right]
    if "coarse" in levels:
        right.header(f"What each {plain(names.coarse)} cluster is made of")
        right.altair_chart(mix_chart(analysis), width="stretch")
        places = list(st.columns(2, gap="large"))
    for column, level in zip(places, levels, strict=True):
        with column:
            st.header(plain(sentence_case(f"{analysis.names.of(level)} clusters")))
            _show_clusters(analysis, level)
    if units_of(analysis, "fine")["hidden"].any():
        _show_hidden(analysis)


def show_doubts(run: Run, render: CachedRender) -> None:
    """Warn of the run's doubts above the maps, and offer the other fits that would show more."""
    if not render.doubts:
        return
    titles = {"model": "Use the count model", "transform": "Use the log scale"}
    with st.container(horizontal=True, vertical_alignment="center"), explained():
        st.warning(plain(render.doubts[-1]), icon=":material/warning:")
        remedies = render.remedies if visitor().is_analyst else {}
        for name, value in remedies.items():
            if st.button(titles[name], icon=":material/swap_horiz:"):
                settings = replace(run.record().settings, transform="none").with_value(name, value)
                st.query_params["run"] = varied_run(run, settings).id
                st.rerun()


# Every visitor and every click draws the page again, so its parts are made once.


@while_alive
def _findings_list(answer: ClustersAnswer) -> str:
    return "\n".join(f"- {plain(sentence)}" for sentence in answer.findings)


@while_alive
def _has_periods(densities: Densities) -> bool:
    return bool(calendars(densities))


@while_alive
def _cluster_table(analysis: Analysis, level: Level) -> pd.DataFrame:
    clusters = coloured_clusters(analysis, level).iloc[::-1]
    table = pd.DataFrame(
        {
            "colour": clusters["colour"].map(swatch),
            "cluster": clusters["name"] if analysis.detail else clusters.index,
            "units": clusters["units"],
            "incidents": pd.Series(cluster_counts(analysis, level))[clusters.index],
            "land": clusters["land"].map(share_in_words),
            "mean": clusters["mean"].map(rounded),
            "range": clusters["range"],
            "certainty": clusters["certainty"].map(chance),
        }
    )
    table = _as_far_as_known(table, analysis)
    return table if analysis.densities.has_counts else table.drop(columns="incidents")


def _show_clusters(analysis: Analysis, level: Level) -> None:
    name = analysis.names.of(level)
    quantity = analysis.densities.quantity
    whose = "its areas" if level == "fine" or analysis.detail else f"its {analysis.names.fine_plural}"
    st.dataframe(
        _cluster_table(analysis, level),
        hide_index=True,
        height="content",
        column_config={
            "colour": SWATCH_COLUMN,
            "cluster": "Cluster",
            "units": "Areas",
            "incidents": figures_column(
                cluster_count_title(analysis), "With their share of the whole map's."
            ),
            "land": figures_column("Land"),
            "mean": figures_column("Mean", plain(f"The mean {quantity} of {whose}.")),
            "range": figures_column("Range", plain(f"Its lowest and highest {name} {quantity}.")),
            "certainty": figures_column("Certainty", "The average chance that its members belong to it."),
        },
    )
    note = f"The mean and the range are in {analysis.densities.unit}. {typical_in_words(analysis, level)}"
    st.caption(plain(note))


def _as_far_as_known(table: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    return table if analysis.method.bayesian else table.drop(columns="certainty", errors="ignore")


def _show_hidden(analysis: Analysis) -> None:
    fine = analysis.names.fine
    coarse = analysis.names.coarse
    hidden = hidden_units(analysis)
    clusters = clusters_of(analysis)
    high_names = listed(clusters.table("fine")["name"][clusters.high])
    threshold = f"{rounded(coarse_threshold(analysis))} {analysis.densities.unit}"
    st.header("Hidden hot spots")
    st.caption(
        plain(
            f"In a high cluster ({high_names}), while their {coarse} is below {threshold}, where the "
            f"highest tenth of {analysis.names.coarse_plural} begins."
        )
    )
    densities = analysis.densities
    quantity = f"estimated {densities.quantity}" if analysis.family.estimates_areas else densities.quantity
    is_one_address = hidden["point_share"] >= MOSTLY
    table = hidden.assign(
        count=reported_counts(hidden) if densities.has_counts else None,
        **hidden[["value", "parent_value"]].map(rounded),
        certainty=hidden["certainty"].map(chance),
        point_share=hidden["point_share"].map("{:.0%}".format).where(is_one_address),
    ).dropna(axis="columns", how="all")
    show_areas(
        _as_far_as_known(table, analysis),
        {
            "id": sentence_case(fine),
            "count": figures_column(f"Incidents{period_of_counts(analysis)}"),
            "value": figures_column(titled_with_unit(sentence_case(quantity), densities)),
            "cluster_name": "Cluster",
            "certainty": figures_column("Certainty"),
            "point_share": figures_column(ONE_ADDRESS, "The share of its incidents at one point."),
            "parent": sentence_case(coarse),
            "parent_value": figures_column(titled_with_unit(f"Its {coarse}", densities)),
        },
        placeholder="",
    )
