"""The form that adds a dataset. Nothing is stored until every file has been read."""

import re

import streamlit as st

from nhdp.geo import Dataset, Geography, Selection
from nhdp.ui.choice import choose
from nhdp.ui.data.boundaries_form import ask_for_boundaries
from nhdp.ui.data.download_form import ask_for_download, forget_county
from nhdp.ui.data.incidents_form import Source, ask_for_incidents
from nhdp.ui.data.uploads import forget_uploads
from nhdp.ui.data.widgets import DATASET_KEY
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import sentence_case
from nhdp.workspace.datasets import DatasetRecord, sample_dataset, save_dataset

_KEY = "adding-dataset"


def is_adding() -> bool:
    return bool(st.session_state.get(_KEY))


def start_adding() -> None:
    st.session_state[_KEY] = True


def show_new_dataset_form(can_cancel: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("Add a dataset", width="stretch")
        wants_sample = st.button("Use the sample city (synthetic)", icon=":material/location_city:")
        if can_cancel:
            st.button("Cancel", on_click=_stop_adding)
    if wants_sample:
        with explained(), st.spinner("Loading the sample city…"):
            _open(sample_dataset())
    st.markdown("A dataset is a map of small areas inside large ones, and the incidents that happened there.")

    with (
        st.expander("No files yet? Download Philadelphia's from the city", icon=":material/cloud_download:"),
        explained(),
    ):
        if downloaded := ask_for_download():
            _open(save_dataset(*downloaded, user=visitor()))

    left, right = st.columns(2, border=True)
    with left:
        geography = ask_for_boundaries()
    with right:
        source = ask_for_incidents(geography)
    if geography or source:
        start_adding()  # The form stays open, even if another tab stores the first dataset meanwhile.
    with st.container(horizontal=True, vertical_alignment="bottom"):
        suggested = _name_from(source.files) if source else ""
        name = st.text_input(
            "Dataset name", placeholder=suggested, max_chars=80, width=380, key="dataset-name"
        )
        wants_load = st.button("Load dataset", type="primary", disabled=not (geography and source))
        if not (geography and source):
            st.caption("Needs boundaries and incidents.", width="content")
        can_go_alone = geography is not None and not source and not geography.measures.empty
        wants_alone = can_go_alone and st.button(
            "Load the boundaries alone",
            type="tertiary",
            help="To cluster one of their numeric columns as it stands.",
        )
    with explained():
        if wants_load and geography and source:
            _open(_load(name.strip() or suggested, geography, source))
        if wants_alone and geography:
            _open(
                save_dataset(
                    name.strip() or sentence_case(geography.names.fine_plural),
                    Dataset.of_boundaries(geography),
                    user=visitor(),
                )
            )


def _load(name: str, geography: Geography, source: Source) -> DatasetRecord:
    bar = st.progress(0.0, "Reading…")
    try:
        dataset = source.read(geography, lambda done, file: bar.progress(done, f"Reading {plain(file)}…"))
        bar.progress(1.0, "Saving…")
        return save_dataset(name, dataset, user=visitor())
    finally:
        bar.empty()


def _open(record: DatasetRecord) -> None:
    choose(record.id, Selection())
    st.session_state.pop(DATASET_KEY, None)
    _stop_adding()
    st.rerun()


def _stop_adding() -> None:
    st.session_state[_KEY] = False
    forget_uploads()
    forget_county()


def _name_from(files: list[str]) -> str:
    """The words that all the files' names have."""
    words = [re.findall(r"[^\W_]+", re.sub(r"(\.[A-Za-z]{2,4})+$", "", file)) for file in files]
    return (
        sentence_case(" ".join(word for word in words[0] if all(word in other for other in words)))
        or "My city"
    )
