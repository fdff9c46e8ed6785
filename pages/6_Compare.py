"""Any two runs on the same units, or on census areas of two sizes, side by side."""

import streamlit as st

from nhdp.analysis.comparison import Comparison
from nhdp.ui.maps import show_sheet
from nhdp.ui.page import start_page
from nhdp.ui.results.explorer import pick_detail
from nhdp.ui.runs.picker import finished_analysis, open_on_a_pair, pick_analysis, pick_other, run_bar
from nhdp.ui.stored import cached_scales
from nhdp.ui.text import explained
from nhdp.ui.whatif.differences import labels_of, pick_multiple, show_differences, show_hot_spots
from nhdp.ui.whatif.scales import show_scales
from nhdp.views.maps.comparison import comparison_sheet

start_page("Compare")
open_on_a_pair()
bar = run_bar()
run, first = pick_analysis(bar)
bar.markdown("against", width="content")
other = pick_other(bar, run)
if other == run:
    st.info(
        "Choose two runs of the same areas: of other periods, offences, levels, methods or settings.",
        icon=":material/compare:",
    )
    st.stop()
with explained():
    second = finished_analysis(other)
    if scales := cached_scales(first, second):
        with bar:
            pick_detail()
        show_scales(scales)
        st.stop()
    comparison = Comparison(first, second, labels_of(run, other))
    with bar:
        pick_detail()
        multiple = pick_multiple(comparison)
    show_sheet(comparison_sheet(comparison, multiple), "compare-maps", 700)
    if comparison.in_time:
        show_hot_spots(comparison, multiple)
    show_differences(comparison, run)
