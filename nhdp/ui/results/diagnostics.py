"""Whether a run can be trusted, and how it was made."""

import numpy as np
import pandas as pd
import streamlit as st

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.model.samplers.kmeans import MOST_CLUSTERS
from nhdp.model.summaries.convergence import LEAST_ESS, RHAT_BELOW
from nhdp.ui.text import plain
from nhdp.ui.visitor import visitor
from nhdp.views.charts.diagnostics import (
    HEAT_MAP_UNITS,
    checks_table,
    co_clustering_chart,
    moves_table,
    trace_chart,
    trace_titles,
)
from nhdp.views.text.settings import setting_title
from nhdp.wording import counted

_TRACES_IN_A_ROW = 4


def show_diagnostics(analysis: Analysis) -> None:
    if analysis.method.bayesian:
        show_checks(analysis)
        show_traces(analysis)
        show_moves(analysis)
        show_co_clustering(analysis)
        return
    with st.columns(2, gap="large")[0]:
        st.header(f"{analysis.method.title} has no diagnostics")
        st.markdown(
            "It gives one clustering rather than many plausible ones, so it has no convergence, traces or "
            f"certainty. At each level it tried 2 to {MOST_CLUSTERS} clusters, and kept the number that sets "
            "them furthest apart (the **silhouette** rule). To see how sure the clusters are, fit the nHDP."
        )
        if visitor().is_analyst:
            st.page_link("pages/2_Fit.py", label="Start a fit", icon=":material/arrow_forward:")
        _show_settings(analysis)


def show_checks(analysis: Analysis) -> None:
    fit = analysis.fit
    chains, draws = fit.sigma2.shape
    left, right = st.columns(2, gap="large")
    with left:
        st.header("Did the fit converge?")
        st.markdown(
            f"**{'Yes' if fit.converged else 'No'}.** The fit ran {counted(chains, 'chain')} of "
            f"{fit.sweeps:,} sweeps from different starts, and kept {draws:,} clusterings from each. It has "
            "converged when, for every statistic in the table, the chains agree (**R-hat** below "
            f"{RHAT_BELOW}) and together are worth at least {LEAST_ESS} independent draws (**effective "
            "draws**, or bulk ESS)."
        )
        _show_settings(analysis)
    right.space("small")
    right.dataframe(checks_table(fit.checks, analysis.names), hide_index=True)


def _show_settings(analysis: Analysis) -> None:
    with st.expander("The settings of this run"):
        settings = {setting_title(name): value for name, value in analysis.fit.settings.in_words().items()}
        st.dataframe(
            pd.DataFrame(settings.items(), columns=["Setting", "Value"]),
            hide_index=True,
            height="content",
        )


def show_traces(analysis: Analysis) -> None:
    fit = analysis.fit
    st.header("Traces")
    st.caption(
        "One colour for each chain. They should overlap like grass, with no trend. Single draws have more "
        "clusters than the maps, because a draw splits levels that the data can't tell apart."
    )
    sweeps = fit.sweeps - fit.thin * np.arange(fit.sigma2.shape[1])[::-1]
    titles = {
        name: title
        for name, title in trace_titles(analysis.names).items()
        if name in fit.checks or np.ptp(fit.traces.get(name, 0))
    }
    for position, (name, title) in enumerate(titles.items()):
        if position % _TRACES_IN_A_ROW == 0:
            columns = st.columns(_TRACES_IN_A_ROW)
        with columns[position % _TRACES_IN_A_ROW]:
            st.markdown(plain(title))
            st.altair_chart(trace_chart(fit.traces[name], sweeps), width="stretch")


def show_moves(analysis: Analysis) -> None:
    left, right = st.columns(2, gap="large")
    left.header("Do clusters split and merge?")
    left.markdown(
        "Besides moving single areas, the sampler tries to split a cluster in two, or to merge two. Most "
        "tries should fail, since clear clusters stay as they are. A low rate matters only if the fit has "
        "not converged: the chains may then be stuck with different numbers of clusters."
    )
    right.space("small")
    if analysis.fit.moves:
        right.dataframe(moves_table(analysis.fit.moves, analysis.names), hide_index=True)
    else:
        right.caption("This run has no record of its tries. Fit it again to see them.")


def show_co_clustering(analysis: Analysis) -> None:
    st.header("Which areas go together?")
    no_coarse = ""
    if not analysis.method.clusters_coarse:
        no_coarse = f" This method doesn't cluster {plain(analysis.names.coarse_plural)}."
    st.caption(
        "How often two areas were drawn in the same cluster. Crisp dark squares are clear clusters, and "
        f"blurred edges are borderline areas. At most {HEAT_MAP_UNITS} areas are shown, evenly spaced from "
        f"lowest to highest.{no_coarse}"
    )
    for column, level in zip(st.columns(2, gap="large"), clusters_of(analysis).levels, strict=False):
        column.altair_chart(co_clustering_chart(analysis, level), width="stretch")
