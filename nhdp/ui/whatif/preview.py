"""What the chosen prior expects, before any fit."""

import numpy as np
import streamlit as st

from nhdp.analysis.jobs import job_of
from nhdp.analysis.results import Analysis
from nhdp.model.expectations import cluster_counts
from nhdp.model.prior import CONCENTRATIONS
from nhdp.model.settings import Settings
from nhdp.ui.text import plain
from nhdp.views.charts.prior import count_chart, spread_chart, usual_range
from nhdp.wording import rounded


def show_preview(baseline: Analysis, settings: Settings) -> None:
    if not settings.traits.bayesian:
        st.caption(f"{settings.traits.title} has no prior. To tune one, choose a run of the nHDP.")
        return
    observations = job_of(baseline.densities, settings).observations
    names = baseline.names
    expected = settings.family.spans(observations, settings.prior)
    left, *right = st.columns([2, 1.2, 1.2], gap="medium")
    left.caption(
        f"Expected: :blue[**one cluster**] spans {rounded(expected.within[0])} to "
        f"{rounded(expected.within[1])}; :orange[**levels**] reach {rounded(expected.levels[1])} "
        f"{plain(baseline.densities.unit)}",
        help="The grey bars are the data. Each stretch holds nine tenths of what the prior expects.",
    )
    left.altair_chart(spread_chart(observations.y, expected), width="stretch")
    decisive = repr((settings.method, [getattr(settings.prior, name) for name in CONCENTRATIONS]))
    counts = _counts(decisive, observations.group, settings)
    if settings.traits.clusters_coarse:
        clustered = [names.fine, names.coarse]
    else:
        clustered = [names.fine]
    for column, name, drawn in zip(right, clustered, counts, strict=False):
        column.caption(
            f"**{usual_range(drawn)}** {plain(name)} clusters",
            help="In nine of ten simulations of the prior. The maps usually show fewer, since they merge "
            "levels that the data can't tell apart.",
        )
        column.altair_chart(count_chart(drawn), width="stretch")


@st.cache_data(max_entries=200, show_spinner=False)
def _counts(decisive: str, group: np.ndarray, _settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    return cluster_counts(_settings, group)
