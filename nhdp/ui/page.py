"""What every page starts with. A link can open any page first, so none relies on the home page."""

from contextlib import suppress

import streamlit as st

from nhdp.workspace.queue import ensure_worker

PAGES = {
    "Home": ("app.py", ":material/home:"),
    "Data": ("pages/1_Data.py", ":material/database:"),
    "Fit": ("pages/2_Fit.py", ":material/play_circle:"),
    "Maps": ("pages/3_Maps.py", ":material/map:"),
    "Diagnostics": ("pages/4_Diagnostics.py", ":material/monitor_heart:"),
    "Simulation": ("pages/7_Simulation.py", ":material/science:"),
}

# The maps need the whole window, so Streamlit's empty header and wide margins go.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 0.6rem 2.5rem 4rem; max-width: 1700px; }
[data-testid="stHeader"] { background: none; height: 0; min-height: 0; top: 1.7rem; }
[data-testid="stHeader"], [data-testid="stToolbar"] { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stHeaderActionElements"] { display: none; }
.st-key-navigation { border-bottom: 1px solid rgba(128, 128, 128, 0.25); padding-bottom: 0.5rem; }
.st-key-brand p { font-size: 1.35rem; font-weight: 700; letter-spacing: -0.02em; margin-right: 1.2rem; }
.st-key-run-bar [data-testid="stMarkdownContainer"] { position: relative; top: -0.2rem; }
h1 { font-size: 1.9rem !important; padding: 0.3rem 0 0.4rem !important; }
.st-key-headline h1 { font-size: 2.8rem !important; line-height: 1.1; margin-bottom: 0.8rem; }
h2 { font-size: 1.4rem !important; padding-bottom: 0.3rem !important; }
h3 { font-size: 1.15rem !important; padding-bottom: 0.3rem !important; }
</style>"""


def start_page(title: str) -> None:
    """Set the page up and draw the navigation bar."""
    st.set_page_config(page_title=f"{title} · nhdp", page_icon="🗺️", layout="wide")
    st.html(_STYLE)
    with st.container(key="navigation", horizontal=True, vertical_alignment="center"):
        st.container(key="brand", width="content").markdown("nhdp")
        for name, (script, icon) in PAGES.items():
            st.page_link(script, label=name, icon=icon)
    if "worker-started" not in st.session_state:
        st.session_state["worker-started"] = True
        with suppress(OSError):  # the page that needs the workspace explains what is wrong with it
            ensure_worker()  # so that the sampler compiles while the user looks around
