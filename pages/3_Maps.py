"""A run's four linked maps, and what it found."""

from functools import partial

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.results.actions import show_fit_actions
from nhdp.ui.results.explorer import pick_detail, pick_threshold, show_explorer
from nhdp.ui.results.summary import show_doubts, show_summary
from nhdp.ui.results.unit_panel import show_unit
from nhdp.ui.results.zones import show_zone_links, show_zones
from nhdp.ui.runs.picker import pick_analysis, run_bar
from nhdp.ui.stored import cached_run_answer, remembered_render
from nhdp.ui.whatif.scales import offer_other_pairs

start_page("Maps")
bar = run_bar()
run, analysis = pick_analysis(bar)
bar.space("stretch")
with bar:
    pick_detail()
    threshold = pick_threshold(run, analysis)
answer = cached_run_answer(analysis, threshold)
with st.spinner("Drawing the maps…"):  # it shows only if there is a wait
    render = remembered_render(run, analysis, threshold)
with bar:
    show_fit_actions(run, answer)
# Nothing above the maps may ask for more than the render, or a large run's maps would wait for it.
show_doubts(run, render)
spare = show_zone_links(render.zones, analysis.densities.has_counts)
show_explorer(answer, render.packed, partial(show_unit, run, answer), bar, spare, bool(render.doubts))
show_zones(run, analysis)
offer_other_pairs(run, analysis)
show_summary(run, answer)
if analysis.method.bayesian:
    st.page_link(
        "pages/4_Diagnostics.py",
        label="Check this fit's diagnostics",
        icon=":material/monitor_heart:",
        query_params={"run": run.id},
    )
