"""Start a fit, watch it, and find earlier runs."""

import streamlit as st

from nhdp.ui.choice import current_dataset
from nhdp.ui.page import start_page
from nhdp.ui.runs.listing import show_import, show_runs
from nhdp.ui.runs.new_run import show_new_run_form
from nhdp.ui.text import explained
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import list_datasets

start_page("Fit")
form, runs = st.columns([2, 3], gap="large")

with form, explained():
    st.title("Find clusters")
    if dataset := current_dataset(list_datasets(user=visitor())):
        show_new_run_form(dataset)
    else:
        st.markdown("A fit needs densities to cluster.")
        st.page_link("pages/1_Data.py", label="Choose or load data first", icon=":material/database:")

with runs, explained():
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Runs", width="stretch")
        show_import()
    with st.container(key="runs"):
        show_runs()
