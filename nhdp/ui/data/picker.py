"""Choosing and deleting stored datasets."""

from collections import Counter
from functools import partial

import streamlit as st

from nhdp.ui.choice import current_choice
from nhdp.ui.data.adding import start_adding
from nhdp.ui.data.names_form import ask_for_names
from nhdp.ui.data.widgets import DATASET_KEY
from nhdp.ui.deleting import confirm_deletion
from nhdp.ui.text import plain
from nhdp.workspace.datasets import DatasetRecord, delete_dataset


def pick_dataset(records: list[DatasetRecord]) -> DatasetRecord:
    by_id = {record.id: record for record in records}
    labels = _labels(records)
    choice = current_choice()
    if st.session_state.get(DATASET_KEY) not in by_id:
        st.session_state[DATASET_KEY] = (
            choice.dataset_id if choice and choice.dataset_id in by_id else records[0].id
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("Data", width="stretch")
        chosen = st.selectbox(
            "Dataset",
            list(by_id),
            format_func=labels.__getitem__,
            key=DATASET_KEY,
            width=380,
            label_visibility="collapsed",
        )
        st.button("Add a dataset", icon=":material/add:", on_click=start_adding)
        if not by_id[chosen].problem and st.button("Add names", icon=":material/signpost:"):
            ask_for_names(chosen)
        if st.button("Delete", icon=":material/delete:"):
            consequence = (
                f"**{plain(by_id[chosen].label)}** will be removed from nhdp. Your own files are not "
                "touched, and runs already made from it stay."
            )
            confirm_deletion(
                "dataset", chosen, consequence, partial(delete_dataset, chosen), "Delete dataset"
            )
    if by_id[chosen].problem:
        st.error(plain(by_id[chosen].problem), icon=":material/error:")
        st.stop()
    return by_id[chosen]


def _labels(records: list[DatasetRecord]) -> dict[str, str]:
    """The select box tells its options apart by label, so namesakes are numbered, the oldest first."""
    labels: dict[str, str] = {}
    uses: Counter[str] = Counter()
    for record in reversed(records):
        label = f"Damaged dataset {record.id}" if record.problem else record.label
        uses[label] += 1
        labels[record.id] = label if uses[label] == 1 else f"{label} · {uses[label]}"
    return labels
