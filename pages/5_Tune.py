"""Change a setting, and see new maps beside a baseline."""

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.results.explorer import pick_detail
from nhdp.ui.runs.picker import pick_analysis, run_bar
from nhdp.ui.text import explained
from nhdp.ui.whatif.controls import pick_tuning, reset_controls, restore_controls
from nhdp.ui.whatif.differences import show_differences
from nhdp.ui.whatif.preview import show_preview
from nhdp.ui.whatif.tuning import show_trial

start_page("Tune")
is_arriving = "baseline" not in st.query_params
bar = run_bar()
bar.markdown("**Baseline**", width="content")
run, baseline = pick_analysis(bar, as_baseline=True)
if is_arriving:
    restore_controls(run)
bar.space("stretch")
with bar:
    pick_detail()
bar.button("Reset the controls", icon=":material/restart_alt:", type="tertiary", on_click=reset_controls)
controls, results = st.columns([1, 3.3], gap="medium")
with explained():
    with controls.container(border=True):
        settings = pick_tuning(run, baseline)
    with results:
        with st.container():
            show_preview(baseline, settings)
        comparison = show_trial(run, baseline, settings)
    if comparison:
        show_differences(comparison, run)
