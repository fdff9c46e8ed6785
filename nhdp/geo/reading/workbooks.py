"""The sheets of Excel and OpenDocument workbooks, read as the CSV files that they would be saved as."""

import json
import subprocess
import sys
from pathlib import Path

from nhdp.errors import InputError
from nhdp.geo.limits import IN_MEMORY_SIZE
from nhdp.geo.reading.delimited import open_delimited
from nhdp.geo.reading.table import TextTable

_SCRIPT = Path(__file__).with_name("sheets_to_csv.py")


def open_sheets(path: Path, name: str, folder: Path) -> tuple[list[TextTable], list[str]]:
    """The sheets that hold a table, and the names of those that are hidden or hold something else."""
    IN_MEMORY_SIZE.check(path.stat().st_size, name)
    done = subprocess.run([sys.executable, "-P", _SCRIPT, path, folder], capture_output=True, check=False)
    if done.returncode:
        raise InputError(f"{name} {_trouble(done.stderr)}")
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


def _trouble(errors: bytes) -> str:
    if b"PasswordError" in errors:
        return "has a password. Save a copy without one."
    if b"memory allocation" in errors or b"MemoryError" in errors:
        return "has a sheet too large to read. Delete any stray cells far from the table, or save it as CSV."
    return "is damaged, or is not a workbook. Open it in a spreadsheet, and save it again or as CSV."
