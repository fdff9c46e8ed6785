"""The dataset that a tab is working on, and the filters that each dataset keeps for each user."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st
from pydantic import Field

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo.selection import Selection
from nhdp.ui.data.filter_values import Filters, filters_of_selection, selection_of
from nhdp.ui.stored import cached_geography
from nhdp.ui.visitor import visitor
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.storage import Record, read_record, write_record

_KEY = "current-choice"
_EVERYTHING = Selection()
_changing = threading.Lock()  # tabs share the file


class Choice(Record):
    """A dataset, and the selection of it that was last shown."""

    dataset_id: str
    selection: Selection


class _Stored(Choice):
    """The last choice in any tab, and every dataset's filters. Earlier releases stored only the choice."""

    filters: dict[str, Filters] = Field(default_factory=dict)


_unsaved: dict[Path, _Stored] = {}  # so that filters still work when the disk is full


def current_dataset(records: list[DatasetRecord]) -> DatasetRecord | None:
    """The dataset that the address names, or else this tab's last, or else the last in any tab."""
    by_id = {record.id: record for record in records}
    choices = (shown_choice(), _read(_file()))
    wanted = [st.query_params.get("dataset"), *(choice.dataset_id for choice in choices if choice)]
    return next((by_id[dataset_id] for dataset_id in wanted if dataset_id in by_id), None)


def shown_choice() -> Choice | None:
    choice: Choice | None = st.session_state.get(_KEY)
    return choice


def choose(dataset_id: str, selection: Selection = _EVERYTHING) -> None:
    """Note what this tab shows. Its other pages, and new tabs, then open on that dataset."""
    choice = Choice(dataset_id=dataset_id, selection=selection)
    if shown_choice() != choice:
        _store(dataset_id, {}, selection)
        st.session_state[_KEY] = choice


def current_selection(dataset_id: str) -> Selection:
    """What the dataset's filters select. Raises ``InputError`` while they are unfinished or wrong."""
    try:
        selection = selection_of(filters_of(dataset_id), cached_geography(dataset_id))
    except InputError:
        choose(dataset_id)  # or Fit would open on another dataset
        raise
    choose(dataset_id, selection)
    return selection


def filters_of(dataset_id: str) -> Filters:
    stored = _read(_file())
    if stored and dataset_id in stored.filters:
        return stored.filters[dataset_id]
    for choice in (shown_choice(), stored):
        if choice and choice.dataset_id == dataset_id:
            return _filters_behind(choice)
    return Filters()


def change_filters(dataset_id: str, **changes: Any) -> None:
    _store(dataset_id, changes)


def forget_filters(dataset_id: str) -> None:
    """Clear a deleted dataset's filters, since the sample city can come back under the same id."""
    change_filters(dataset_id, **dict(Filters()))


def _filters_behind(choice: Choice) -> Filters:
    with suppress(InputError):  # the dataset is gone
        return filters_of_selection(choice.selection, cached_geography(choice.dataset_id))
    return Filters()


def _store(dataset_id: str, changes: dict[str, Any], selection: Selection = _EVERYTHING) -> None:
    """Save the choice and its filters.

    Only what is changed is written over, since another tab may be changing something else.
    """
    path = _file()
    with _changing:
        stored = _read(path)
        known = dict(stored.filters) if stored else {}
        if stored and stored.dataset_id not in known:
            known[stored.dataset_id] = _filters_behind(stored)
        known[dataset_id] = filters_of(dataset_id).model_copy(update=changes)
        stored = _Stored(dataset_id=dataset_id, selection=selection, filters=known)
        try:
            write_record(path, stored)
            _unsaved.pop(path, None)
        except OSError:
            _unsaved[path] = stored


def _read(path: Path) -> _Stored | None:
    with suppress(InputError):
        return _unsaved.get(path) or read_record(path, _Stored)
    return None


def _file() -> Path:
    return workspace_folder() / f"last_choice{visitor().file_suffix}.json"
