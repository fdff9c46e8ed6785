"""Where hot spots are persistent, new, growing or fading."""

from nhdp.exports.cached_render import opening_threshold
from nhdp.ui.answers import show_answer
from nhdp.ui.page import start_page
from nhdp.ui.results.actions import show_fit_actions
from nhdp.ui.runs.picker import finished_analysis, run_bar
from nhdp.ui.stored import cached_run_answer, cached_trends_answer
from nhdp.ui.trends.choosing import history_run, pick_other_step

start_page("Trends")
bar = run_bar()
run = history_run(bar)
analysis = finished_analysis(run)
with bar:
    pick_other_step(run, analysis)
    bar.space("stretch")
    show_fit_actions(run, cached_run_answer(analysis, opening_threshold(analysis)), layer="trends")
show_answer(cached_trends_answer(analysis), bar)
