"""What an .xlsx workbook says of itself that calamine doesn't pass on. Other workbooks say nothing here."""

import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>/]*>')
_HIDDEN_ROW = re.compile(rb'row r="\d+"[^>]* hidden="(?:1|true)"[^>/]*>')
_SCANNED_BYTES = 1 << 24
_UNREADABLE = (OSError, KeyError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError)


@dataclass
class WorkbookFacts:
    counts_days_from_1904: bool = False
    sheets_with_hidden_rows: set[str] = field(default_factory=set)


def workbook_facts(path: Path) -> WorkbookFacts:
    """Read a workbook's date system and find its hidden rows, as far as it can be read."""
    facts = WorkbookFacts()
    with suppress(*_UNREADABLE), zipfile.ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        settings = book.find("{*}workbookPr")
        facts.counts_days_from_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): link.attrib["Target"].removeprefix("/xl/") for link in links}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if _has_hidden_rows(archive, f"xl/{parts[link]}"):
                facts.sheets_with_hidden_rows.add(sheet.attrib["name"])
    return facts


def _has_hidden_rows(archive: zipfile.ZipFile, part: str) -> bool:
    with archive.open(part) as sheet:
        while block := sheet.read(_SCANNED_BYTES):
            might_have = b'hidden="1"' in block or b'hidden="true"' in block  # far quicker than the pattern
            if might_have and _HIDDEN_ROW.search(block):
                return True
    return False


def farthest_cells(path: Path) -> list[str]:
    """The lowest and the rightmost cell of the widest-flung sheet."""
    corners: list[tuple[int, list[str]]] = []
    with suppress(*_UNREADABLE), zipfile.ZipFile(path) as archive:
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
