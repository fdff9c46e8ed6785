"""Whether a run can be trusted, and how it was made."""

import numpy as np
import pandas as pd
import streamlit as st

from nhdp.geo.wording import counted
from nhdp.model.diagnostics import LEAST_ESS, RHAT_BELOW
from nhdp.ui.text import plain
from nhdp.views.analysis import Analysis
from nhdp.views.diagnostic_charts import (
    HEAT_MAP_UNITS,
    checks_table,
    co_clustering_chart,
    trace_chart,
    trace_titles,
)
from nhdp.views.run_maps import LEVELS

_TRACES_IN_A_ROW = 4


def show_checks(analysis: Analysis) -> None:
    fit = analysis.fit
    chains, draws = fit.sigma2.shape
    left, right = st.columns(2, gap="large")
    with left:
        st.header("Did the fit converge?")
        st.markdown(
            f"**{'Yes' if fit.converged else 'No'}.** The fit ran {counted(chains, 'chain')} of "
            f"{fit.sweeps:,} sweeps from different starts, and kept {draws:,} clusterings from each. It has "
            f"converged when, for all five statistics, the chains agree (**R-hat** below {RHAT_BELOW}) and "
            f"together are worth at least {LEAST_ESS} independent draws (**effective draws**, or bulk ESS)."
        )
        with st.expander("The settings of this run"):
            settings = {
                name: "automatic" if value is None else str(value)
                for name, value in fit.settings.by_name().items()
            }
            st.dataframe(
                pd.DataFrame(settings.items(), columns=["Setting", "Value"]),
                hide_index=True,
                height="content",
            )
    right.space("small")
    right.dataframe(checks_table(fit.checks, analysis.names), hide_index=True)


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
        if name in fit.checks or np.ptp(fit.traces[name])
    }
    for position, (name, title) in enumerate(titles.items()):
        if position % _TRACES_IN_A_ROW == 0:
            columns = st.columns(_TRACES_IN_A_ROW)
        with columns[position % _TRACES_IN_A_ROW]:
            st.markdown(plain(title))
            st.altair_chart(trace_chart(fit.traces[name], sweeps), width="stretch")


def show_co_clustering(analysis: Analysis) -> None:
    st.header("Which areas go together?")
    st.caption(
        "How often two areas were drawn in the same cluster. Crisp dark squares are clear clusters, and "
        f"blurred edges are borderline areas. At most {HEAT_MAP_UNITS} areas are shown, evenly spaced from "
        "lowest to highest."
    )
    for column, level in zip(st.columns(2, gap="large"), LEVELS, strict=True):
        column.altair_chart(co_clustering_chart(analysis, level), width="stretch")
