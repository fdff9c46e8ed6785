"""Reading incident files, with one row for each incident, into a dataset."""

import filecmp
import itertools
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.geo.periods import Resolution
from nhdp.geo.reading.codebook import MOST_LABELS, Codebook
from nhdp.geo.reading.dates import parse_days, without_time
from nhdp.geo.reading.headers import find_column, require_column
from nhdp.geo.reading.incident_columns import IncidentColumns, guess_incident_columns, parse_crs
from nhdp.geo.reading.locations import Locations
from nhdp.geo.reading.numbers import coordinates
from nhdp.geo.reading.text_table import TextTable
from nhdp.geo.rows import NO_DATE, Rows
from nhdp.geo.wording import counted, listed

# Called with the share of the work done, and the file being read.
Progress = Callable[[float, str], object]


def read_incidents(
    tables: Sequence[TextTable],
    geography: Geography,
    columns: IncidentColumns | None = None,
    filter_columns: Collection[str] | None = None,
    progress: Progress | None = None,
) -> Dataset:
    """Keep ``filter_columns`` to filter on: by default the offence, and every column with few values."""
    columns = columns or guess_incident_columns(tables[0])
    # Check every header before the long part.
    plans = [_needed_columns(table, columns) for table in tables]
    required = (
        [*filter_columns] if filter_columns is not None else [columns.offence] if columns.offence else []
    )
    for table, column in itertools.product(tables, required):
        require_column(column, table.columns, table.name)

    reader = _Reader(geography, columns, required, keeps_others=filter_columns is None)
    sizes = np.array([table.path.stat().st_size for table in tables], dtype=float)
    for i, (table, needed) in enumerate(zip(tables, plans, strict=True)):
        for done in reader.read(table, needed):
            if progress:
                progress(float((sizes[:i].sum() + done * sizes[i]) / sizes.sum()), table.name)
    names = tuple(table.name for table in tables)
    if not reader.locations.any_on_map:
        raise InputError(
            f"No row of {listed(names)} falls on the map. Check that the boundaries are of the same place, "
            f"that {columns.x} and {columns.y} are the coordinates, and their coordinate system."
        )
    rows = reader.finish()
    offence = find_column(columns.offence, rows.categories) if columns.offence else None
    return Dataset(geography, rows, offence, names, (*_repeated_files(tables), *reader.notes))


class _Reader:
    def __init__(
        self, geography: Geography, columns: IncidentColumns, required: list[str], keeps_others: bool
    ) -> None:
        self.locations = Locations(parse_crs(columns.crs), geography)
        self.notes: list[str] = []
        self._day_first = columns.day_first
        self._required = required
        self._keeps_others = keeps_others
        self._codebooks = {column: Codebook() for column in required}
        self._too_varied: set[str] = set()
        self._days: list[NDArray[np.int32]] = []
        self._resolutions: dict[Resolution, str] = {}
        self._rows = 0
        self._malformed = 0

    def read(self, table: TextTable, needed: tuple[str, str, str]) -> Iterator[float]:
        """Read one file, yielding the share of it that is done."""
        x, y, date = needed
        kept = self._filter_columns(table, needed)
        dates, malformed = Codebook(), []
        for chunk in table.chunks(list(dict.fromkeys([*needed, *kept]))):
            self.locations.add(coordinates(chunk.cells[x]), coordinates(chunk.cells[y]))
            dates.add(without_time(chunk.cells[date]))
            for column, name in kept.items():
                if name not in self._too_varied:
                    self._add_labels(name, chunk.cells[column])
            self._rows += len(chunk.cells)
            malformed += chunk.malformed
            yield chunk.done
        if len(malformed) > dates.rows:
            raise InputError(
                f"{table.name}: most rows have more cells than the header, the first on line {malformed[0]}. "
                f"Put quotes around any value that holds {table.delimiter!r}, or export the file again."
            )
        if malformed:
            self._malformed += len(malformed)
            self.notes.append(
                f"{table.name}: rows with more cells than the header are not counted: "
                f"line {listed(malformed)}."
            )
        if not dates.rows:
            raise InputError(f"{table.name} has a header but no rows. Export it again, or leave it out.")
        self.notes += self.locations.end_file(f"{table.name}: columns {x} and {y}")
        self._add_days(dates, table.name, date)

    def finish(self) -> Rows:
        if len(self._resolutions) > 1:
            kinds = " and ".join(f"{name} by {kind}" for kind, name in self._resolutions.items())
            raise InputError(f"The files are dated differently: {kinds}. Load them as separate datasets.")
        for codebook in self._codebooks.values():
            codebook.pad_to(self._rows)
        categories = {name: codebook.finish() for name, codebook in self._codebooks.items()}
        place, points = self.locations.finish()
        (resolution,) = self._resolutions
        day = np.concatenate(self._days)
        return Rows(day, place, points, resolution, categories, malformed=self._malformed).sorted_by_day()

    def _filter_columns(self, table: TextTable, needed: tuple[str, ...]) -> dict[str, str]:
        """This file's columns to keep, each with the name that it has in the dataset."""
        kept = {require_column(name, table.columns, table.name): name for name in self._required}
        for column in table.columns if self._keeps_others else []:
            if column not in kept and column not in needed:
                name = find_column(column, [*self._codebooks, *self._too_varied]) or column
                name = column if name in kept.values() else name
                if table.sample[column].nunique() > MOST_LABELS:
                    self._drop(name)
                elif name not in self._too_varied:
                    kept[column] = name
        return kept

    def _add_labels(self, name: str, cells: pa.ChunkedArray) -> None:
        codebook = self._codebooks.setdefault(name, Codebook())
        codebook.pad_to(self._rows)
        codebook.add(cells)
        if len(codebook) > MOST_LABELS:
            self._drop(name)

    def _drop(self, name: str) -> None:
        if name not in self._required:
            self._too_varied.add(name)
            self._codebooks.pop(name, None)

    def _add_days(self, dates: Codebook, file_name: str, column: str) -> None:
        codes, texts = dates.finish()
        source = f"{file_name}: column {column}"
        days, resolution = parse_days(texts, self._day_first, source)
        self._days.append(days[codes])
        self._resolutions.setdefault(resolution, file_name)
        if undated := int((self._days[-1] == NO_DATE).sum()):
            unread = [text for text, day in zip(texts, days, strict=True) if day == NO_DATE]
            self.notes.append(
                f"{source} has no date that can be read in {counted(undated, 'row')}: {listed(unread, 3)}."
            )


def _needed_columns(table: TextTable, columns: IncidentColumns) -> tuple[str, str, str]:
    wanted = {"longitude (--x)": columns.x, "latitude (--y)": columns.y, "date (--date)": columns.date}
    if table.sample.empty and not any(chunk.malformed for chunk in table.chunks(table.columns[:1])):
        raise InputError(f"{table.name} has a header but no rows. Export it again, or leave it out.")
    found = []
    for meaning, column in wanted.items():
        if column is None:
            raise InputError(
                f"{table.name}: can't tell which column holds the {meaning}. "
                f"Choose one of: {listed(table.columns, 30)}."
            )
        found.append(require_column(column, table.columns, table.name))
    x, y, date = found
    if x == y:
        raise InputError(f"{table.name}: {x} is chosen as both x and y. Choose a column for each.")
    return x, y, date


def _repeated_files(tables: Sequence[TextTable]) -> list[str]:
    return [
        f"{one.name} and {other.name} are the same file, so each of its incidents counts twice."
        for one, other in itertools.combinations(tables, 2)
        if filecmp.cmp(one.path, other.path, shallow=False)
    ]
