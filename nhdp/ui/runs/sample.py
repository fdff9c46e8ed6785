"""One click to the sample city's maps."""

import streamlit as st

from nhdp.analysis.jobs import usual_settings
from nhdp.geo import Selection
from nhdp.ui.choice import choose, current_choice
from nhdp.ui.stored import cached_densities
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import sample_dataset
from nhdp.workspace.launching import find_run, start_run


def sample_button() -> None:
    if not st.button("See the sample city (synthetic)", type="primary", icon=":material/map:"):
        return
    with explained():
        with st.spinner("Reading the sample city…"):
            dataset, everything = sample_dataset(), Selection()
            settings = usual_settings(has_counts=True)
            run = find_run(dataset.id, everything, settings, visitor())
            run = run or start_run(
                dataset, cached_densities(dataset.id, everything), settings, user=visitor()
            )
        if current_choice() is None:
            choose(dataset.id, everything)
        st.switch_page("pages/3_Maps.py", query_params={"run": run.id})
