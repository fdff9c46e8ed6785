"""One click to a dataset's maps."""

from dataclasses import replace

import streamlit as st

from nhdp.analysis.jobs import usual_settings
from nhdp.geo.selection import Selection
from nhdp.ui.choice import choose, current_dataset
from nhdp.ui.runs.tabs_run import open_maps
from nhdp.ui.stored import cached_dataset, cached_densities
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import DatasetRecord, list_datasets, sample_dataset
from nhdp.workspace.launching import find_run, start_run
from nhdp.workspace.sample_run import add_sample_run


def sample_button() -> None:
    if not st.button("See the sample city (synthetic)", type="primary", icon=":material/map:"):
        return
    with explained():
        with st.spinner("Reading the sample city…"):
            dataset = sample_dataset()
        if current_dataset(list_datasets(user=visitor())) is None:
            choose(dataset.id)
        show_first_map(dataset)


def show_first_map(dataset: DatasetRecord) -> None:
    """Open the maps of everything in the dataset, fitted with the usual settings."""
    everything = Selection()
    settings = usual_settings(has_counts=True)
    if not (run := find_run(dataset.id, everything, settings, visitor())):
        densities = cached_densities(dataset.id, everything)
        # The Data page is skipped, so what it would say of the files goes with the run.
        notes = (*densities.notes, *cached_dataset(dataset.id).notes)
        densities = replace(densities, notes=notes)
        run = add_sample_run(dataset, densities, settings, visitor())
        run = run or start_run(dataset, densities, settings, user=visitor())
    open_maps(run)
