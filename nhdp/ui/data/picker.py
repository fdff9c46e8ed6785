"""Choosing and deleting stored datasets."""

from collections import Counter
from functools import partial

import streamlit as st

from nhdp.errors import InputError
from nhdp.ui.choice import current_dataset, forget_filters
from nhdp.ui.data.adding import start_adding
from nhdp.ui.data.names_form import ask_for_names
from nhdp.ui.deleting import confirm_deletion
from nhdp.ui.page import set_in_address
from nhdp.ui.state import dialog_button, following
from nhdp.ui.text import plain
from nhdp.workspace.datasets import DatasetRecord, delete_dataset


def pick_dataset(records: list[DatasetRecord]) -> DatasetRecord:
    """Show the choice of dataset, and return the chosen one. Raises ``InputError`` for a damaged one."""
    by_id = {record.id: record for record in records}
    wanted = current_dataset(records) or records[0]
    set_in_address("dataset", wanted.id)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("Data", width="stretch")
        chosen = st.selectbox(
            "Dataset",
            list(by_id),
            format_func=_labels(records).__getitem__,
            width=380,
            label_visibility="collapsed",
            **following("dataset-picker", wanted.id, partial(set_in_address, "dataset")),
        )
        record = by_id[chosen]
        st.button("Add a dataset", icon=":material/add:", on_click=start_adding)
        if not record.problem and dialog_button("Add names", f"name-{chosen}", icon=":material/signpost:"):
            ask_for_names(chosen)
        if dialog_button("Delete", f"delete-{chosen}", icon=":material/delete:"):
            consequence = (
                f"**{plain(record.label)}** will be removed from nhdp. Your own files are not "
                "touched, and runs already made from it stay."
            )
            confirm_deletion("dataset", chosen, consequence, partial(_delete, chosen), "Delete dataset")
    if record.problem:
        raise InputError(record.problem)
    return record


def _delete(dataset_id: str) -> None:
    delete_dataset(dataset_id)
    forget_filters(dataset_id)


def _labels(records: list[DatasetRecord]) -> dict[str, str]:
    """Each dataset's label, by id.

    The select box tells its options apart by label, so namesakes are numbered, the oldest first.
    """
    labels: dict[str, str] = {}
    uses: Counter[str] = Counter()
    for record in reversed(records):
        label = f"Damaged dataset {record.id}" if record.problem else record.label
        uses[label] += 1
        labels[record.id] = label if uses[label] == 1 else f"{label} · {uses[label]}"
    return labels
