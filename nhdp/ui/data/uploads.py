"""Uploaded or picked files on disk, where the readers want them, and what has been read from them so far."""

import tempfile
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from nhdp.errors import InputError
from nhdp.geo.reading.formats.archives import safe_name
from nhdp.ui.data.inbox import picked_files

_KEY = "new-dataset-work"
Result = TypeVar("Result")


def remembered(slot: str, inputs: Hashable, compute: Callable[[], Result]) -> Result:
    """Compute again only when the inputs change. Kept by the tab, since uploads are private to it."""
    work: dict[str, tuple[Hashable, Any]] = st.session_state.setdefault(_KEY, {})
    if slot not in work or work[slot][0] != inputs:
        work[slot] = (inputs, compute())
    result: Result = work[slot][1]
    return result


def forget_uploads() -> None:
    """A temporary folder deletes itself once nothing refers to it."""
    st.session_state.pop(_KEY, None)


def chosen_files(label: str, slot: str, help: str | None = None, several: bool = True) -> tuple[Path, ...]:
    """Ask for files: uploaded, or picked from the host's folder if there is one. Raises ``InputError``."""
    key = f"{slot}-upload"
    if several:
        uploaded = st.file_uploader(label, accept_multiple_files=True, key=key, help=help)
    else:
        uploaded = [file] if (file := st.file_uploader(label, key=key, help=help)) else []
    picked = picked_files(slot, several)
    if uploaded and picked and not several:
        raise InputError("One file is uploaded and another is picked. Remove one of them.")
    return (*(saved(slot, uploaded) if uploaded else ()), *picked)


def saved(slot: str, files: Sequence[UploadedFile]) -> tuple[Path, ...]:
    """The files, side by side in a folder of their own."""
    inputs = tuple(file.file_id for file in files)
    return remembered(f"{slot}-files", inputs, lambda: _save(files))[1]


def _save(files: Sequence[UploadedFile]) -> tuple[tempfile.TemporaryDirectory[str], tuple[Path, ...]]:
    paths = []
    try:
        folder = tempfile.TemporaryDirectory(prefix="nhdp-upload-", ignore_cleanup_errors=True)
        for file in files:
            name = safe_name(file.name)
            path = Path(folder.name, name)
            if path.exists():
                path = Path(tempfile.mkdtemp(dir=folder.name), name)
            path.write_bytes(file.getbuffer())
            paths.append(path)
    except OSError as error:
        raise InputError(f"Can't keep the upload ({error.strerror}). Free some disk space.") from error
    return folder, tuple(paths)
