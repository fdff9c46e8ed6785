"""What every table looks like to the readers, whatever its format: named columns of text."""

import re
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from nhdp.reading.limits import COLUMNS

SAMPLE_ROWS = 2000  # that most guesses are made from
_GLANCED_ROWS = 100_000  # the most that a second look takes in
_LARGE_BYTES = 20_000_000  # from which a whole table is read in blocks
_EDGE_COLUMNS = 200  # at each side of a very wide table


class Chunk(NamedTuple):
    """Some rows, the line numbers of those with too many cells, and the share of the file read so far."""

    cells: pa.Table
    malformed: list[int]
    done: float


class Page(NamedTuple):
    """The rows in a server's answer, and what it says of the whole query."""

    rows: int
    has_more: bool = False
    total: int = 0
    is_refused_alone: bool = False

    @property
    def is_partial(self) -> bool:
        return self.has_more or self.total > self.rows


class TextTable(ABC):
    """One table of a file, in any format, as named columns of text. ``open_table`` makes one.

    Attributes:
        name: what messages call it.
        columns: the header's names, made distinct.
        path: a file with this table alone. For a sheet, a layer or part of a zip, it is a temporary one.
    """

    delimiter = ","
    # The columns that hold a point layer's longitude and latitude.
    located_by: tuple[str, str] | None = None
    # Whether the rows are the attributes of lines or areas.
    is_map = False
    # Whether a date that is a bare number counts its days from 1904, as some workbooks' do.
    counts_days_from_1904 = False
    # What a server said of the rows that it had beyond these.
    page: Page | None = None

    def __init__(self, path: Path, name: str, header: Sequence[str]) -> None:
        COLUMNS.check(len(header), name)
        self.path = path
        self.name = name
        self.columns = distinct_names(header)
        # The temporary folder of ``path``, which lasts as long as something refers to it.
        self.scratch: object = None
        self._notes: dict[str, None] = {}

    @property
    def notes(self) -> tuple[str, ...]:
        """What was passed over, such as a total or a sheet of remarks. Complete once the rows are read."""
        return tuple(self._notes)

    def note(self, text: str) -> None:
        """Add a sentence to ``notes``, unless it is there already."""
        self._notes[text] = None

    @cached_property
    def sample(self) -> pd.DataFrame:
        """The first rows, to guess from."""
        return self._first_rows()

    @cached_property
    def searched(self) -> pd.DataFrame:
        """The columns of ``sample`` that guesses look through, since each takes a few milliseconds."""
        if len(self.columns) <= 2 * _EDGE_COLUMNS:
            return self.sample
        self.note(
            f"{self.name} has {len(self.columns):,} columns. Only the first and last {_EDGE_COLUMNS} are "
            "guessed from and offered as filters, but any can be named."
        )
        return self.sample[[*self.columns[:_EDGE_COLUMNS], *self.columns[-_EDGE_COLUMNS:]]]

    @cached_property
    def glance(self) -> pd.DataFrame:
        """More rows than ``sample`` if there are more, since the first can all be of one area or year."""
        if len(self.sample) < SAMPLE_ROWS:
            return self.searched
        with closing(self._chunks(list(self.searched))) as chunks:
            return _stripped(next(chunks).cells.slice(0, _GLANCED_ROWS))

    @cached_property
    def all_rows(self) -> pd.DataFrame:
        """``whole``, or for a large file the same by a quicker way, in which lines are only counted."""
        if self.path.stat().st_size <= _LARGE_BYTES:
            return self.whole()
        chunks = list(self.chunks(self.columns))
        if any(chunk.malformed for chunk in chunks):
            return self.whole()  # which says what is wrong
        cells = _stripped(pa.concat_tables(chunk.cells for chunk in chunks))
        return cells.set_axis(cells.index + 2)

    @abstractmethod
    def whole(self) -> pd.DataFrame:
        """Every row, indexed by its line number: for small tables, in which no row can be spared."""

    def chunks(self, columns: Sequence[str]) -> Iterator[Chunk]:
        """Some columns of every row, a block at a time. Cells may still have spaces around them."""
        # The next block is read while the caller works on this one.
        with closing(self._chunks(columns)) as chunks, ThreadPoolExecutor(1) as reader:
            coming = reader.submit(lambda: next(chunks, None))
            while chunk := coming.result():
                coming = reader.submit(lambda: next(chunks, None))
                yield chunk

    @abstractmethod
    def _chunks(self, columns: Sequence[str]) -> Generator[Chunk, None, None]: ...

    @abstractmethod
    def _first_rows(self) -> pd.DataFrame: ...


def _stripped(cells: pa.Table) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series(cells[name], dtype="str").str.strip() for name in cells.column_names}
    )


def name_within_file(name: str) -> str:
    """A table's name, without the workbook, zips and folders that it is in."""
    while inside := re.fullmatch(r".+?\.\w{2,8} \((.+)\)", name):
        name = inside[1]
    return name.rpartition("/")[2]


def distinct_names(header: Iterable[str]) -> list[str]:
    """The header, with blank and repeated names made distinct."""
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        name = cell or f"column {position}"
        while name in names:
            name = f"{name} ({position})"
        names[name] = None
    return list(names)


def columns_of(records: Sequence[Mapping[str, object]], name: str) -> pd.DataFrame:
    """The columns of a layer's shapes, which leave the name ``geometry`` free."""
    COLUMNS.check(len({key for record in records for key in record}), name)
    return pd.DataFrame(records, dtype=object).rename(columns={"geometry": "geometry (column)"})


def cell_text(value: object) -> str:
    """A value as text, in which 12 and 12.0 are both ``12``, and a missing value is blank."""
    if isinstance(value, str):
        return value.strip()
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()
