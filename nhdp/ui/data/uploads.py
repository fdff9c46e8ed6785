"""Uploaded files on disk, where the readers want them, and what has been read from them so far."""

import re
import tempfile
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from nhdp.errors import InputError

_KEY = "new-dataset-work"
_LONGEST_NAME = 60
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


def saved(slot: str, files: Sequence[UploadedFile]) -> tuple[Path, ...]:
    """The files, side by side in a folder of their own."""
    inputs = tuple(file.file_id for file in files)
    return remembered(f"{slot}-files", inputs, lambda: _save(files))[1]


def _save(files: Sequence[UploadedFile]) -> tuple[tempfile.TemporaryDirectory[str], tuple[Path, ...]]:
    paths = []
    try:
        folder = tempfile.TemporaryDirectory(prefix="nhdp-upload-", ignore_cleanup_errors=True)
        for position, file in enumerate(files):
            # The browser supplies the name, so nothing in it may lead out of the folder.
            name = re.sub(r"[^\w .,()+-]", "_", file.name)[-_LONGEST_NAME:].strip(". ") or "upload"
            path = Path(folder.name, name)
            if path.exists():
                path = Path(folder.name, f"_{position}", name)
                path.parent.mkdir()
            path.write_bytes(file.getbuffer())
            paths.append(path)
    except OSError as error:
        raise InputError(f"Can't keep the upload ({error.strerror}). Free some disk space.") from error
    return folder, tuple(paths)
