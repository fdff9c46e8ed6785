"""A small simulation: methods tried on synthetic cities whose clusters are known."""

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.simulation.form import outcomes_of, simulation_form
from nhdp.ui.simulation.results import show_city, show_errors
from nhdp.ui.text import explained

start_page("Simulation")
st.title("Does it find the true clusters?")
st.markdown(
    "Nobody knows the true clusters of a real city. So this page makes up cities from known clusters, adds "
    "noise, and asks each method to find the clusters again."
)
with explained():
    work, pressed = simulation_form()
    outcomes = outcomes_of(work, pressed)
    show_city(work, outcomes)
    if len(outcomes) == len(work):
        show_errors(outcomes)
