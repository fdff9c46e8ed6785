"""Choose or add a dataset, filter it, and check it before fitting."""

import streamlit as st

from nhdp.ui.data.adding import JUST_ADDED, is_adding, show_new_dataset_form
from nhdp.ui.data.overview import show_dataset
from nhdp.ui.data.picker import pick_dataset
from nhdp.ui.page import scroll_to_top, start_page
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import list_datasets

start_page("Data")
records = list_datasets(include_damaged=True, user=visitor())
if is_adding() or not records:
    show_new_dataset_form(can_cancel=bool(records))
else:
    with explained():
        show_dataset(pick_dataset(records))
if st.session_state.pop(JUST_ADDED, False):  # or the page would open where the long form ended
    scroll_to_top()
