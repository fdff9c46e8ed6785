"""The buttons that fetch public data. Nothing is fetched until one is pressed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from nhdp.downloads.block_groups import County, download_county
from nhdp.downloads.counties import CENSUSES
from nhdp.downloads.fetching import part_of
from nhdp.downloads.philadelphia import download_philadelphia, published_years, usual_years
from nhdp.downloads.states import STATES
from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.progress import ProgressCallback
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.text import explained, plain

_COUNTY_KEY = "downloaded-county"
_DOWNLOAD_SHARE = 0.85  # of the progress bar. The rest is for reading the files
_ICON = ":material/download:"


def ask_for_download() -> tuple[str, Dataset] | None:
    """Philadelphia's name and dataset, in the run in which the button was pressed and all went well."""
    st.caption(
        "Police incidents from the City of Philadelphia, and block groups from the US Census Bureau. "
        "This needs the internet. Files are kept for next time."
    )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        published = published_years()
        usual = usual_years()
        first, last = st.slider(
            "Years", published[0], published[-1], (usual[0], usual[-1]), width=380, key="download-years"
        )
        census = _ask_for_census("download-census")
        pressed = st.button("Download Philadelphia", icon=_ICON)
    if pressed:
        with explained(), _progress_bar() as progress:
            city = download_philadelphia(
                range(first, last + 1), census, progress=part_of(progress, 0, _DOWNLOAD_SHARE)
            )
            return city.name, city.read(part_of(progress, _DOWNLOAD_SHARE, 1 - _DOWNLOAD_SHARE))
    return None


def ask_for_county() -> Path | None:
    """The file of the county that was last downloaded, until it is removed or another is asked for."""
    with st.form("county-form", border=False):
        left, right = st.columns(2)
        state = left.selectbox(
            "State", STATES, None, STATES.__getitem__, key="county-state", placeholder="Choose a state"
        )
        name = right.text_input(
            "County", placeholder="Name or FIPS code", max_chars=80, key="county-name"
        ).strip()
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            census = _ask_for_census("county-census")
            pressed = st.form_submit_button("Download block groups", icon=_ICON)
    if pressed:
        forget_county()
        with explained(), _progress_bar() as progress:
            if not (state and name):
                raise InputError("Choose a state, and type a county's name.")
            fetched = download_county(f"{name}, {state}", census, progress=progress)
            st.session_state[_COUNTY_KEY] = fetched, f"{name}, {STATES[state]} ({census} census)"
    kept: County | None
    kept, label = st.session_state.get(_COUNTY_KEY, (None, ""))
    if kept is None or not kept.boundaries.is_file():
        return None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":green[:material/check_circle:] Block groups of {plain(label)}", width="stretch")
        st.button("Remove", on_click=forget_county, type="tertiary", key="county-remove")
    show_notes(kept.notes)
    return kept.boundaries


def county_layers() -> dict[str, Path]:
    """The streets, water and population that came with the county."""
    kept: County | None = st.session_state.get(_COUNTY_KEY, (None,))[0]
    return kept.others if kept else {}


def forget_county() -> None:
    st.session_state.pop(_COUNTY_KEY, None)


def _ask_for_census(key: str) -> int:
    return st.radio(
        "Census",
        CENSUSES,
        horizontal=True,
        key=key,
        help="Block groups are redrawn at each census. Choose the one that your other tables use.",
    )


@contextmanager
def _progress_bar() -> Iterator[ProgressCallback]:
    bar = st.empty()
    try:
        yield lambda done, doing: bar.progress(done, f"{plain(doing)}…")
    finally:
        bar.empty()
