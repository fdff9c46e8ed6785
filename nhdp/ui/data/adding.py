"""The form that adds a dataset. Nothing is stored until every file has been read."""

import streamlit as st

from nhdp.errors import InputError
from nhdp.geo import Dataset, Densities, Geography, Selection
from nhdp.ui.choice import choose
from nhdp.ui.data.boundaries_form import ask_for_boundaries, ask_for_more
from nhdp.ui.data.card import show_card
from nhdp.ui.data.download_form import ask_for_download, forget_county
from nhdp.ui.data.hexagons_form import ask_for_hexagons
from nhdp.ui.data.incidents_form import Source, ask_for_incidents
from nhdp.ui.data.uploads import answer, forget_draft, has_uploads, remembered
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.first_map import show_first_map
from nhdp.ui.state import one_at_a_time
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import sentence_case
from nhdp.workspace.datasets import DatasetRecord, name_from_files, sample_dataset, save_dataset

JUST_ADDED = "just-added"
_READ_AT_ONCE = 200_000_000  # bytes. Larger files wait, so that a correction doesn't read them again.


def is_adding() -> bool:
    """Where the address asks for nothing else, a form that was left with files in it comes back."""
    return "add" in st.query_params or (has_uploads() and "dataset" not in st.query_params)


def start_adding() -> None:
    set_in_address("add", "dataset")


def show_new_dataset_form(can_cancel: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("Add a dataset", width="stretch")
        wants_sample = st.button("Use the sample city (synthetic)", icon=":material/location_city:")
        if can_cancel:
            st.button("Cancel", on_click=_stop_adding)
    if wants_sample:
        with explained(), st.spinner("Loading the sample city…"):
            _open(sample_dataset())
    st.markdown("Add a file of incidents, and any boundaries that you want them counted in.")

    with (
        st.expander("No files yet? Download Philadelphia's from the city", icon=":material/cloud_download:"),
        explained(),
    ):
        if downloaded := ask_for_download():
            _save(*downloaded)

    left, right = st.columns(2, border=True)
    with left:
        boundaries, are_given = ask_for_boundaries()
    with right:
        source = ask_for_incidents(boundaries)
    geography = None
    with left, explained():
        areas = (
            ask_for_hexagons(source, boundaries) if source and (boundaries or not are_given) else boundaries
        )
        geography = ask_for_more(areas) if areas else None
    if geography or source or has_uploads():
        start_adding()  # The form stays open, even if another tab stores the first dataset meanwhile.
    dataset, actions = None, st.container(horizontal=True, vertical_alignment="bottom")  # above the long card
    with st.container(), explained():
        dataset = _preview(geography, source) if geography and source else None
    with actions:
        suggested = name_from_files(source.files) if source else ""
        name = st.text_input("Dataset name", placeholder=suggested, max_chars=80, width=380, **answer("name"))
        is_ready = dataset is not None
        wants_map = st.button("Show the map", type="primary", icon=":material/map:", disabled=not is_ready)
        wants_load = st.button(
            "Load dataset",
            disabled=not is_ready,
        )
        # As tall as a button, so that its text lines up with theirs.
        st.container(height=40, width="content", border=False, vertical_alignment="center").caption(
            "To choose offences or dates, or to act on a warning, load the dataset first."
            if geography and source
            else "Needs incidents, or boundaries and a table of counts.",
            width="content",
        )
        can_go_alone = geography is not None and not source and not geography.measures.empty
        wants_alone = can_go_alone and st.button(
            "Load the boundaries alone",
            type="tertiary",
            help="To cluster one of their numeric columns as it stands.",
        )
    with explained():
        if (wants_map or wants_load) and dataset:
            _save(name.strip() or suggested, dataset, wants_map)
        if wants_alone and geography:
            _save(
                name.strip() or sentence_case(geography.names.fine_plural), Dataset.of_boundaries(geography)
            )


def _preview(geography: Geography, source: Source) -> Dataset | None:
    """Read the files, and say how they were read."""
    inputs = (geography, source.choices)
    wanted = remembered("asked-to-read", inputs, lambda: [source.size <= _READ_AT_ONCE])
    if not wanted[0] and not st.button("Read the files", type="primary"):
        return None
    wanted[0] = True
    found = remembered("dataset", inputs, lambda: _read(geography, source))
    if isinstance(found, InputError):
        raise found
    dataset, densities = found
    show_card(dataset, densities, is_open=True)
    show_notes((*dataset.row_notes, *densities.notes))
    return dataset


def _read(geography: Geography, source: Source) -> tuple[Dataset, Densities] | InputError:
    """An error is kept too, or every click would read the files again."""
    bar = st.progress(0.0, "Reading…")
    try:
        dataset = source.read(geography, lambda done, file: bar.progress(done, f"Reading {plain(file)}…"))
        return dataset, dataset.densities(Selection(), with_profile=False)
    except InputError as error:
        return error
    finally:
        bar.empty()


def _save(name: str, dataset: Dataset, wants_map: bool = False) -> None:
    """Once, however often the button is pressed."""
    user = visitor()
    with st.spinner("Saving…"), one_at_a_time():
        record = remembered("saved", (name, dataset), lambda: save_dataset(name, dataset, user=user))
    _open(record, wants_map)


def _open(record: DatasetRecord, wants_map: bool = False) -> None:
    choose(record.id)
    set_in_address("dataset", record.id)
    _stop_adding()
    if wants_map:
        show_first_map(record)
    st.session_state[JUST_ADDED] = True
    st.rerun()


def _stop_adding() -> None:
    set_in_address("add", None)
    forget_draft()
    forget_county()
