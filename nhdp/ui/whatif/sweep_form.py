"""Choosing what a sweep varies."""

import math

import streamlit as st

from nhdp.geo.wording import counted
from nhdp.model.grid import split_values
from nhdp.model.prior import CONCENTRATIONS, PRESETS, TruncatedNormal
from nhdp.model.settings import CHOICES, COUNT_METHODS, Settings
from nhdp.ui.page import set_in_address
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.views.setting_names import TITLES, setting_title
from nhdp.workspace.runs import Run
from nhdp.workspace.sweeps import start_sweep


def show_sweep_form(run: Run) -> None:
    settings = run.record().settings
    offered = [name for name in TITLES if name in (*settings.in_use(), "preset")]
    usual = ("count_spread", "alpha0") if settings.of_counts else ("transform", "sigma2_scale")
    names = st.multiselect(
        "Settings to vary",
        offered,
        [name for name in usual if name in offered],
        format_func=setting_title,
        key=f"vary-{run.id}",
    )
    varied = {
        name: split_values(
            st.text_input(setting_title(name), _suggestion(settings, name), key=f"vary-{run.id}-{name}")
        )
        for name in names
    }
    st.caption(
        "Values, with commas between them. Every combination is fitted; the rest is as in the run above."
    )
    fits = math.prod(len(set(values)) for values in varied.values()) if varied else 0
    if st.button(
        f"Run {counted(fits, 'fit')}", type="primary", icon=":material/play_arrow:", width="stretch"
    ):
        with explained():
            set_in_address("sweep", start_sweep(run, varied, visitor()).id)


def _suggestion(settings: Settings, name: str) -> str:
    if name == "method" and settings.of_counts:
        return ", ".join(COUNT_METHODS)
    fixed = CHOICES | {"preset": tuple(PRESETS), "seed": ("0", "1", "2"), "standardize": ("true", "false")}
    if name in fixed:
        return ", ".join(fixed[name])
    present = settings.by_name()[name]
    if name in CONCENTRATIONS:
        middle = (present.mean if isinstance(present, TruncatedNormal) else present) or 1
        return ", ".join(f"{middle * factor:g}" for factor in (0.25, 1, 4))
    if not isinstance(present, float):
        return settings.in_words()[name]
    factors = (0.5, 1, 2) if name == "count_spread" else (0.2, 1, 3, 10)
    return ", ".join(f"{present * factor:.{6 if factor == 1 else 2}g}" for factor in factors)
