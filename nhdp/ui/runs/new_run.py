"""The form that starts a fit."""

from dataclasses import replace

import streamlit as st

from nhdp.analysis.jobs import families_of
from nhdp.geo import Densities
from nhdp.model.families.family import Family
from nhdp.model.methods import METHODS
from nhdp.ui.choice import Choice
from nhdp.ui.runs.picker import remember
from nhdp.ui.runs.settings_form import pick_every, pick_method, pick_preset, pick_settings
from nhdp.ui.stored import cached_densities
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.text.findings import too_few_incidents
from nhdp.wording import counted
from nhdp.workspace.datasets import dataset_record
from nhdp.workspace.launching import default_name, start_run


def show_new_run_form(choice: Choice) -> None:
    dataset, densities = (
        dataset_record(choice.dataset_id),
        cached_densities(choice.dataset_id, choice.selection),
    )
    names = densities.geography.names
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            st.markdown(f"**{plain(dataset.label)}**: {plain(densities.describe_selection())}")
            st.caption(
                plain(
                    f"{counted(len(densities.fine), names.fine)} in "
                    f"{counted(len(densities.coarse), names.coarse)} · "
                    f"{densities.describe()}"
                )
            )
        st.page_link("pages/1_Data.py", label="Change", icon=":material/tune:")
    family = _pick_family(densities)
    every = pick_every(densities, "fit-every") if "every" in family.options else "auto"
    name = st.text_input("Name of the run", placeholder=default_name(dataset, densities))
    # The button stays above the long settings, level with the progress that it starts.
    asked = st.button("Find the clusters", type="primary", icon=":material/play_arrow:", width="stretch")
    refusal = st.container()
    with st.expander("Change the method"):
        method = pick_method(names, family)
        preset = pick_preset() if METHODS[method].bayesian and "preset" in family.options else "paper"
    settings = pick_settings(family, method, preset, names, len(densities.fine))
    if asked:
        with refusal, explained():
            remember(start_run(dataset, densities, replace(settings, every=every), name, visitor()))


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
        key="model",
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
