"""Downloaded files in the workspace. A file counts only with a receipt that matches it."""

import hashlib
import warnings
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import geopandas as gpd
import pydantic

from nhdp.errors import InputError
from nhdp.folders import workspace_folder
from nhdp.geo.gis_files import geopackage_bytes
from nhdp.workspace.storage import Record, atomic, read_record, writable, write_record


class _Receipt(Record):
    # A file's own time changes when it is copied, which would make part of a year look like all of it.
    fetched: pydantic.AwareDatetime
    source: str
    sha256: str


def now() -> datetime:
    return datetime.now(UTC)


def cached_path(name: str) -> Path:
    return workspace_folder() / "downloads" / name


def fetched_at(path: Path, source: str) -> datetime | None:
    """When the file came from ``source``; ``None`` if it didn't, or has changed since."""
    try:
        receipt = read_record(_receipt_of(path), _Receipt)
        return receipt.fetched if (receipt.source, receipt.sha256) == (source, _digest(path)) else None
    except (InputError, OSError):
        return None


def store(path: Path, source: str, write: Callable[[Path], object]) -> None:
    """Write a file whole by calling ``write``, and then a receipt that says it came from ``source``."""
    with writable():
        with atomic(path) as draft:
            write(draft)
            receipt = _Receipt(fetched=now(), source=source, sha256=_digest(draft))
        write_record(_receipt_of(path), receipt)


def store_layer(path: Path, source: str, name: str, shapes: gpd.GeoDataFrame) -> None:
    """Store the shapes as a GeoPackage of one layer."""
    content = geopackage_bytes({name: shapes}, warnings.warn)
    store(path, source, lambda draft: draft.write_bytes(content))


def _receipt_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.receipt")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
