"""Check a run's settings against a later period."""

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.runs.picker import current_run, run_bar
from nhdp.ui.text import explained
from nhdp.ui.whatif.holdout import show_check

start_page("Check")
run = current_run(run_bar())
st.title("Does the map hold up later?")
st.markdown(
    "This fits the run's offences and settings on an earlier period, and scores the map against a later one, "
    "beside the other models and three simple estimates."
)
with explained():
    show_check(run)
