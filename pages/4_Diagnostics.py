"""R-hat, effective draws, traces and co-clustering of a run."""

from nhdp.ui.page import start_page
from nhdp.ui.results.diagnostics import show_diagnostics
from nhdp.ui.runs.picker import pick_analysis, run_bar
from nhdp.ui.stored import with_detail

start_page("Diagnostics")
run, analysis = pick_analysis(run_bar())
show_diagnostics(with_detail(analysis, None))
