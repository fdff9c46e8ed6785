"""What every page starts with. A link can open any page first, so none relies on the home page."""

import gc
import time
from contextlib import suppress
from functools import cache
from importlib.resources import files

import streamlit as st

from nhdp.remembering import code_digest
from nhdp.ui.state import close_dialog
from nhdp.ui.visitor import refuse, show_account, visitor
from nhdp.workspace.queue import ensure_worker

PAGES = {
    "Home": ("app.py", ":material/home:"),
    "Data": ("pages/1_Data.py", ":material/database:"),
    "Fit": ("pages/2_Fit.py", ":material/play_circle:"),
    "Maps": ("pages/3_Maps.py", ":material/map:"),
    "Trends": ("pages/10_Trends.py", ":material/trending_up:"),
    "Check": ("pages/8_Check.py", ":material/fact_check:"),
    "Compare": ("pages/6_Compare.py", ":material/compare:"),
    "Tune": ("pages/5_Tune.py", ":material/tune:"),
    "Sweep": ("pages/7_Sweep.py", ":material/grid_view:"),
    "Diagnostics": ("pages/4_Diagnostics.py", ":material/monitor_heart:"),
    "Simulation": ("pages/9_Simulation.py", ":material/science:"),
}
VIEWERS_PAGES = ("Maps", "Trends", "Compare", "Diagnostics")
EXPERTS_PAGES = ("Compare", "Tune", "Sweep", "Diagnostics", "Simulation")

# The maps need the whole window, so Streamlit's empty header and wide margins go.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 0.6rem 2.5rem 4rem; max-width: 1700px; }
[data-testid="stHeader"] { background: none; height: 0; min-height: 0; top: 1.7rem; }
[data-testid="stHeader"], [data-testid="stToolbar"] { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stHeaderActionElements"] { display: none; }
.st-key-navigation { border-bottom: 1px solid rgba(128, 128, 128, 0.25); padding-bottom: 0.5rem; }
.st-key-brand p { font-size: 1.35rem; font-weight: 700; letter-spacing: -0.02em; }
.st-key-brand { margin-right: 0.8rem; }
.st-key-brand a { background: none !important; padding-left: 0; }
.st-key-more button { padding: 0 0.5rem; min-height: 2rem; }
.st-key-run-bar [data-testid="stMarkdown"] { position: relative; top: -0.2rem; }
.st-key-navigation { column-gap: 0.3rem; }
.st-key-account { margin-right: 1rem; }
/* The two boxes give way before the bar wraps. */
.st-key-run-bar > :has(> [class*="st-key-named-"]) { flex: 100 1 260px; max-width: min(560px, 100%); }
.st-key-run-bar > [class*="st-key-unit-"] { flex: 100 1 200px; max-width: 250px; }
.st-key-run-bar input { text-overflow: ellipsis; }
/* A long name wraps over its select box, which grows to hold it, and gives way to typing. */
[class*="st-key-named-"] { display: grid !important; grid-template-columns: minmax(0, 1fr); }
[class*="st-key-named-"] > * { grid-area: 1 / 1; }
[class*="st-key-named-"] :has(input) { height: 100% !important; min-height: 2.5rem; }
[class*="st-key-named-"] > :last-child { align-self: center; pointer-events: none; }
[class*="st-key-named-"]:not(:has([aria-expanded="true"])) input { opacity: 0; }
[class*="st-key-named-"]:has([aria-expanded="true"]) .whole-name { visibility: hidden; }
body:has([class*="st-key-named-"] [aria-expanded="true"]) [data-testid="stSelectboxVirtualDropdown"] {
  width: min(760px, 94vw) !important;
  [role="option"] > div { white-space: normal; line-height: 1.1; }
}
.whole-name { padding: 2px 2.2rem 2px 0.7rem; font-size: 0.87rem; line-height: 1.2; overflow-wrap: anywhere; }
div:has(> [class*="st-key-script"]) { display: none; }
h1 { font-size: 1.9rem !important; padding: 0.3rem 0 0.4rem !important; }
.st-key-headline h1 { font-size: 2.8rem !important; line-height: 1.1; margin-bottom: 0.8rem; }
h2 { font-size: 1.4rem !important; padding-bottom: 0.3rem !important; }
h3 { font-size: 1.15rem !important; padding-bottom: 0.3rem !important; }
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] { padding: 0.6rem 0.8rem 4rem; }
  [data-testid="stToolbar"], .st-key-navigation a > :has([data-testid="stIconMaterial"]) { display: none; }
  .st-key-zone-links > :nth-child(n + 3) { display: none; }
  .st-key-explorer iframe { height: 860px !important; }
  .st-key-run-bar { gap: 0.5rem; }
  .st-key-runs [data-testid="stHorizontalBlock"] > :first-child { flex-basis: 100%; }
  .st-key-navigation { column-gap: 0; }
  .st-key-navigation a, .st-key-more button { padding: 0 0.4rem; gap: 0; }
  .st-key-brand, .st-key-account { margin-right: 0; }
  .st-key-headline h1 { font-size: 2rem !important; }
}
</style>"""


def start_page(title: str) -> None:
    """Set the page up and draw the navigation bar. Ends the page if the visitor may not see it."""
    st.set_page_config(page_title=f"{title} · nhdp", page_icon="🗺️", layout="wide")
    st.html(_STYLE)
    st.container(key="script-page").html(_page_script(), unsafe_allow_javascript=True)
    if st.session_state.get("page") != title:
        st.session_state["page"] = title
        close_dialog()
    _freeze_libraries()
    code_digest()
    user = visitor()
    allowed = tuple(PAGES) if user.is_analyst else VIEWERS_PAGES
    if title == "Home" and not user.is_analyst:
        st.switch_page(PAGES["Maps"][0])
    with st.container(key="navigation", horizontal=True, vertical_alignment="center"):
        st.container(key="brand", width="content").page_link(PAGES[allowed[0]][0], label="nhdp")
        _show_links([name for name in allowed if name != "Home"], title)
        show_account(user)
    if title not in allowed:
        refuse("This page is for analysts", "You can open the published runs on the Maps page.")
    if "worker-started" not in st.session_state:
        st.session_state["worker-started"] = True
        with suppress(OSError):  # the page that needs the workspace explains what is wrong with it
            ensure_worker()  # so that the sampler compiles while the user looks around


@cache
def _page_script() -> str:
    folder = files("nhdp.views.maps") / "static"
    scripts = [(folder / name).read_text(encoding="utf-8") for name in ("history.js", "clicks.js")]
    return f"<script>{''.join(scripts)}</script>"


@cache
def _freeze_libraries() -> None:
    """Put all that is loaded so far beyond the garbage collector.

    Streamlit collects garbage after every page, and would go through all the libraries' objects.
    """
    gc.freeze()


def _show_links(names: list[str], current: str) -> None:
    steps = st.container(horizontal=True, width="content", gap=None)
    label = f"**{current}**" if current in EXPERTS_PAGES else "More"
    # A key for each page, so that the menu closes when a page opens.
    more = st.container(key="more", width="content").popover(label, type="tertiary", key=f"more-{current}")
    for name in names:
        script, icon = PAGES[name]
        holder = more if name in EXPERTS_PAGES else steps
        holder.page_link(script, label=name, icon=icon)


def scroll_to_top() -> None:
    # The time makes each script a new one, which the browser runs.
    script = f'document.querySelector("[data-testid=stMain]").scrollTo(0, 0); // {time.time()}'
    st.container(key="script-scroll").html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def set_in_address(parameter: str, value: str | None) -> None:
    """Set a parameter of the page's address.

    None takes the parameter out. All that one act of the user's writes is one step for Back.
    """
    if value is None and parameter in st.query_params:
        del st.query_params[parameter]
    elif value is not None and st.query_params.get(parameter) != value:
        st.query_params[parameter] = value
