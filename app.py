"""The home page: ``streamlit run app.py``."""

import streamlit as st

from nhdp.ui.page import start_page
from nhdp.ui.runs.first_map import sample_button
from nhdp.views.charts.illustration import two_scales_svg

STEPS = {
    "1. Load": (
        "Bring census boundaries and a police export as they are. nhdp counts the incidents in each area, "
        "and accounts for every row.",
        ("pages/1_Data.py", "Data"),
    ),
    "2. Fit": (
        "A model sorts the small areas and the large ones into a few levels of density, as many as the "
        "data can tell apart.",
        ("pages/2_Fit.py", "Fit"),
    ),
    "3. Read": (
        "Four linked maps set the clusters beside the raw densities, and show the hot spots that are "
        "hidden, new, growing or fading.",
        ("pages/3_Maps.py", "Maps"),
    ),
}

start_page("Home")
st.space("medium")
words, picture = st.columns([5, 6], gap="large", vertical_alignment="center")
with words:
    st.container(key="headline").title("See how crime clusters, at two scales at once")
    st.markdown(
        "A map of census tracts is easy to read, but it averages small hot spots away. A map of block groups "
        "shows them, among a great deal of noise. **nhdp** finds the few levels of density that matter at "
        "both scales, and says how sure it is."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        sample_button()
        if st.button("Load your own data", icon=":material/upload:"):
            st.switch_page("pages/1_Data.py", query_params={"add": "dataset"})
picture.image(two_scales_svg(), width="stretch")

st.space("medium")
for column, (step, (text, (script, label))) in zip(st.columns(3, border=True), STEPS.items(), strict=True):
    column.subheader(step)
    column.markdown(text)
    column.page_link(script, label=label, icon=":material/arrow_forward:", icon_position="right")
st.caption(
    "The maps show reported incidents by place, not risk, and nothing about people. The model is the nested "
    "hierarchical Dirichlet process of Balocchi, George and Jensen (arXiv 2112.02059). Nothing that you load "
    "is sent anywhere else."
)
