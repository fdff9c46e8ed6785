"""Opening a text file as it comes: gzipped or not, and in any usual encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import charset_normalizer

from nhdp.errors import InputError
from nhdp.reading.limits import FILE_SIZE, IN_MEMORY_SIZE, UNPACKED_SIZE
from nhdp.space import lacks_space, no_temporary_space

_SNIFFED_BYTES = 1 << 16
_READ_CHARACTERS = 1 << 23
_ENCODING_OF_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_KIND_OF_MARK = {
    b"PK\x03\x04": "a zip archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"SQLite format": "a GeoPackage or a database",
}
_WINDOWS_FALLBACK = "nhdp-cp1252"


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# The first accent of a Windows file can come a million rows after the part that was sniffed.
codecs.register_error(_WINDOWS_FALLBACK, _as_windows_text)


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Explain a file that is missing, locked or cut short, or a temporary folder too full to unpack it."""
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}. Check its name and folder.") from error
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path.name} is damaged or cut short. Download or export it again.") from error
    except OSError as error:
        if lacks_space(error):
            raise no_temporary_space(error.errno) from error
        raise InputError(
            f"Can't read {path.name} ({error.strerror or 'damaged'}). Check that it is a file, and that no "
            "other program has locked it."
        ) from error


@contextmanager
def open_text(path: Path) -> Iterator[tuple[IO[str], Callable[[], float]]]:
    """The text, with every line ending as ``\\n``, and a function for the share of it read so far."""
    with readable(path), path.open("rb") as file:
        size = max(path.stat().st_size, 1)
        FILE_SIZE.check(size, path.name)
        content: Any = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
        encoding = _encoding(content.read(_SNIFFED_BYTES), path.name)
        content.seek(0)
        errors = _WINDOWS_FALLBACK if encoding.startswith("utf-8") else "replace"

        def share_read() -> float:
            # A gzip doesn't state its size, so it is checked on the way.
            UNPACKED_SIZE.check(content.tell(), path.name)
            return min(file.tell() / size, 1.0)

        with io.TextIOWrapper(content, encoding, errors) as text:
            yield text, share_read


def read_text(path: Path) -> str:
    """The whole text of a file, in whatever encoding it has."""
    with open_text(path) as (text, _):
        blocks = []
        while block := text.read(_READ_CHARACTERS):
            blocks.append(block)
            IN_MEMORY_SIZE.check(_READ_CHARACTERS * (len(blocks) - 1) + len(block), path.name)
        return "".join(blocks)


def _encoding(start: bytes, file_name: str) -> str:
    """The encoding that a file's first bytes show. It is an error if they aren't text."""
    for mark, encoding in _ENCODING_OF_MARK.items():
        if start.startswith(mark):
            return encoding
    for mark, kind in _KIND_OF_MARK.items():
        if start.startswith(mark):
            raise InputError(f"{file_name} is {kind}, not plain text. Unpack it or save it as CSV.")
    # UTF-16 with no mark has a zero in every other byte of plain letters.
    if start.rstrip(b"\0").count(0) > len(start) / 500 + 1:
        even = start[0::2].count(0)
        odd = start[1::2].count(0)
        if min(even, odd) > max(even, odd) / 10 or max(even, odd) < len(start) / 8:
            raise InputError(f"{file_name} is not plain text. Check that it is the right file.")
        return "utf-16-le" if odd > even else "utf-16-be"
    not_utf8 = start[:-3].decode("utf-8", "replace").count("\ufffd")
    # A character that is cut in two would rule its encoding out.
    whole_lines = start[: start.rfind(b"\n") + 1] or start
    # A few accents are too little to tell code pages apart by, and nearly always Western.
    if not_utf8 > len(start) / 20 and (match := charset_normalizer.from_bytes(whole_lines).best()):
        return match.encoding
    return "utf-8"
