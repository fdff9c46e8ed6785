"""A script that writes each sheet of a workbook as CSV, and prints the sheets' names as JSON.

It runs in a process of its own, because calamine aborts when it runs out of memory, as it does on a sheet
with one stray cell in the far corner. It imports nothing of nhdp, so that it starts at once.
"""

import csv
import json
import sys
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Ids are often stored as numbers. A spreadsheet's sums leave dust beyond the 15 digits that it shows.
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    # Each row stays on one line, so that messages name the sheet's own row numbers.
    return " ".join(str(cell).splitlines())


def _write_sheets(path: Path, folder: Path) -> list[tuple[str, bool]]:
    """Each sheet's name, and whether it is visible. A visible one is written under its position."""
    with path.open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    sheets = [
        (sheet.name, sheet.visible == SheetVisibleEnum.Visible)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]
    for position, (name, visible) in enumerate(sheets):
        if visible:
            sheet = workbook.get_sheet_by_name(name)
            rows = sheet.iter_rows() if sheet.height else []
            with (folder / f"{position}.csv").open("w", newline="", encoding="utf-8") as target:
                csv.writer(target, lineterminator="\n").writerows(map(_text, row) for row in rows)
    return sheets


if __name__ == "__main__":
    json.dump(_write_sheets(*map(Path, sys.argv[1:])), sys.stdout)
