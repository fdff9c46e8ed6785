"""A run's four linked maps, and what it found."""

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.results.actions import show_actions
from nhdp.ui.results.explorer import pick_threshold, show_explorer
from nhdp.ui.results.summary import show_summary
from nhdp.ui.runs.picker import pick_analysis, run_bar

start_page("Maps")
bar = run_bar()
run, analysis = pick_analysis(bar)
bar.space("stretch")
with bar:
    threshold = pick_threshold(run, analysis)
    show_actions(run, analysis, threshold)
show_explorer(analysis, threshold, bar)
show_summary(analysis, threshold)
if analysis.method.bayesian:
    st.page_link(
        "pages/4_Diagnostics.py",
        label="Check this fit's diagnostics",
        icon=":material/monitor_heart:",
        query_params={"run": run.id},
    )
