"""Picking files that are too large to upload from the folder that the host names."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import streamlit as st

from nhdp.ui.state import Lasting

_MOST_LISTED = 2000  # files


def inbox_files() -> dict[str, Path]:
    """Each file under ``NHDP_INBOX``, by its path there. Hidden files, and links that lead out, are not."""
    if not (named := os.environ.get("NHDP_INBOX")):
        return {}
    inbox = Path(named).expanduser().resolve()
    paths = itertools.islice(_files_under(inbox), _MOST_LISTED)
    return {path.relative_to(inbox).as_posix(): path for path in paths}


def picked_files(several: bool, answer: Lasting) -> tuple[Path, ...]:
    if not os.environ.get("NHDP_INBOX"):
        return ()
    files = inbox_files()
    names = st.multiselect(
        "Or pick from the server's folder",
        list(files),
        max_selections=None if several else 1,
        placeholder="Choose a file" if files else "The folder is empty or missing",
        help="For files too large to upload. Whoever runs this app can put them in its NHDP_INBOX folder.",
        **answer,
    )
    return tuple(files[name] for name in names if name in files)


def _files_under(inbox: Path) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(inbox):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in (Path(folder, name) for name in sorted(names) if not name.startswith(".")):
            if path.is_file() and path.resolve().is_relative_to(inbox):
                yield path
