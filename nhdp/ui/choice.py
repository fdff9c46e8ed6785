"""The dataset and filters that the user is working on, kept across pages and reloads."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo import Selection
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import list_datasets
from nhdp.workspace.storage import Record, read_record, write_record

_KEY = "current-choice"


class Choice(Record):
    dataset_id: str
    selection: Selection


def current_choice() -> Choice | None:
    """This tab's choice, or else the last one made. None if its dataset is gone."""
    if _KEY not in st.session_state:
        with suppress(InputError):
            st.session_state[_KEY] = read_record(_last_choice_file(), Choice)
    choice: Choice | None = st.session_state.get(_KEY)
    stored = {record.id for record in list_datasets(user=visitor())}
    return choice if choice and choice.dataset_id in stored else None


def choose(dataset_id: str, selection: Selection) -> None:
    choice = Choice(dataset_id=dataset_id, selection=selection)
    if st.session_state.get(_KEY) != choice:
        st.session_state[_KEY] = choice
        with suppress(OSError):  # only a convenience after a reload
            write_record(_last_choice_file(), choice)


def _last_choice_file() -> Path:
    return workspace_folder() / f"last_choice{visitor().file_suffix}.json"
