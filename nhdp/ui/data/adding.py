"""The form that adds a dataset. Nothing is stored until every file has been read."""

import streamlit as st

from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.selection import Selection
from nhdp.reading.pipeline import Resolution, resolve, run_recipe, table_headers
from nhdp.reading.request import Request
from nhdp.ui.choice import choose
from nhdp.ui.data.answers import Answers
from nhdp.ui.data.boundaries_form import ask_for_boundaries, ask_for_more, show_boundaries
from nhdp.ui.data.card import show_card
from nhdp.ui.data.download_form import ask_for_download, forget_county
from nhdp.ui.data.incidents_form import ask_for_tables, show_tables
from nhdp.ui.data.uploads import answer, forget_draft, has_uploads, remembered
from nhdp.ui.data.widgets import show_notes
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.first_map import show_first_map
from nhdp.ui.state import one_at_a_time
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import sentence_case
from nhdp.workspace.dataset_names import name_from_files
from nhdp.workspace.datasets import DatasetRecord, sample_dataset, save_dataset

JUST_ADDED = "just-added"
_READ_AT_ONCE = 200_000_000  # bytes. Larger files wait, so that a correction doesn't read them again.


def is_adding() -> bool:
    """Whether to show the form.

    Where the address asks for nothing else, a form that was left with files in it comes back.
    """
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
    st.markdown("Add your incidents or counts, and any boundaries that you want them counted in.")

    with (
        st.expander("No files yet? Download Philadelphia's from the city", icon=":material/cloud_download:"),
        explained(),
    ):
        if downloaded := ask_for_download():
            _save(*downloaded)

    left, right = st.columns(2, border=True)
    with left:
        with st.container():  # Its parts come and go, which would rebuild the open boxes below it.
            boundaries = ask_for_boundaries()
        of_boundaries = st.container()
        more = ask_for_more()
    with right:
        paths = ask_for_tables()
    if boundaries.fine or has_uploads():
        start_adding()  # The form stays open, even if another tab stores the first dataset meanwhile.
    with st.spinner("Opening the files…"):
        answers = Answers.kept(boundaries, more.get("join"), table_headers(paths, remembered))
    options = {"fine": boundaries.fine, "coarse": boundaries.coarse, **more, **answers.as_options()}
    request = Request(points=() if boundaries.failed else paths, **options)
    actions = st.container(horizontal=True, vertical_alignment="bottom")  # above the long card
    with st.container():
        with st.spinner("Looking at the files…"):
            resolution = resolve(request, remembered)
        with of_boundaries:
            show_boundaries(request, resolution, answers)
        of_tables = right.container()
        is_settled = bool(resolution.tables and resolution.map.geography) and not resolution.questions
        found = _preview(resolution) if is_settled else None
    with of_tables:
        show_tables(resolution, answers, found if isinstance(found, InputError) else None)
    with actions:
        chosen = _ask_for_action(resolution, found if isinstance(found, Dataset) else None, bool(paths))
    if chosen:
        with explained():
            _save(*chosen)


def _ask_for_action(
    resolution: Resolution, dataset: Dataset | None, has_tables: bool
) -> tuple[str, Dataset, bool] | None:
    """What to save, under what name, and whether to go on to its map."""
    suggested = name_from_files([table.name for table in resolution.tables]) if resolution.tables else ""
    name = st.text_input(
        "Dataset name", placeholder=suggested, max_chars=80, width=380, **answer("name")
    ).strip()
    wants_map = st.button("Show the map", type="primary", icon=":material/map:", disabled=not dataset)
    wants_load = st.button("Load dataset", disabled=not dataset)
    if dataset:
        hint = "To choose offences or dates, or to act on a warning, load the dataset first."
    else:
        hint = "Settle what is asked above." if has_tables else "Needs incidents, or boundaries and counts."
    # As tall as a button, so that its text lines up with theirs.
    st.container(height=40, width="content", border=False, vertical_alignment="center").caption(
        hint, width="content"
    )
    if dataset and (wants_map or wants_load):
        return name or suggested, dataset, wants_map
    geography = resolution.map.geography
    if has_tables or resolution.questions or geography is None or geography.measures.empty:
        return None
    if st.button(
        "Load the boundaries alone",
        type="tertiary",
        help="To cluster one of their numeric columns as it stands.",
    ):
        alone = remembered("alone", geography, lambda: run_recipe(resolution))
        return name or sentence_case(geography.names.fine_plural), alone, False
    return None


def _preview(resolution: Resolution) -> Dataset | InputError | None:
    """Read the files, and say how they were read."""
    inputs = (resolution.map.geography, resolution.tables, resolution.recipe)
    size = sum(table.path.stat().st_size for table in resolution.tables)
    wanted = remembered("asked-to-read", inputs, lambda: [size <= _READ_AT_ONCE])
    if not wanted[0] and not st.button("Read the files", type="primary"):
        show_notes(remembered("early-warnings", inputs, resolution.early_warnings))
        return None
    wanted[0] = True
    found = remembered("dataset", inputs, lambda: _read(resolution))
    if isinstance(found, InputError):
        return found
    dataset, densities = found
    show_card(dataset, densities, is_open=True)
    show_notes((*dataset.row_notes, *densities.notes))
    return dataset


def _read(resolution: Resolution) -> tuple[Dataset, Densities] | InputError:
    """The dataset and its densities, or the error in reading them.

    An error is kept too, or every click would read the files again.
    """
    bar = st.progress(0.0, "Reading…")
    try:
        dataset = run_recipe(resolution, lambda done, file: bar.progress(done, f"Reading {plain(file)}…"))
        return dataset, dataset.densities(Selection(), with_profile=False)
    except InputError as error:
        return error
    finally:
        bar.empty()


def _save(name: str, dataset: Dataset, wants_map: bool = False) -> None:
    """Save the dataset and open it. It is saved once, however often the button is pressed."""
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
