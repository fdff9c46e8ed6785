"""The sheets of Excel and OpenDocument workbooks, read as the CSV files that they would be saved as."""

import json
import re
import subprocess
import sys
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from nhdp.errors import InputError
from nhdp.geo.limits import IN_MEMORY_SIZE
from nhdp.geo.reading.formats.delimited import open_delimited
from nhdp.geo.reading.formats.table import TextTable
from nhdp.space import NO_SPACE, no_temporary_space
from nhdp.wording import listed

_SCRIPT = Path(__file__).with_name("sheets_to_csv.py")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>/]*>')
_SCANNED_BYTES = 1 << 24


def open_sheets(path: Path, name: str, folder: Path) -> tuple[list[TextTable], list[str]]:
    """The sheets that hold a table, and the names of those that are hidden or hold something else."""
    IN_MEMORY_SIZE.check(path.stat().st_size, name)
    command = [sys.executable, "-P", str(_SCRIPT), str(path), str(folder)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode:
        failure = re.search(rb"^OSError: \[Errno (\d+)\]", done.stderr, re.MULTILINE)
        if failure and (code := int(failure[1])) in NO_SPACE:
            raise no_temporary_space(code)
        raise InputError(f"{name} {_trouble(path, done.stderr)}")
    sheets = json.loads(done.stdout)
    tables: list[TextTable] = []
    others = []
    for position, (sheet, visible) in enumerate(sheets):
        file = folder / f"{position}.csv"
        if not visible:
            others.append(f"{sheet} (hidden)")
        elif file.stat().st_size:
            try:
                tables.append(open_delimited(file, f"{name} ({sheet})" if len(sheets) > 1 else name, ","))
            except InputError:
                others.append(sheet)
    return tables, others


def _trouble(path: Path, errors: bytes) -> str:
    if b"PasswordError" in errors:
        return "has a password. Save a copy without one."
    if re.search(rb"memory allocation|MemoryError|Cell limit|capacity overflow", errors):
        cells = listed(_farthest_cells(path))
        reach = f", which reaches out to cell {cells}" if cells else ""
        return (
            f"has a sheet too large to read{reach}. Delete any stray cells far from the table, or copy the "
            "table to a new workbook."
        )
    return "is damaged, or is not a workbook. Open it in a spreadsheet, and save it again or as CSV."


def _farthest_cells(path: Path) -> list[str]:
    """The lowest and the rightmost cell of the widest-flung sheet. Only .xlsx names its cells."""
    corners: list[tuple[int, list[str]]] = []
    with suppress(OSError, zipfile.BadZipFile, zlib.error), zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            lowest = rightmost = (b"A", b"1")
            with archive.open(name) as sheet:
                while block := sheet.read(_SCANNED_BYTES):
                    cells = _FILLED_CELL.findall(block)
                    lowest = max([lowest, *cells[-1:]], key=lambda cell: int(cell[1]))
                    rightmost = max([rightmost, *cells], key=lambda cell: (len(cell[0]), cell[0]))
            names = dict.fromkeys(b"".join(cell).decode() for cell in (lowest, rightmost))
            corners.append((int(lowest[1]) * int(rightmost[0], 36), list(names)))
    return max(corners, default=(0, []))[1]
