"""Reading incident files, with one row for each incident, into a dataset."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.geo import limits
from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.geo.periods import EARLIEST, LATEST, Period, Resolution, day_number
from nhdp.geo.reading.codebook import Codebook
from nhdp.geo.reading.filter_columns import FilterColumns
from nhdp.geo.reading.headers import find_column, require_column
from nhdp.geo.reading.incident_columns import IncidentColumns, columns_of_each, guess_incident_columns
from nhdp.geo.reading.incident_dates import FileDates, date_parts, date_texts, is_utc, read_days
from nhdp.geo.reading.incident_ids import id_hashes, incident_codes, with_days
from nhdp.geo.reading.location_columns import locate
from nhdp.geo.reading.locations import Locations, Places
from nhdp.geo.reading.repeats import repeats_among
from nhdp.geo.reading.systems import parse_crs
from nhdp.geo.reading.text_table import TextTable
from nhdp.geo.rows import Rows
from nhdp.geo.wording import listed

# Called with the share of the work done, and the file being read.
Progress = Callable[[float, str], object]


def read_incidents(
    tables: Sequence[TextTable],
    geography: Geography,
    columns: IncidentColumns | Sequence[IncidentColumns] | None = None,
    filter_columns: Collection[str] | None = None,
    progress: Progress | None = None,
) -> Dataset:
    """``columns`` is one choice for each file, or one for all, which is guessed again where it doesn't fit.

    Keep ``filter_columns`` to filter on: by default the offence, and every column with few values.
    """
    each = _settled_columns(tables, columns)
    offence = next((own.offence for own in each if own.offence), None)
    names = [*filter_columns] if filter_columns is not None else [offence] if offence else []
    offences = {own.offence for own in each if own.offence}
    required = [
        _required_columns(table, own, names, offences, filter_columns is None)
        for table, own in zip(tables, each, strict=True)
    ]

    reader = _Reader(geography, FilterColumns(names, keeps_others=filter_columns is None))
    sizes = np.array([table.path.stat().st_size for table in tables], dtype=float)
    for i, table in enumerate(tables):
        for done in reader.read(table, each[i], required[i]):
            if progress:
                progress(float((sizes[:i].sum() + done * sizes[i]) / sizes.sum()), table.name)
    files = tuple(table.name for table in tables)
    if not reader.locations.any_on_map:
        raise InputError(
            f"No row of {listed(files)} falls on the map. Check that the boundaries are of the same place, "
            f"that the coordinates are in {' and '.join(each[0].locator)}, and their coordinate system."
        )
    rows = reader.finish(None if each[0].date else each[0].period)
    notes = (*repeats_among(tables, rows, reader.sizes), *reader.notes, *_column_notes(tables, each))
    offence = next(filter(None, (find_column(own.offence or "", rows.categories) for own in each)), None)
    return Dataset(geography, rows.sorted_by_day(), offence, files, notes)


class _Reader:
    def __init__(self, geography: Geography, filters: FilterColumns) -> None:
        self.locations = Locations(geography)
        self.notes: list[str] = []
        self.sizes: list[int] = []
        self._filters = filters
        self._dates: list[FileDates] = []
        self._ids: list[tuple[int, NDArray[np.uint64]]] = []
        self._rows = 0
        self._malformed = 0

    def read(self, table: TextTable, columns: IncidentColumns, required: dict[str, str]) -> Iterator[float]:
        """Read one file, yielding the share of it that is done."""
        parts = date_parts(table.sample, columns.date) if columns.date else ()
        needed = [*columns.locator, *parts, *filter(None, [columns.incident])]
        kept = self._filters.of_file(table, required, (*columns.locator, *parts[:1]))
        places, dates, malformed, rows_before = Places(), Codebook(), [], self._rows
        with ThreadPoolExecutor(1) as locator:  # locations take as long as all the other columns
            for chunk in table.chunks(list(dict.fromkeys([*needed, *kept.values()]))):
                located = locator.submit(
                    lambda cells: places.add_rows(locate(cells, columns.locator)), chunk.cells
                )
                if parts:
                    dates.add(date_texts(chunk.cells, parts))
                if columns.incident:
                    self._ids.append((self._rows, id_hashes(chunk.cells[columns.incident])))
                self._filters.add(chunk.cells, kept)
                located.result()
                self._rows += len(chunk.cells)
                limits.ROWS.check(self._rows, f"With {table.name}, the dataset")
                malformed += chunk.malformed
                yield chunk.done
        self.sizes.append(self._rows - rows_before)
        self._check_shape(table, malformed)
        self.notes += table.notes
        self.notes += self.locations.add_file(places, table, columns.locator, columns.crs)
        if parts:
            layout = tuple(table.columns)
            self._dates.append(FileDates(table.name, parts[0], layout, dates.finish(), columns.day_first))

    def finish(self, period: Period | None) -> Rows:
        """The rows in the order of the files."""
        resolution: Resolution = "day"
        if period:
            day = np.full(self._rows, day_number(period.start), dtype=np.int32)
        else:
            days, resolution, notes = read_days(self._dates)
            day = np.concatenate(days)
            self.notes += notes
        incident = self._incidents(day)
        place, points = self.locations.finish()
        rows = Rows(day, place, points, resolution, self._filters.finish(), malformed=self._malformed)
        return replace(rows, incident=incident, stated_period=period)

    def _incidents(self, day: NDArray[np.int32]) -> NDArray[np.int32] | None:
        keys = np.zeros(self._rows if self._ids else 0, dtype=np.uint64)
        while self._ids:
            start, hashes = self._ids.pop()
            span = slice(start, start + len(hashes))
            keys[span] = with_days(hashes, day[span])
        return incident_codes(keys)

    def _check_shape(self, table: TextTable, malformed: list[int]) -> None:
        _check_has_rows(table, self.sizes[-1], malformed)
        if malformed:
            self._malformed += len(malformed)
            self.notes.append(
                f"{table.name}: rows with more cells than the header are not counted: "
                f"line {listed(malformed)}."
            )


def _check_has_rows(table: TextTable, rows: int, malformed: list[int]) -> None:
    if len(malformed) > rows:
        raise InputError(
            f"{table.name}: most rows have more cells than the header, the first on line {malformed[0]}. "
            f"Put quotes around any value that holds {table.delimiter!r}, or export the file again."
        )
    if not rows:
        raise InputError(f"{table.name} has a header but no rows. Export it again, or leave it out.")


def _settled_columns(
    tables: Sequence[TextTable], columns: IncidentColumns | Sequence[IncidentColumns] | None
) -> list[IncidentColumns]:
    """Each file's columns, with every header checked before the long part."""
    for table in tables:
        if table.sample.empty:
            _check_has_rows(table, 0, [line for c in table.chunks(table.columns[:1]) for line in c.malformed])
    if isinstance(columns, Sequence):
        each = [columns_of_each([table], own)[0] for table, own in zip(tables, columns, strict=True)]
    else:
        each = columns_of_each(tables, columns or guess_incident_columns(tables[0]))
    dated = next((table.name for table, own in zip(tables, each, strict=True) if own.date), None)
    for table, own in zip(tables, each, strict=True):
        choose = f"Choose one of: {listed(table.columns, 30)}."
        parse_crs(own.crs)
        if not own.locator:
            meaning = "latitude (--y)" if own.x else "longitude (--x)"
            raise InputError(
                f"{table.name}: can't tell which column holds the {meaning}, or whole points (--location). "
                f"{choose}"
            )
        if own.x and own.x == own.y:
            raise InputError(f"{table.name}: {own.x} is chosen as both x and y. Choose a column for each.")
        if not own.date and dated:
            raise InputError(
                f"{table.name}: can't tell which column holds the date (--date), though {dated} has one. "
                f"{choose} If it has no dates, load it as a separate dataset."
            )
        if not (own.date or own.period):
            raise InputError(
                f"{table.name}: can't tell which column holds the date (--date). {choose} If it has no "
                "dates, give the period that it covers (--from and --to)."
            )
        if own.period and not own.date and not EARLIEST <= own.period.start <= own.period.end <= LATEST:
            raise InputError(
                f"The period from {own.period.start} to {own.period.end} can't be used. Give the first day, "
                f"then the last, between {EARLIEST.year} and {LATEST.year}."
            )
    return each


def _required_columns(
    table: TextTable, own: IncidentColumns, names: list[str], offences: set[str], may_lack: bool
) -> dict[str, str]:
    """This file's column for each name. Any file's name for the offence stands for this file's."""
    required = {}
    for name in names:
        is_offence = any(find_column(name, [offence]) for offence in offences)
        if is_offence and own.offence and (may_lack or not find_column(name, table.columns)):
            required[name] = own.offence
        elif not may_lack:
            required[name] = require_column(name, table.columns, table.name)
    return required


def _column_notes(tables: Sequence[TextTable], each: Sequence[IncidentColumns]) -> list[str]:
    """What the reader should know of how the columns were taken. Files that are alike share a note."""
    files_of: dict[str, list[str]] = {}
    offence = next((own.offence for own in each if own.offence), None)
    for table, own in zip(tables, each, strict=True):
        told = []
        if not own.date and own.period:
            told.append(
                f"no dates were read, so the rows are taken to cover {own.period.start} to {own.period.end}."
            )
        if own.date and is_utc(table.sample[own.date]):
            told.append(
                f"column {own.date} holds UTC times, and days are taken in UTC. An incident within hours of "
                "midnight can fall on the day next to its local date."
            )
        if own.date and len(parts := date_parts(table.sample, own.date)) > 1:
            told.append(f"dates are put together from the columns {listed(parts)}.")
        if offence and not own.offence:
            told.append(f"no column of offences was found, so {offence} is blank in those rows.")
        elif offence and own.offence and not find_column(offence, [own.offence]):
            told.append(f"column {own.offence} is taken as the offence, which another file calls {offence}.")
        for text in told:
            files_of.setdefault(text, []).append(table.name)
    return [f"{listed(files, 3)}: {text}" for text, files in files_of.items()]
