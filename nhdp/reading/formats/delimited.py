"""Delimited text as cells of text. Arrow reads the regular blocks; ``csv`` reads any block that isn't.

Neither Arrow nor pandas alone passes over titles and footers, or gives the lines of the rows that it skips.
"""

import csv
import io
import itertools
import re
import statistics
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import reduce
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from nhdp.errors import InputError, Note
from nhdp.reading.formats.footers import could_be_footer, is_total
from nhdp.reading.formats.headers import header_span, joined_header
from nhdp.reading.formats.table import SAMPLE_ROWS, Chunk, TextTable
from nhdp.reading.formats.text import open_text
from nhdp.reading.limits import ROWS
from nhdp.wording import listed

_DELIMITERS = ",;\t|"
_DIGIT = re.compile(r"\d")
_SNIFFED_LINES = 60  # in which the delimiter and the header are found
_MOST_FOOTERS = 50  # lines. A longer run of lone phrases is taken as rows.
_MOST_EMPTY_ROWS = 1_100_000  # beyond the filled ones: just over what a spreadsheet can leave behind
_EMPTY_TO_FILLED = 4  # empty rows allowed for each filled one, since double spacing is common
_BLOCK_CHARACTERS = 1 << 23  # read at a time
# Exports often carry whole shapes as text in one cell.
_LONGEST_CELL = 1 << 24  # characters

csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))


_Row = tuple[int, list[str]]  # a line number, and the cells of the record that ends there


class _SpareRows:
    """How many more empty rows one pass over a file may meet. They pack so well that there can be no end."""

    left = _MOST_EMPTY_ROWS


class DelimitedTable(TextTable):
    """A CSV file or the like. Title lines, empty rows, repeats of the header and footers are not rows."""

    def __init__(
        self, path: Path, name: str, delimiter: str, header: Sequence[str], header_line: int
    ) -> None:
        super().__init__(path, name, header)
        self.delimiter = delimiter
        self.header = tuple(header)
        self.header_line = header_line

    def _first_rows(self) -> pd.DataFrame:
        rows = (row for row in self._numbered_rows() if len(row[1]) == len(self.header))
        return self._frame(itertools.islice(rows, SAMPLE_ROWS))

    def whole(self) -> pd.DataFrame:
        rows: list[_Row] = []
        totals: list[_Row] = []
        for line, cells in self._numbered_rows():
            ROWS.check(line, self.name)
            if len(cells) > len(self.header):
                raise InputError(
                    f"{self.name}: line {line} has {len(cells)} cells, but the header has "
                    f"{len(self.header)}. Put quotes around any value that holds {self.delimiter!r}."
                )
            if is_total(cells):
                totals.append((line, cells))
            else:
                rows.append((line, cells))
        self._note_skipped(totals)
        return self._frame(rows)

    def _chunks(self, columns: Sequence[str]) -> Generator[Chunk, None, None]:
        positions = [self.columns.index(column) for column in columns]
        footers: list[_Row] = []
        spare = _SpareRows()
        with open_text(self.path) as (text, share_read):
            line = sum(1 for _ in itertools.islice(text, self.header_line))
            while block := text.read(_BLOCK_CHARACTERS) + next(self._lines(text), ""):
                block = block if block.endswith("\n") else f"{block}\n"
                last_line = line + block.count("\n")
                ROWS.check(last_line, self.name)
                cells = None if footers else self._regular_block(block, last_line - line, columns)
                malformed = []
                if cells is None:
                    rows = []
                    # The block's last row can run on into the text after it.
                    lines = itertools.chain(io.StringIO(block), self._lines(text))
                    for line, found in self._split(lines, line, spare):  # noqa: B020
                        for number, row in _unless_footer((line, found), footers):
                            if len(row) > len(self.header):
                                malformed.append(number)
                            else:
                                rows.append([row[position] for position in positions])
                        if line >= last_line:
                            break
                    arrays = [pa.array([row[i] for row in rows], pa.string()) for i in range(len(columns))]
                    cells = pa.table(arrays, names=list(columns))
                line = max(line, last_line)
                yield Chunk(cells, malformed, share_read())
        self._note_skipped(footers)

    def _regular_block(self, block: str, lines: int, columns: Sequence[str]) -> pa.Table | None:
        """The block's cells if each of its lines is exactly one ordinary row."""
        last = block[block.rfind("\n", 0, -1) + 1 :]
        ends_inside_quotes = last.count('"') % 2
        has_padded_quotes = '"' in block and f'{self.delimiter} "' in block
        if ends_inside_quotes or has_padded_quotes:
            return None
        if any(
            could_be_footer([cell.strip() for cell in row]) for _, row in _records([last], self.delimiter)
        ):
            return None
        try:
            cells = pyarrow.csv.read_csv(
                pa.BufferReader(block.encode()),
                pyarrow.csv.ReadOptions(column_names=self.columns),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(
                    include_columns=columns, column_types=dict.fromkeys(columns, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        first = pc.utf8_trim_whitespace(cells[columns[0]])
        is_header = pc.ends_with(first, self.header[self.columns.index(columns[0])] or "\n")
        blanks = cells.select(range(min(len(columns), 3))).filter(pc.equal(first, ""))
        is_empty = reduce(
            pc.and_, (pc.equal(pc.utf8_trim_whitespace(column), "") for column in blanks.columns)
        )
        is_regular = len(cells) == lines and not (pc.any(is_empty).as_py() or pc.any(is_header).as_py())
        return cells if is_regular else None

    def _numbered_rows(self) -> Iterator[_Row]:
        footers: list[_Row] = []
        with open_text(self.path) as (text, _):
            lines = itertools.islice(self._lines(text), self.header_line, None)
            for row in self._split(lines, self.header_line, _SpareRows()):
                yield from _unless_footer(row, footers)
        self._note_skipped(footers)

    def _lines(self, text: IO[str]) -> Iterator[str]:
        return _lines(text, self.name)

    def _note_skipped(self, rows: list[_Row]) -> None:
        if rows:
            found = listed(f"line {line} ({next(filter(None, cells))[:30]})" for line, cells in rows)
            self.note(Note.remark(f"{self.name}: totals and footers are not rows: {found}."))

    def _split(self, lines: Iterable[str], lines_before: int, spare: _SpareRows) -> Iterator[_Row]:
        """Each record's last line, and its cells padded to the header's width: none if it is not a row."""
        reader = _reader(lines, self.delimiter)
        width = len(self.header)
        line = lines_before
        try:
            for record in reader:
                spans_lines = lines_before + reader.line_num > line + 1
                if spans_lines and self._has_swallowed_rows(record):
                    raise csv.Error
                line = lines_before + reader.line_num
                cells = _trimmed(record) if any(record) else []
                spare.left += _EMPTY_TO_FILLED if cells else -1
                if spare.left < 0:
                    raise InputError(
                        f"{self.name} has over a million empty rows, up to line {line:,}, and few filled "
                        "ones. Remove them, or export it again."
                    )
                if cells:
                    cells += [""] * (width - len(cells))
                is_header = tuple(cells) == self.header
                yield line, [] if is_header else cells
        except csv.Error as error:
            raise InputError(
                f"{self.name}: a quotation mark on line {line + 1} is never closed, so the rows after it "
                "run together. Remove or close it."
            ) from error

    def _has_swallowed_rows(self, record: list[str]) -> bool:
        """Whether a cell of several lines comes from a stray quotation mark, and is no narrative."""
        for position, cell in enumerate(record):
            later_lines = cell.split("\n")[1:]
            delimiters_of_rows = max(len(self.header) - 1, 2) * (len(later_lines) - 1 or 1)
            if not later_lines or cell.count(self.delimiter) < delimiters_of_rows:
                continue
            if position == 0 or len(record) != len(self.header):
                return True
            starts = (line.partition(self.delimiter)[0] for line in later_lines)
            if any(_could_share_a_column(start, record[0]) for start in starts):
                return True
        return False

    def _frame(self, rows: Iterable[_Row]) -> pd.DataFrame:
        numbered = dict(rows)
        return pd.DataFrame(list(numbered.values()), list(numbered), self.columns, dtype="str")


def open_delimited(path: Path, name: str, delimiters: str = _DELIMITERS) -> DelimitedTable:
    """Find a file's delimiter and header."""
    with open_text(path) as (text, _):
        lines = list(itertools.islice(_lines(text, name), _SNIFFED_LINES))
    start = "".join(lines).lstrip()
    if not start:
        raise InputError(f"{name} is empty. Export it again.")
    if start.startswith(("{", "[{", "[\n", "<")):
        raise InputError(f"{name} is JSON, XML or a web page, not a table. Export it as CSV.")
    delimiter = max(delimiters, key=lambda mark: _regularity(_records(lines, mark)))
    records = _records(lines, delimiter)
    filled = [sum(map(bool, _trimmed(record))) for _, record in records]
    # Lone phrases are titles and footers, which can outnumber the rows of a short table.
    usual = statistics.median_high([cells for cells in filled if cells > 1] or [0])
    for first, ((_, record), cells) in enumerate(zip(records, filled, strict=True)):
        if cells >= max(2, 0.75 * usual) and not record[0].startswith("# "):
            rows = [_trimmed(each, keep_blanks=True) for _, each in records]
            span = header_span(rows, first)
            return DelimitedTable(path, name, delimiter, joined_header(rows[span]), records[span.stop - 1][0])
    raise InputError(
        f"{name} has no header row with several columns. Save it as CSV, with the names of the "
        "columns on the first line."
    )


def _lines(text: IO[str], name: str) -> Iterator[str]:
    while line := text.readline(_LONGEST_CELL):
        if len(line) == _LONGEST_CELL:
            raise InputError(f"{name} has a line of over 16 million characters. Check that it is a table.")
        yield line


def _could_share_a_column(text: str, cell: str) -> bool:
    """Whether both could be of one column: not if ``cell`` is an id or a date, and ``text`` plainly isn't."""
    if not text.strip() or not _DIGIT.search(cell):
        return True
    return bool(_DIGIT.search(text)) and not text.lstrip().startswith("(")


def _unless_footer(row: _Row, held: list[_Row]) -> list[_Row]:
    """The rows that can now be given out. What may be a footer waits in ``held`` for a row after it."""
    if not row[1]:
        return []
    held.append(row)
    if could_be_footer(row[1]) and len(held) <= _MOST_FOOTERS:
        return []
    released = held.copy()
    held.clear()
    return released


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _records(lines: list[str], delimiter: str) -> list[_Row]:
    reader = _reader(lines, delimiter)
    try:
        return [(reader.line_num, record) for record in reader if _trimmed(record)]
    except csv.Error:
        return []


def _regularity(records: list[_Row]) -> tuple[int, int]:
    """How many records have the commonest width above one, and that width."""
    widths = Counter(len(record) for _, record in records if len(record) > 1)
    return max(((times, width) for width, times in widths.items()), default=(0, 0))


def _trimmed(record: list[str], keep_blanks: bool = False) -> list[str]:
    """Cells without padding, nor the marks left where files were joined or ended."""
    cells = [cell.strip().strip("\ufeff\x1a\0") for cell in record]
    while cells and not cells[-1] and not keep_blanks:
        cells.pop()
    return cells
