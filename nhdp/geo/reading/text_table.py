"""Delimited text as cells of text. Arrow reads the regular blocks; ``csv`` reads any block that isn't."""

import csv
import io
import itertools
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from nhdp.errors import InputError
from nhdp.geo.reading.text import open_text

_DELIMITERS = ",;\t|"
_SNIFFED_LINES = 60
_SAMPLE_ROWS = 2000
_BLOCK_CHARACTERS = 1 << 23
# Exports often carry whole shapes as text in one cell.
_LONGEST_CELL = 1 << 24

csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))


class Chunk(NamedTuple):
    """Some rows, the line numbers of those with too many cells, and the share of the file read so far."""

    cells: pa.Table
    malformed: list[int]
    done: float


@dataclass(frozen=True)
class TextTable:
    """A file's layout. Title lines, empty rows and repeats of the header are not rows."""

    path: Path
    delimiter: str
    header: tuple[str, ...]
    header_line: int

    @property
    def name(self) -> str:
        return self.path.name

    @cached_property
    def columns(self) -> list[str]:
        """The header, with blank and repeated names made distinct."""
        names: list[str] = []
        for position, cell in enumerate(self.header, 1):
            name = cell or f"column {position}"
            while name in names:
                name = f"{name} ({position})"
            names.append(name)
        return names

    @cached_property
    def sample(self) -> pd.DataFrame:
        """The first rows, to guess from."""
        rows = (row for row in self._numbered_rows() if len(row[1]) == len(self.header))
        return self._frame(itertools.islice(rows, _SAMPLE_ROWS))

    def whole(self) -> pd.DataFrame:
        """Every row, indexed by its line number: for small tables, in which no row can be spared."""
        rows = list(self._numbered_rows())
        for line, cells in rows:
            if len(cells) > len(self.header):
                raise InputError(
                    f"{self.name}: line {line} has {len(cells)} cells, but the header has "
                    f"{len(self.header)}. Put quotes around any value that holds {self.delimiter!r}."
                )
        return self._frame(rows)

    def chunks(self, columns: Sequence[str]) -> Iterator[Chunk]:
        """Some columns of every row, a block at a time. Cells may still have spaces around them."""
        positions = [self.columns.index(column) for column in columns]
        with open_text(self.path) as (text, share_read):
            line = sum(1 for _ in itertools.islice(text, self.header_line))
            while block := text.read(_BLOCK_CHARACTERS) + text.readline():
                block = block if block.endswith("\n") else f"{block}\n"
                last_line = line + block.count("\n")
                cells = self._regular_block(block, last_line - line, columns)
                malformed = []
                if cells is None:
                    rows = []
                    # The block's last row can run on into the text after it.
                    for line, row in self._split(itertools.chain(io.StringIO(block), text), line):  # noqa: B020
                        if len(row) > len(self.header):
                            malformed.append(line)
                        elif row:
                            rows.append([row[position] for position in positions])
                        if line >= last_line:
                            break
                    arrays = [pa.array([row[i] for row in rows], pa.string()) for i in range(len(columns))]
                    cells = pa.table(arrays, names=list(columns))
                line = max(line, last_line)
                yield Chunk(cells, malformed, share_read())

    def _regular_block(self, block: str, lines: int, columns: Sequence[str]) -> pa.Table | None:
        """The block's cells if each of its lines is exactly one ordinary row."""
        ends_inside_quotes = block[block.rfind("\n", 0, -1) + 1 :].count('"') % 2
        has_padded_quotes = '"' in block and f'{self.delimiter} "' in block
        if ends_inside_quotes or has_padded_quotes:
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
        trimmed = [pc.utf8_trim_whitespace(cells[column]) for column in columns[:3]]
        is_empty = reduce(pc.and_, (pc.equal(column, "") for column in trimmed))
        is_header = pc.ends_with(trimmed[0], self.header[self.columns.index(columns[0])] or "\n")
        return cells if len(cells) == lines and not pc.any(pc.or_(is_empty, is_header)).as_py() else None

    def _numbered_rows(self) -> Iterator[tuple[int, list[str]]]:
        with open_text(self.path) as (text, _):
            lines = itertools.islice(text, self.header_line, None)
            yield from ((line, row) for line, row in self._split(lines, self.header_line) if row)

    def _split(self, lines: Iterable[str], lines_before: int) -> Iterator[tuple[int, list[str]]]:
        """Each record's last line, and its cells padded to the header's width: none if it is not a row."""
        reader = _reader(lines, self.delimiter)
        width, line = len(self.header), lines_before
        try:
            for record in reader:
                spans_lines = lines_before + reader.line_num > line + 1
                if spans_lines and any(self._holds_rows(cell) for cell in record):
                    raise csv.Error
                line = lines_before + reader.line_num
                cells = _trimmed(record)
                cells += [""] * (width - len(cells))
                yield line, cells if any(cells) and tuple(cells) != self.header else []
        except csv.Error as error:
            raise InputError(
                f"{self.name}: a quotation mark on line {line + 1} is never closed, so the rows after it "
                "run together. Remove or close it."
            ) from error

    def _holds_rows(self, cell: str) -> bool:
        later_lines = cell.split("\n")[1:]
        commas = cell.count(self.delimiter)
        return bool(later_lines) and commas >= max(len(self.header) - 1, 2) * (len(later_lines) - 1 or 1)

    def _frame(self, rows: Iterable[tuple[int, list[str]]]) -> pd.DataFrame:
        numbered = dict(rows)
        return pd.DataFrame(list(numbered.values()), list(numbered), self.columns, dtype="str")


def open_table(path: Path | str) -> TextTable:
    """Find a file's delimiter and header."""
    path = Path(path)
    with open_text(path) as (text, _):
        lines = [text.readline(_LONGEST_CELL) for _ in range(_SNIFFED_LINES)]
    start = "".join(lines).lstrip()
    if not start:
        raise InputError(f"{path.name} is empty. Export it again.")
    if start.startswith(("{", "[{", "[\n", "<")):
        raise InputError(f"{path.name} is JSON, XML or a web page, not a table. Export it as CSV.")
    delimiter = max(_DELIMITERS, key=lambda mark: _regularity(_records(lines, mark)))
    records = _records(lines, delimiter)
    filled = [sum(map(bool, _trimmed(record))) for _, record in records]
    usual = statistics.median_high(filled) if filled else 0
    for (line, record), cells in zip(records, filled, strict=True):
        if cells >= max(2, 0.75 * usual) and not record[0].startswith("# "):
            return TextTable(path, delimiter, tuple(_trimmed(record, keep_blanks=True)), line)
    raise InputError(
        f"{path.name} has no header row with several columns. Save it as CSV, with the names of the "
        "columns on the first line."
    )


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _records(lines: list[str], delimiter: str) -> list[tuple[int, list[str]]]:
    reader = _reader(lines, delimiter)
    try:
        return [(reader.line_num, record) for record in reader if _trimmed(record)]
    except csv.Error:
        return []


def _regularity(records: list[tuple[int, list[str]]]) -> tuple[int, int]:
    """How many records have the commonest width above one, and that width."""
    widths = Counter(len(record) for _, record in records if len(record) > 1)
    return max(((times, width) for width, times in widths.items()), default=(0, 0))


def _trimmed(record: list[str], keep_blanks: bool = False) -> list[str]:
    """Cells without padding, nor the marks left where files were joined or ended."""
    cells = [cell.strip().strip("\ufeff\x1a\0") for cell in record]
    while cells and not cells[-1] and not keep_blanks:
        cells.pop()
    return cells
