"""Writing so that a crash leaves the old state or the new one, and reading with a version check."""

import json
import os
import re
import secrets
import shutil
import time
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pydantic

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.space import lacks_space, no_space
from nhdp.syncing import sync

FORMAT_VERSION = 1  # of every stored JSON file. One with a higher number is refused.
_REPLACE_ATTEMPTS = 40  # at a rename that Windows refuses
_REPLACE_PAUSE_SECONDS = 0.05  # between those attempts


class NewerFormatError(InputError):
    """The file is whole, but from a later version."""


class Record(pydantic.BaseModel, ser_json_inf_nan="strings"):
    """The base of every stored JSON file."""

    format_version: int = FORMAT_VERSION


SomeRecord = TypeVar("SomeRecord", bound=Record)


def new_id() -> str:
    """A folder name that sorts by time and holds none of the user's text."""
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{secrets.token_hex(2)}"


def is_id(text: str) -> bool:
    """Whether text, which may come from a link, is safe to use as a folder name."""
    return re.fullmatch(r"[0-9a-z][0-9a-z-]{0,63}", text) is not None


def stored_ids(folder: Path) -> list[str]:
    """The finished entries of a folder, the newest first."""
    found = folder.iterdir() if folder.is_dir() else ()
    return sorted((entry.name for entry in found if entry.is_dir() and is_id(entry.name)), reverse=True)


@contextmanager
def atomic(target: Path, make_folder: bool = True) -> Iterator[Path]:
    """Give a draft path to write as a file or a folder; it becomes ``target`` only once it is whole."""
    if make_folder and not target.parent.is_dir():
        target.parent.mkdir(parents=True, exist_ok=True)
        sync(target.parent.parent)
    draft = _hidden_twin(target)
    try:
        yield draft
        for path in (*draft.rglob("*"), draft):
            sync(path)
        _replace(draft, target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if draft.is_file():
            draft.unlink()


def share_files(files: Iterable[Path], folder: Path) -> None:
    """Put stored files in another folder too. None is ever changed in place, so one copy can serve both."""
    for file in files:
        try:
            os.link(file, folder / file.name)
        except OSError:  # the file system has no hard links
            shutil.copyfile(file, folder / file.name)


def remove_folder(folder: Path) -> None:
    """Take a folder out of the list in one step, then empty it."""
    hidden = _hidden_twin(folder)
    try:
        _replace(folder, hidden)
    except FileNotFoundError:
        return
    shutil.rmtree(hidden, ignore_errors=True)


def write_record(path: Path, record: Record) -> None:
    """Write a record whole. Its folder must exist, so that a late write can't bring a deleted one back."""
    with atomic(path, make_folder=False) as draft:
        draft.write_text(record.model_dump_json(indent=1), encoding="utf-8")


def read_record(path: Path, model: type[SomeRecord]) -> SomeRecord:
    """Read a JSON file as a record. A missing, damaged or newer one raises ``InputError``."""
    where = f"{path.parent.name}/{path.name}"
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        if content["format_version"] <= FORMAT_VERSION:
            return model.model_validate(content)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{where} is missing or damaged. Restore it from a backup, or delete it.") from error
    raise NewerFormatError(f"{where} was saved by a newer version of nhdp. Upgrade nhdp to open it.")


@contextmanager
def intact(folder: Path) -> Iterator[None]:
    """Explain a failure to read a stored folder."""
    try:
        yield
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        KeyError,
        zipfile.BadZipFile,
        zlib.error,
        pa.ArrowException,
    ) as error:
        raise InputError(
            f"A file in {folder.name} is missing or damaged. Restore it from a backup, or delete it."
        ) from error


@contextmanager
def writable() -> Iterator[None]:
    """Explain a failure to write to the workspace."""
    try:
        yield
    except OSError as error:
        if lacks_space(error):
            way_out = "set NHDP_HOME to a folder that has more"
            raise no_space(workspace_folder(), error.errno, way_out) from error
        raise InputError(
            f"Can't write to {workspace_folder()} ({error.strerror}). Set NHDP_HOME to a folder that you "
            "can write to."
        ) from error


def _hidden_twin(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(4)}-{path.name}")


def _replace(source: Path, target: Path) -> None:
    # Windows refuses while another process is reading the target.
    for _ in range(_REPLACE_ATTEMPTS):
        try:
            source.replace(target)
            break
        except PermissionError:
            time.sleep(_REPLACE_PAUSE_SECONDS)
    else:
        source.replace(target)
    sync(target.parent)
