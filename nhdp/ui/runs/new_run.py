"""The form that starts a fit."""

import streamlit as st

from nhdp.geo import Densities
from nhdp.geo.wording import counted
from nhdp.model.methods import METHODS
from nhdp.model.settings import COUNT_METHODS
from nhdp.ui.choice import Choice
from nhdp.ui.runs.picker import remember
from nhdp.ui.runs.settings_form import pick_method, pick_preset, pick_settings
from nhdp.ui.stored import cached_densities
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.views.findings import too_few_incidents
from nhdp.views.setting_names import MODELS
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
            st.markdown(f"**{plain(dataset.label)}**: {plain(densities.selection.describe())}")
            st.caption(
                plain(
                    f"{counted(len(densities.fine), names.fine)} in "
                    f"{counted(len(densities.coarse), names.coarse)} · "
                    f"{densities.describe()}"
                )
            )
        st.page_link("pages/1_Data.py", label="Change", icon=":material/tune:")
    model = _pick_model(densities)
    method = pick_method(names, COUNT_METHODS if model == "counts" else tuple(METHODS))
    preset = pick_preset() if METHODS[method].bayesian and model == "normal" else "paper"
    name = st.text_input("Name of the run", placeholder=default_name(dataset, densities))
    # The button stays above the long settings, level with the progress that it starts.
    asked = st.button("Find the clusters", type="primary", icon=":material/play_arrow:", width="stretch")
    refusal = st.container()
    settings = pick_settings(model, method, preset, names, len(densities.fine))
    if asked:
        with refusal, explained():
            remember(start_run(dataset, densities, settings, name, visitor()))


def _pick_model(densities: Densities) -> str:
    if not densities.has_counts:
        return "normal"
    st.session_state.setdefault("model", "normal")
    model = st.segmented_control(
        "Model",
        list(MODELS),
        required=True,
        format_func=MODELS.__getitem__,
        key="model",
        width="stretch",
        help="The paper's model takes every density to be equally sure. The count model knows how many "
        "incidents each comes from, which matters for rare offences and short periods.",
    )
    if model == "normal" and (why := too_few_incidents(densities)):
        with st.container(gap="xsmall"):
            st.warning(plain(why), icon=":material/warning:")
            st.button(
                "Use the count model",
                icon=":material/swap_horiz:",
                on_click=lambda: st.session_state.update(model="counts"),
            )
    return str(model)
