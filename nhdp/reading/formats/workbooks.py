"""The sheets of Excel and OpenDocument workbooks, read as the CSV files that they would be saved as."""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nhdp.errors import InputError
from nhdp.reading.formats.delimited import open_delimited
from nhdp.reading.formats.table import TextTable
from nhdp.reading.formats.xlsx_parts import farthest_cells, workbook_facts
from nhdp.reading.limits import IN_MEMORY_SIZE
from nhdp.space import NO_SPACE, no_temporary_space
from nhdp.wording import listed

_SCRIPT = Path(__file__).with_name("sheets_to_csv.py")


def open_sheets(path: Path, name: str, folder: Path) -> tuple[list[TextTable], list[str]]:
    """The sheets that hold a table, and the names of those that are hidden or hold something else."""
    IN_MEMORY_SIZE.check(path.stat().st_size, name)
    command = [sys.executable, "-P", str(_SCRIPT), str(path), str(folder)]
    with ThreadPoolExecutor(1) as meanwhile:
        scanning = meanwhile.submit(workbook_facts, path)
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode:
        failure = re.search(rb"^OSError: \[Errno (\d+)\]", done.stderr, re.MULTILINE)
        if failure and (code := int(failure[1])) in NO_SPACE:
            raise no_temporary_space(code)
        raise InputError(f"{name} {_trouble(path, done.stderr)}")
    sheets = json.loads(done.stdout)
    facts = scanning.result()
    tables: list[TextTable] = []
    others = []
    for position, (sheet, visible) in enumerate(sheets):
        file = folder / f"{position}.csv"
        if not visible:
            others.append(f"{sheet} (hidden)")
        elif file.stat().st_size:
            try:
                table = open_delimited(file, f"{name} ({sheet})" if len(sheets) > 1 else name, ",")
            except InputError:
                others.append(sheet)
                continue
            table.counts_days_from_1904 = facts.counts_days_from_1904
            if sheet in facts.sheets_with_hidden_rows:
                table.note(
                    f"{table.name} has rows that are hidden, by a filter or by hand. They are read too. To "
                    "leave them out, copy the visible rows to a new workbook."
                )
            tables.append(table)
    return tables, others


def _trouble(path: Path, errors: bytes) -> str:
    """Why the script failed, as the rest of a sentence that begins with the workbook's name."""
    if b"PasswordError" in errors:
        return "has a password. Save a copy without one."
    if re.search(rb"memory allocation|MemoryError|Cell limit|capacity overflow", errors):
        cells = listed(farthest_cells(path))
        reach = f", which reaches out to cell {cells}" if cells else ""
        return (
            f"has a sheet too large to read{reach}. Delete any stray cells far from the table, or copy the "
            "table to a new workbook."
        )
    return "is damaged, or is not a workbook. Open it in a spreadsheet, and save it again or as CSV."
