"""Where hot spots are persistent, new, growing or fading."""

from functools import partial

from nhdp.exports.cached_render import opening_threshold
from nhdp.ui.page import start_page
from nhdp.ui.results.actions import show_actions
from nhdp.ui.results.explorer import show_explorer
from nhdp.ui.runs.picker import finished_analysis, run_bar
from nhdp.ui.stored import cached_trend_sheet
from nhdp.ui.trends.choosing import history_run, pick_other_step
from nhdp.ui.trends.results import show_changes, show_unit_trend

start_page("Trends")
bar = run_bar()
run = history_run(bar)
analysis = finished_analysis(run)
with bar:
    pick_other_step(run, analysis)
    bar.space("stretch")
    show_actions(run, analysis, opening_threshold(analysis), layer="trends")
show_explorer(analysis, cached_trend_sheet(analysis), partial(show_unit_trend, analysis), bar)
show_changes(analysis)
