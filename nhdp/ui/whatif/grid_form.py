"""Choosing what a grid varies."""

import math

import numpy as np
import streamlit as st

from nhdp.analysis.jobs import families_of, job_of
from nhdp.geo.history import calendars
from nhdp.model.grid import SPREAD, split_values
from nhdp.model.prior import CONCENTRATIONS, PRESETS, TruncatedNormal
from nhdp.model.settings import CHOICES, Settings
from nhdp.ui.page import set_in_address
from nhdp.ui.state import lasting, one_at_a_time
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.text.settings import TITLES, setting_title
from nhdp.wording import counted
from nhdp.workspace.grids import Grid, start_grid
from nhdp.workspace.runs import Run


def show_grid_form(run: Run) -> None:
    settings = run.record().settings
    usable = {*settings.in_use(), "preset"}
    if settings.traits.bayesian:
        usable.add(SPREAD)
    usable -= {settings.family.spread_knob}
    offered = [name for name in TITLES if name in usable]
    names = st.multiselect(
        "Settings to vary",
        offered,
        [name for name in settings.family.usual_grid if name in offered],
        format_func=setting_title,
        **lasting(f"vary-{run.id}"),
    )
    varied = {
        name: split_values(
            st.text_input(
                setting_title(name), _suggestion(run, settings, name), **lasting(f"vary-{run.id}-{name}")
            )
        )
        for name in names
    }
    advice = (
        "Give values, with commas between them. Every combination is fitted, and the rest is as in the run "
        "above."
    )
    if SPREAD in names and not settings.family.needs_counts:
        advice += f" The spread is in {plain(run.densities().unit)}."
    st.caption(advice)
    fits = math.prod(len(set(values)) for values in varied.values()) if varied else 0
    # With a key, it is the same button when an edit changes its label in the middle of a click.
    label = f"Run {counted(fits, 'fit')}"
    if st.button(label, "run-sweep", type="primary", icon=":material/play_arrow:", width="stretch"):
        with explained():
            set_in_address("sweep", _start_once(run, varied).id)


def _start_once(run: Run, varied: dict[str, list[str]]) -> Grid:
    """Start a sweep, unless this very one is in line."""
    user = visitor()
    started: dict[str, Grid] = st.session_state.setdefault("started-sweeps", {})
    request = repr((run.id, varied))
    with one_at_a_time():
        grid = started.get(request)
        if grid and grid.readable_record() and any(status.active for status in grid.statuses()):
            st.toast("This sweep is already in line.", icon=":material/hourglass_top:")
        else:
            started[request] = start_grid(run, varied, user)
    return started[request]


def _suggestion(run: Run, settings: Settings, name: str) -> str:
    if name == SPREAD:
        spread, sign = settings.family.spread(job_of(run.densities(), settings).observations, settings.prior)
        return ", ".join(
            f"±{np.format_float_positional(spread * factor, 3, fractional=False, trim='-')}{sign}"
            for factor in (0.5, 1, 2)
        )
    if name == "method":
        return ", ".join(settings.family.methods)
    if name == "model":
        return ", ".join(family.name for family in families_of(run.densities()))
    if name == "every":
        return ", ".join(calendar.every for calendar in calendars(run.densities()))
    fixed = CHOICES | {"preset": tuple(PRESETS), "seed": ("0", "1", "2"), "standardize": ("true", "false")}
    if name in fixed:
        return ", ".join(fixed[name])
    present = settings.by_name()[name]
    if name in CONCENTRATIONS:
        middle = (present.mean if isinstance(present, TruncatedNormal) else present) or 1
        return ", ".join(f"{middle * factor:g}" for factor in (0.25, 1, 4))
    if name not in settings.family.knobs:
        return settings.in_words()[name]
    factors = settings.family.knobs[name].factors
    return ", ".join(f"{present * factor:.{6 if factor == 1 else 2}g}" for factor in factors)
