"""Fit a grid of settings, and see which findings hold under all of them."""

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.runs.picker import current_run, has_runs
from nhdp.ui.whatif.grid_form import show_grid_form
from nhdp.ui.whatif.grid_results import show_grids

start_page("Sweep")

form, results = st.columns([1, 2.3], gap="large")
with form:
    st.title("New sweep")
    if has_runs():
        show_grid_form(current_run(st.container(), as_baseline=True))
    else:
        st.markdown("A sweep varies the settings of a run, and there is no run to start from.")
        st.page_link("pages/2_Fit.py", label="Start a fit", icon=":material/arrow_forward:")
with results:
    st.title("Sweeps")
    show_grids()
