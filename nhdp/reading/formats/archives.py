"""Telling what a file is by its content, and unpacking archives into a folder that they can't leave."""

import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal

from nhdp.errors import InputError
from nhdp.reading.formats.text import open_text, readable
from nhdp.reading.limits import FILE_SIZE, IN_MEMORY_SIZE, UNPACKED_SIZE, ZIP_MEMBERS
from nhdp.space import temporary_space

FileKind = Literal[
    "text", "gzip", "zip", "workbook", "parquet", "geojson", "gpkg", "shp", "fgb", "kml", "stata"
]

_KIND_OF_MARK: dict[bytes, FileKind] = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1\x15": "parquet",
    b"SQLite format 3\x00": "gpkg",
    b"\x00\x00\x27\x0a": "shp",
    b"\x1f\x8b": "gzip",
    b"fgb\x03": "fgb",
    b"<stata_dta>": "stata",
}
_OLD_STATA = re.compile(rb"[n-s][\x01\x02]\x01\x00")
_UNREAD_FORMATS = {
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"BZh\d1AY": "a bzip2 archive",
    rb"\xfd7zXZ": "an xz archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"%PDF-": "a PDF",
    rb"\$FL[23]@": "an SPSS file",
    rb"\x00{12}\xc2\xea\x81\x60": "a SAS file",
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": "an Access database",
    rb"RD[AX][23]\n|X\n\x00\x00\x00[\x02\x03]": "an R data file",
    rb"ARROW1\x00": "an Arrow or Feather file",
    rb"\x89HDF|CDF[\x01\x02]": "an HDF or NetCDF file",
    rb"II\*\x00|MM\x00\*|\x89PNG|\xff\xd8\xff": "a picture",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")
_LONGEST_NAME = 60  # characters
_ENCRYPTED = 1  # the bit among a zip member's flags
_COPIED_BYTES = 1 << 22  # at a time
_DEEPEST_ARCHIVE = 3  # archives inside one another


def safe_name(name: str) -> str:
    """A name from outside, with nothing in it that leads out of a folder."""
    name = re.sub(r"[^\w .,()+-]", "_", name)[-_LONGEST_NAME:].strip(". ") or "upload"
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


def kind_of(path: Path) -> FileKind:
    """What a file is, by its first bytes. Gzipped text is ``text``, since it is read as it unpacks."""
    with readable(path), path.open("rb") as file:
        FILE_SIZE.check(path.stat().st_size, path.name)
        kind = _marked_kind(file.read(32), path.name)
        if kind == "gzip":
            with gzip.open(path) as content:
                kind = "gzip" if _marked_kind(content.read(32), path.name) else None
    if kind == "zip":
        with _opened_zip(path) as archive:
            if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                return "zip"
            IN_MEMORY_SIZE.check(sum(member.file_size for member in archive.infolist()), path.name)
            return "workbook"
    if kind:
        return kind
    with open_text(path) as (text, _):
        start = text.read(1000)
    if re.match(r'\s*(\[\s*)?\x1e?\{\s*"', start):
        return "geojson"
    is_kml = re.match(r"\s*<", start) and re.search(r"<(\w+:)?kml\b", start)
    return "kml" if is_kml else "text"


class Scratch:
    """A temporary folder, made when first needed. Limits apply to the sum of what is unpacked into it."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._bytes = 0
        self._members = 0

    def new_folder(self) -> Path:
        with temporary_space():
            if self._folder is None:
                self._folder = tempfile.TemporaryDirectory(prefix="nhdp-", ignore_cleanup_errors=True)
            return Path(tempfile.mkdtemp(dir=self._folder.name))

    def close(self) -> None:
        """Delete it now, and not when nothing refers to it."""
        if self._folder:
            self._folder.cleanup()

    def unzip(self, path: Path, suffixes: tuple[str, ...] = ()) -> dict[Path, str]:
        """Each unpacked file, and its name in the zip. Files of one folder stay side by side.

        With ``suffixes``, other kinds of file stay packed.
        """
        unpacked: dict[Path, str] = {}
        folders: dict[PurePosixPath, Path] = {}
        with _opened_zip(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            self._members += len(members)
            ZIP_MEMBERS.check(self._members, path.name)
            UNPACKED_SIZE.check(self._bytes + sum(member.file_size for member in members), path.name)
            for member in sorted(members, key=lambda member: member.filename):
                inner = PurePosixPath(member.filename.replace("\\", "/"))
                if "__MACOSX" in inner.parts or inner.name.startswith((".", "~$", "Thumbs.db")):
                    continue
                if suffixes and inner.suffix.lower() not in suffixes:
                    continue
                if member.flag_bits & _ENCRYPTED:
                    raise InputError(f"{path.name} has a password. Unpack it, and give the files inside.")
                if inner.parent not in folders:
                    folders[inner.parent] = self.new_folder()
                target = folders[inner.parent] / safe_name(inner.name)
                if target.exists():
                    target = self.new_folder() / target.name
                with archive.open(member) as packed:
                    self._copy(packed, target, path.name)
                unpacked[target] = str(inner)
        return unpacked

    def gunzip(self, path: Path) -> Path:
        target = self.new_folder() / safe_name(path.stem)
        with readable(path), gzip.open(path) as packed:
            self._copy(packed, target, path.name)
        return target

    def _copy(self, packed: IO[bytes] | Any, target: Path, name: str) -> None:
        with target.open("wb") as file:
            while block := packed.read(_COPIED_BYTES):
                self._bytes += len(block)
                UNPACKED_SIZE.check(self._bytes, name)
                file.write(block)


def check_depth(depth: int, name: str) -> None:
    """Refuse an archive that lies inside too many others."""
    if depth > _DEEPEST_ARCHIVE:
        raise InputError(f"{name} is an archive inside archives. Unpack it, and give the files inside.")


def holds_geodatabase(path: Path) -> bool:
    with _opened_zip(path) as archive:
        return any(name.endswith(".gdbtable") for name in archive.namelist())


def refuse_unread_format(path: Path) -> None:
    """Say what a file is, if its first bytes show a format that is known but not read."""
    with path.open("rb") as file:
        _marked_kind(file.read(32), path.name)


def _marked_kind(start: bytes, name: str) -> FileKind | None:
    for mark, what in _UNREAD_FORMATS.items():
        if re.match(mark, start):
            if "archive" in what:
                way_out = "Unpack it, and give the files inside"
            else:
                way_out = "Export it as CSV or a GeoPackage"
            raise InputError(f"{name} is {what}, which nhdp doesn't read. {way_out}.")
    if _OLD_STATA.match(start):
        return "stata"
    return next((kind for mark, kind in _KIND_OF_MARK.items() if start.startswith(mark)), None)


@contextmanager
def _opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with readable(path), zipfile.ZipFile(path) as archive:
            yield archive
    except NotImplementedError as error:
        raise InputError(
            f"{path.name} is packed in a way that can't be read here. Unpack it, and give the files inside."
        ) from error
    except (zipfile.BadZipFile, lzma.LZMAError, UnicodeError) as error:
        raise InputError(
            f"{path.name} is a zip or an Excel workbook that is damaged or cut short. Download or export it "
            "again."
        ) from error
