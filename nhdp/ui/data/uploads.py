"""A form's files, its answers, and what has been read so far. The tab keeps them until the form is done."""

import hashlib
import secrets
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from nhdp.errors import InputError
from nhdp.reading.handover import safe_name
from nhdp.space import lacks_space, no_temporary_space
from nhdp.ui.data.inbox import picked_files
from nhdp.ui.state import Lasting, lasting
from nhdp.ui.text import plain

NEW_DATASET = "new-dataset"
Result = TypeVar("Result")


@dataclass
class _Uploads:
    """The files of one upload box.

    An upload box comes back empty once it has left the page, so its earlier files are listed under it.
    """

    earlier: list[UploadedFile] = field(default_factory=list)
    in_box: list[UploadedFile] = field(default_factory=list)


@dataclass
class _Draft:
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    uploads: dict[str, _Uploads] = field(default_factory=dict)
    work: dict[str, tuple[object, Any]] = field(default_factory=dict)


def remembered(slot: str, inputs: object, compute: Callable[[], Result], form: str = NEW_DATASET) -> Result:
    """The result of ``compute``, which runs again only when the inputs change."""
    work = _draft(form).work
    if slot not in work or work[slot][0] != inputs:
        work[slot] = (inputs, compute())
    result: Result = work[slot][1]
    return result


def answer(*question: object, form: str = NEW_DATASET) -> Lasting:
    """The arguments of a widget of the form. It starts afresh if any part of the question changes."""
    return lasting(widget_name(*question, form=form))


def widget_name(*question: object, form: str = NEW_DATASET) -> str:
    digest = hashlib.sha256(repr(question).encode()).hexdigest()[:16]
    return f"{form}-{_draft(form).id}-{digest}"


def has_uploads(form: str = NEW_DATASET) -> bool:
    return any(uploads.earlier or uploads.in_box for uploads in _draft(form).uploads.values())


def forget_draft(form: str = NEW_DATASET) -> None:
    """Drop a form's files and answers. A temporary folder deletes itself once nothing refers to it."""
    st.session_state.pop(f"{form}-draft", None)


def chosen_files(
    label: str, slot: str, help: str | None = None, several: bool = True, form: str = NEW_DATASET
) -> tuple[Path, ...]:
    """Ask for files: uploaded, or picked from the host's folder if there is one. Raises ``InputError``."""
    uploaded = _uploaded_files(label, slot, help, several, form)
    picked = picked_files(several, answer("picked", slot, form=form))
    if uploaded and picked and not several:
        raise InputError("One file is uploaded and another is picked. Remove one of them.")
    return (*(saved(slot, uploaded, form) if uploaded else ()), *picked)


def saved(slot: str, files: Sequence[UploadedFile], form: str = NEW_DATASET) -> tuple[Path, ...]:
    """The files, side by side in a folder of their own."""
    inputs = tuple(file.file_id for file in files)
    return remembered(f"{slot}-files", inputs, lambda: _save(files), form)[1]


def _draft(form: str) -> _Draft:
    draft: _Draft = st.session_state.setdefault(f"{form}-draft", _Draft())
    return draft


def _uploaded_files(label: str, slot: str, help: str | None, several: bool, form: str) -> list[UploadedFile]:
    draft = _draft(form)
    uploads = draft.uploads.setdefault(slot, _Uploads())
    key = f"{slot}-upload-{draft.id}"
    if key not in st.session_state:
        uploads.earlier += uploads.in_box
        uploads.in_box = []
    if several:
        uploads.in_box = list(st.file_uploader(label, accept_multiple_files=True, key=key, help=help))
    else:
        file = st.file_uploader(label, key=key, help=help)
        uploads.in_box = [file] if file else []
    if uploads.in_box and not several:
        uploads.earlier = []
    _list_earlier(uploads)
    return [*uploads.earlier, *uploads.in_box]


def _list_earlier(uploads: _Uploads) -> None:
    def remove(file: UploadedFile) -> None:
        uploads.earlier = [other for other in uploads.earlier if other is not file]

    # A file that is uploaded again takes its own place, or its rows would count twice.
    names = {file.name for file in uploads.in_box}
    uploads.earlier = [file for file in uploads.earlier if file.name not in names]
    if not uploads.earlier:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("Kept from before:", width="content")
        for file in uploads.earlier:
            st.button(
                plain(file.name),
                f"remove-{file.file_id}",
                "Remove this file",
                on_click=remove,
                args=[file],
                icon=":material/close:",
                icon_position="right",
            )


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
        if lacks_space(error):
            raise no_temporary_space(error.errno) from error
        raise InputError(f"Can't keep the upload ({error.strerror}).") from error
    return folder, tuple(paths)
