"""Choosing a small simulation, and running it."""

from concurrent.futures import ThreadPoolExecutor

import streamlit as st

from nhdp.experiments.replicates import METHOD_NAMES, PAPER_METHODS, Outcome, Replicate, plan, run_replicates
from nhdp.experiments.studies import Setting
from nhdp.wording import counted
from nhdp.workspace import hosting

_RECIPES = {
    "mixtures": "Six fixed kinds of tract",
    "model_1_1_1": "Random, with few clusters",
    "model_5_3_3": "Random, with many clusters",
}
_KEY = "simulation-outcomes"


def simulation_form() -> tuple[list[Replicate], bool]:
    """The chosen fits, and whether the user has just asked to run them."""
    with st.container(horizontal=True, vertical_alignment="bottom", border=True):
        study = st.selectbox(
            "Kind of city",
            list(_RECIPES),
            format_func=_RECIPES.__getitem__,
            width=240,
            help="The first is the paper's study of six mixtures of normals. The others are drawn from the "
            "nHDP itself, with α0, α1, α2 = 1, 1, 1 and 5, 3, 3.",
        )
        tracts = st.selectbox("Tracts", [10, 25, 50], index=1, width=85)
        each = st.selectbox("Block groups in each", [10, 50], width=140)
        cities = st.number_input("Cities", 1, 20, 4, width=85, help="Replicates: how many cities to make up.")
        seed = st.number_input("Seed", 0, 10**6, 0, width=85, help="Another seed makes other cities.")
        methods = st.pills(
            "Methods",
            list(METHOD_NAMES),
            selection_mode="multi",
            default=PAPER_METHODS,
            format_func=METHOD_NAMES.__getitem__,
        )
        st.space("stretch")
        pressed = st.button("Run", type="primary", icon=":material/play_arrow:", disabled=not methods)
    if not methods:
        st.info("Pick at least one method.")
        st.stop()
    chosen = [method for method in METHOD_NAMES if method in methods]
    return plan([Setting(study, tracts, each)], chosen, cities, seed), pressed


@st.cache_resource
def _threads() -> ThreadPoolExecutor:
    """The threads that run simulations.

    Shared by all visitors, so that more of them don't take more of the machine.
    """
    return ThreadPoolExecutor(hosting.fits_at_once())


def outcomes_of(work: list[Replicate], run: bool) -> list[Outcome]:
    """The outcomes that this tab has. With ``run``, the missing ones are fitted first."""
    known: dict[Replicate, Outcome] = st.session_state.setdefault(_KEY, {})
    missing = [replicate for replicate in work if replicate not in known]
    place = st.empty()
    if run and missing:
        place.progress(0.0, "Starting. After an install, preparing the sampler takes about a minute, once.")

        def report(done: int, total: int) -> None:
            place.progress(done / total, f"Done {done} of {counted(total, 'fit')}")

        known.update(zip(missing, run_replicates(missing, _threads(), report), strict=True))
        place.empty()
    return [known[replicate] for replicate in work if replicate in known]
