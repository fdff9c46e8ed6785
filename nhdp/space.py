"""Telling a lack of disk space from other failures, and saying which folder lacks it."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nhdp.errors import InputError

# A full disk, a user's full quota, and a limit on the size of one file.
NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE_BLOCK = 1 << 20  # bytes


class NoSpaceError(InputError):
    """Nothing is wrong with the input, so code that passes over bad files must let this through."""


def lacks_space(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in NO_SPACE


def no_space(place: Path | str, code: int | None, way_out: str) -> NoSpaceError:
    """The error for a full ``place``. ``code`` is the system's number for the failure."""
    reason = os.strerror(code or errno.ENOSPC)
    return NoSpaceError(f"There is not enough space in {place} ({reason}). Free some, or {way_out}.")


def no_temporary_space(code: int | None = None) -> NoSpaceError:
    place = f"the temporary folder {tempfile.gettempdir()}"
    return no_space(place, code, "set TMPDIR to a folder that has more")


@contextmanager
def temporary_space() -> Iterator[None]:
    """Explain a lack of space, around code that writes only to the temporary folder."""
    try:
        tempfile.gettempdir()
    except FileNotFoundError as error:  # Python found no folder that takes even a few bytes
        raise NoSpaceError(
            f"There is no space for temporary files ({error.strerror}). Free some, or set TMPDIR to a "
            "folder that has more."
        ) from error
    try:
        yield
    except OSError as error:
        if lacks_space(error):
            raise no_temporary_space(error.errno) from error
        raise


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A new folder that is deleted afterwards, and in which a lack of space is explained."""
    with temporary_space(), tempfile.TemporaryDirectory(prefix="nhdp-", ignore_cleanup_errors=True) as name:
        yield Path(name)


def probe_space(folder: Path, size: int) -> None:
    """Raise the system's own error if ``folder`` can't take a file of ``size`` bytes.

    This finds the cause after a library has failed without giving it.
    """
    block = os.urandom(_PROBE_BLOCK)  # some disks store zeros in no space
    with tempfile.TemporaryFile(dir=folder) as probe:
        for _ in range(0, size, _PROBE_BLOCK):
            probe.write(block)
