"""The form that starts a fit."""

from dataclasses import replace
from functools import partial

import streamlit as st

from nhdp.analysis.jobs import families_of
from nhdp.errors import InputError
from nhdp.geo.densities import Densities
from nhdp.model.families.family import Family
from nhdp.model.methods import METHODS
from nhdp.ui.choice import current_selection, shown_choice
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.settings_form import pick_every, pick_method, pick_preset, pick_settings
from nhdp.ui.runs.starting import start_once
from nhdp.ui.runs.tabs_run import remember
from nhdp.ui.state import lasting
from nhdp.ui.stored import cached_densities
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.text.findings import too_few_incidents
from nhdp.wording import counted
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.launching import start_run
from nhdp.workspace.run_names import default_name


def show_new_run_form(dataset: DatasetRecord) -> None:
    set_in_address("dataset", dataset.id)
    seen = shown_choice()
    densities = _show_data(dataset)
    names = densities.geography.names
    family = _pick_family(densities)
    every = pick_every(densities, "fit-every") if "every" in family.options else "auto"
    name = st.text_input(
        "Name of the run", placeholder=default_name(dataset, densities), **lasting(f"run-name-{dataset.id}")
    )
    # The button stays above the long settings, level with the progress that it starts.
    asked = st.button("Find the clusters", type="primary", icon=":material/play_arrow:", width="stretch")
    refusal = st.container()
    with st.expander("Change the method"):
        method = pick_method(names, family)
        preset = pick_preset() if METHODS[method].bayesian and "preset" in family.options else "paper"
    settings = pick_settings(family, method, preset, names, len(densities.fine))
    settings = replace(settings, every=every)
    if asked and seen != shown_choice():
        refusal.warning(
            "The filters were changed in another tab. Check them above, and press again.",
            icon=":material/warning:",
        )
    elif asked:
        with refusal, explained():
            start = partial(start_run, dataset, densities, settings, name, visitor())
            remember(start_once(dataset.id, densities.selection, settings, start))


def _show_data(dataset: DatasetRecord) -> Densities:
    """Say what would be fitted. Raises ``InputError`` if the filters are unfinished or wrong."""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        about = st.container(gap=None)
        st.page_link(
            "pages/1_Data.py", label="Change", icon=":material/tune:", query_params={"dataset": dataset.id}
        )
    heading = f"**{plain(dataset.label)}**"
    try:
        densities = cached_densities(dataset.id, current_selection(dataset.id))
    except InputError:
        about.markdown(heading)
        raise
    names = densities.geography.names
    areas = f"{counted(len(densities.fine), names.fine)} in {counted(len(densities.coarse), names.coarse)}"
    about.markdown(f"{heading}: {plain(densities.describe_selection())}")
    about.caption(plain(f"{areas} · {densities.describe()}"))
    return densities


def _pick_family(densities: Densities) -> Family:
    offered = {family.name: family for family in families_of(densities)}
    if len(offered) == 1:
        return next(iter(offered.values()))
    if st.session_state.get("model") not in offered:
        st.session_state["model"] = next(iter(offered))
    model = st.radio(
        "Model",
        list(offered),
        format_func=lambda name: f"**{offered[name].title}**: {offered[name].question.lower()}",
        captions=[family.advice for family in offered.values()],
        **lasting("model"),
    )
    chosen = offered[str(model)]
    if not chosen.needs_counts and (why := too_few_incidents(densities)):
        better = next(family for family in offered.values() if family.needs_counts)
        with st.container(gap="xsmall"):
            st.warning(plain(why), icon=":material/warning:")
            st.button(
                f"Use {better.title.lower()}",
                icon=":material/swap_horiz:",
                on_click=lambda: st.session_state.update(model=better.name),
            )
    return chosen
