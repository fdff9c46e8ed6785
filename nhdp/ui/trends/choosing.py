"""Finding, or starting, the run that follows the chosen one's data through time."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.analysis.jobs import usual_settings
from nhdp.analysis.results import Analysis
from nhdp.geo.densities import Densities
from nhdp.geo.history import calendar_of, calendars
from nhdp.model.settings import Settings
from nhdp.ui.runs.picker import current_run
from nhdp.ui.runs.settings_form import pick_every
from nhdp.ui.runs.starting import start_once, varied_run
from nhdp.ui.runs.tabs_run import show_instead
from nhdp.ui.state import following
from nhdp.ui.stored import cached_densities, cached_trends_answer
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import find_dataset
from nhdp.workspace.launching import find_run, repeat_run, start_run
from nhdp.workspace.runs import Run, kept_runs


def history_run(bar: DeltaGenerator) -> Run:
    """The chosen run, or its twin with trends. Otherwise this offers to fit one, and stops the page."""
    run = current_run(bar)
    record = run.record()
    if record.settings.family.needs_periods:
        return run
    for other in kept_runs(visitor()):
        twin = other.readable_record()
        if not twin or (twin.dataset_id, twin.selection) != (record.dataset_id, record.selection):
            continue
        if twin.settings.family.needs_periods and other.status().state not in ("failed", "cancelled"):
            _open(other)
    st.title("What is changing?")
    with st.container(width=640), explained():
        st.markdown(
            "This follows each area through time, against the city's own rise, fall and seasons. It maps "
            "the hot spots that are persistent, new, growing or fading, says how sure each is, and "
            "forecasts the next period."
        )
        if visitor().is_analyst:
            _offer(run)
        else:
            st.info(
                "No trends of this run are published. An analyst can find and publish them.",
                icon=":material/info:",
            )
    return st.stop()


def pick_other_step(run: Run, analysis: Analysis) -> None:
    record = run.record()
    present = cached_trends_answer(analysis).trends.calendar.every
    steps = {each.every: replace(record.settings, every=each.every) for each in calendars(analysis.densities)}
    if not visitor().is_analyst:
        steps = {
            step: settings for step, settings in steps.items() if step == present or _made(run, settings)
        }
    if len(steps) < 2 or present not in steps:
        return

    def keep(step: str) -> None:
        with explained():
            show_instead(varied_run(run, steps[step]))

    st.segmented_control(
        "Follow it by",
        list(steps),
        required=True,
        format_func=lambda step: f"By {step}",
        label_visibility="collapsed",
        **following("trend-step", present, keep),
    )


def _offer(run: Run) -> None:
    record = run.record()
    densities = run.densities()
    dataset = find_dataset(record.dataset_id, visitor())
    if densities.by_step is None and dataset:  # the first release kept no counts by month
        densities = cached_densities(dataset.id, record.selection)
    calendar_of(densities)  # says why not, if there are too few periods or incidents
    every = pick_every(densities, "trend-every")
    st.caption(plain(_describe(densities, every)))
    if st.button("Find the trends", type="primary", icon=":material/trending_up:"):
        settings = replace(usual_settings(True, {"every": every}), every=every)
        start = (
            partial(start_run, dataset, densities, settings, record.name, visitor())
            if dataset
            else partial(repeat_run, run, visitor(), settings)
        )
        _open(start_once(record.dataset_id, record.selection, settings, start))


def _describe(densities: Densities, every: str) -> str:
    calendar = calendar_of(densities, every)
    return f"{len(calendar.names)} {every}s, {calendar.describe(slice(None))}. {' '.join(calendar.notes())}"


def _made(run: Run, settings: Settings) -> Run | None:
    return find_run(run.record().dataset_id, run.record().selection, settings, visitor())


def _open(run: Run) -> None:
    show_instead(run)
    st.rerun()
