"""The Tune page's loop: the baseline, and under it the latest fit of the controls' settings."""

import streamlit as st

from nhdp.analysis.comparison import Comparison
from nhdp.analysis.results import Analysis
from nhdp.model.settings import UNUSED, Settings
from nhdp.ui.maps import show_sheet
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.progress import await_run
from nhdp.ui.runs.tabs_run import open_maps, remember
from nhdp.ui.stored import cached_analysis, provisional_analysis
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.ui.whatif.controls import reset_controls
from nhdp.ui.whatif.trials import latest_trial, show_failure
from nhdp.views.maps.comparison import baseline_sheet, comparison_sheet
from nhdp.views.text.comparison import headline
from nhdp.views.text.settings import setting_title
from nhdp.workspace.runs import Run

_MAPS_HEIGHT = 550  # pixels
_PATIENCE_SECONDS = 0.5  # a district's fit ends within it, which saves drawing the page twice


def show_trial(run: Run, baseline: Analysis, settings: Settings) -> Comparison | None:
    """Show the baseline's maps and the trial's.

    Returns the comparison, once there is a finished fit that differs from the baseline.
    """
    comparison = None
    with (
        st.container(horizontal=True, vertical_alignment="center", height=48, border=False, key="trial"),
        explained(),
    ):
        comparison = _compared(run, baseline, latest_trial("tune-trial", run, settings))
    # While a fit is awaited, the frame keeps its place and its view.
    sheet = comparison_sheet(comparison) if comparison else baseline_sheet(baseline)
    show_sheet(sheet, "tune-maps", _MAPS_HEIGHT)
    return comparison if comparison and not comparison.second.provisional else None


def _compared(run: Run, baseline: Analysis, trial: Run) -> Comparison | None:
    if trial == run:
        st.markdown("This is the baseline. Move a control, and a trial fit appears beside it.")
        return None
    status = trial.status() if trial.latest_provisional() else trial.wait(_PATIENCE_SECONDS)
    if status.active:
        provisional = provisional_analysis(trial)
        await_run(
            trial,
            "**The trial is provisional.**" if provisional else "**Fitting the trial.**",
            wants_provisional=True,
        )
        return Comparison(baseline, provisional) if provisional else None
    if status.state != "done":
        show_failure("tune-trial", trial)
        return None
    changes = run.record().settings.differences(trial.record().settings)
    words = ", ".join(
        f"{setting_title(name)} at {after}" for name, (_, after) in changes.items() if after != UNUSED
    )
    comparison = Comparison(baseline, cached_analysis(trial))
    st.markdown(
        f"**In the trial, {plain(headline(comparison))}.**",
        width="stretch",
        help=f"The trial is the baseline with {plain(words)}.",
    )
    if st.button("Pin as baseline", icon=":material/keep:", help="It is also kept in the list of runs."):
        if trial.belongs_to(visitor()):
            trial.keep()
        remember(trial)
        set_in_address("baseline", trial.id)
        reset_controls()
        st.rerun()
    if st.button("Open its maps", icon=":material/map:"):
        open_maps(trial)
    return comparison
