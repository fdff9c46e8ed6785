"""A script that writes each sheet of a workbook as CSV, and prints the sheets' names as JSON.

It runs in a process of its own, because calamine aborts when it runs out of memory, as it does on a sheet
with one stray cell in the far corner. It imports nothing of nhdp, so that it starts at once.
"""

import csv
import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Ids are often stored as numbers. A spreadsheet's sums leave dust beyond the 15 digits that it shows.
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    # Each row stays on one line, so that messages name the sheet's own row numbers.
    return " ".join(str(cell).splitlines())


def _rows(sheet: CalamineSheet) -> Iterator[Iterable[str]]:
    """Each row's cells. A header of two rows becomes an empty row and a header of one."""
    rows = sheet.iter_rows() if sheet.height else iter(())
    for number, row in enumerate(rows):
        upper = [_text(cell) for cell in row]
        is_header = sum(map(bool, upper)) > 1  # lone phrases are titles
        if is_header and (groups := _column_groups(sheet, number)):
            yield []
            yield _joined(upper, [_text(cell) for cell in next(rows, row)], groups)
        else:
            yield upper
        if is_header:
            break
    yield from (map(_text, row) for row in rows)


def _column_groups(sheet: CalamineSheet, row: int) -> list[range]:
    """The columns under each name that is merged across, if other names in its row are merged down."""
    merged = [(first, last) for first, last in sheet.merged_cell_ranges or () if first[0] == row]
    if not sheet.start or not any(last[0] == row + 1 for _, last in merged):
        return []
    margin = sheet.start[1]  # calamine leaves out the empty columns on the left
    return [range(first[1] - margin, last[1] - margin + 1) for first, last in merged if last[0] == row]


def _joined(upper: list[str], lower: list[str], groups: list[range]) -> list[str]:
    """The lower names, with their group's in front where two would be the same."""
    group_of = {column: upper[group.start] for group in groups for column in group if group.start >= 0}
    names = [below or above for above, below in zip(upper, lower, strict=True)]
    uses = Counter(names)
    return [
        f"{group_of[column]} {name}" if column in group_of and uses[name] > 1 else name
        for column, name in enumerate(names)
    ]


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
            with (folder / f"{position}.csv").open("w", newline="", encoding="utf-8") as target:
                csv.writer(target, lineterminator="\n").writerows(_rows(sheet))
    return sheets


if __name__ == "__main__":
    json.dump(_write_sheets(*map(Path, sys.argv[1:])), sys.stdout)
