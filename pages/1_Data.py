"""Choose or add a dataset, filter it, and check it before fitting."""

import streamlit as st

from nhdp.ui.choice import choose
from nhdp.ui.data.adding import JUST_ADDED, is_adding, show_new_dataset_form
from nhdp.ui.data.filters import pick_selection
from nhdp.ui.data.overview import show_next_step, show_overview
from nhdp.ui.data.picker import pick_dataset
from nhdp.ui.page import scroll_to_top, start_page
from nhdp.ui.stored import cached_dataset, cached_densities
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import list_datasets

start_page("Data")
records = list_datasets(include_damaged=True, user=visitor())

if is_adding() or not records:
    show_new_dataset_form(can_cancel=bool(records))
    st.stop()

record = pick_dataset(records)
with explained():
    dataset = cached_dataset(record.id)
    side, main = st.columns([1, 3.2], gap="medium")
    with side.container(border=True):
        selection = pick_selection(record.id, dataset)
    with main, explained():
        if selection is None:
            st.info("Finish choosing the region to see its densities.", icon=":material/arrow_back:")
        else:
            densities = cached_densities(record.id, selection, to_fit=False)
            choose(record.id, selection)
            with side:
                show_next_step(record, densities)
            show_overview(record, dataset, densities)
if st.session_state.pop(JUST_ADDED, False):  # or the page would open where the long form ended
    scroll_to_top()
