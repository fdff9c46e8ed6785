"""A file's cells become small codes, a block at a time."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from nhdp.errors import Note
from nhdp.geo.rows import FIRST_PLACE, NO_LOCATION
from nhdp.reading import limits
from nhdp.reading.rows.filter_columns import FilterColumns
from nhdp.reading.rows.parse_counts import parse_counts
from nhdp.reading.rows.parse_dates import FileDates
from nhdp.reading.rows.plan import FilePlan, check_has_rows
from nhdp.reading.values.case_numbers import id_hashes
from nhdp.reading.values.dates import date_texts, with_serials_from_1904
from nhdp.reading.values.hours import hours_of
from nhdp.reading.values.labels import Codebook, without_house_numbers
from nhdp.reading.values.points import locate
from nhdp.wording import listed

_MERGE_EVERY = 1 << 20  # points that may wait before their repeats are merged


class ParsedFile:
    """One file's rows. Its points are still as they were written, and its dates still text."""

    def __init__(self, plan: FilePlan) -> None:
        self.plan = plan
        self.recipe = plan.recipe  # with what only the whole file can settle, once it is read
        self.rows = 0
        self.places = ParsedPlaces()
        self.dates: FileDates | None = None
        self.id_hashes: list[NDArray[np.uint64]] = []  # a block at a time
        self.hours: list[NDArray[np.uint8]] = []
        self.counts: dict[str, NDArray[np.float64]] = {}
        self.areas = Codebook()
        self.malformed: list[int] = []  # line numbers
        self.notes: list[str] = []

    def parse(self, filters: FilterColumns, addresses: Codebook) -> Iterator[float]:
        """Read the file, yielding the share of it that is done."""
        plan = self.plan
        recipe = self.recipe
        table = self.plan.table
        singles = filter(None, [recipe.incident_id, recipe.address, recipe.area, plan.time])
        needed = [*recipe.locator, *plan.date_parts, *plan.counts, *singles]
        not_filters = [*recipe.locator, *plan.date_parts[:1], *plan.counts]
        if recipe.kind == "counts":
            not_filters.append(recipe.area or "")
        kept = filters.of_file(table, plan.required, not_filters)
        dates = Codebook()
        counts = {column: Codebook() for column in plan.counts}
        with ThreadPoolExecutor(1) as locator:  # locations and ids take as long as all the other columns
            for chunk in table.chunks(list(dict.fromkeys([*needed, *kept.values()]))):
                located = locator.submit(self._locate_and_identify, chunk.cells)
                for column, codebook in counts.items():
                    codebook.add(chunk.cells[column])
                if plan.date_parts:
                    dates.add(date_texts(chunk.cells, plan.date_parts))
                if plan.time:
                    self.hours.append(
                        hours_of(chunk.cells[plan.time], alone=plan.time not in plan.date_parts)
                    )
                if recipe.address and not recipe.area:
                    addresses.pad_to(filters.rows)
                    addresses.add(without_house_numbers(chunk.cells[recipe.address]))
                filters.add(chunk.cells, kept)
                located.result()
                self.rows += len(chunk.cells)
                limits.ROWS.check(filters.rows, f"With {table.name}, the dataset")
                self.malformed += chunk.malformed
                yield chunk.done
        self._finish(dates, counts)

    def _finish(self, dates: Codebook, counts: dict[str, Codebook]) -> None:
        table = self.plan.table
        check_has_rows(table, self.rows, self.malformed)
        if self.malformed:
            text = (
                f"{table.name}: rows with more cells than the header are not counted: "
                f"line {listed(self.malformed)}."
            )
            self.notes.append(Note.of(text, len(self.malformed) / self.rows))
        self.notes += table.notes
        for column, codebook in counts.items():
            self.counts[column] = parse_counts(self.plan, column, codebook.finish(), self.notes)
        if self.plan.date_parts:
            texts = dates.finish()
            if table.counts_days_from_1904:
                texts = texts._replace(labels=with_serials_from_1904(texts.labels))
            column = self.plan.date_parts[0]
            self.dates = FileDates(table.name, column, self.recipe.header, texts, self.recipe.day_first)

    def _locate_and_identify(self, cells: pa.Table) -> None:
        if incident := self.recipe.incident_id:
            self.id_hashes.append(id_hashes(cells[incident]))
        if area := self.recipe.area:
            self.areas.add(cells[area])
        else:
            self.places.add_rows(locate(cells, self.recipe.locator))


class ParsedPlaces:
    """A code for each row, and the distinct points that the codes from ``FIRST_PLACE`` on stand for.

    Only about one real row in seven has a new point.
    """

    def __init__(self) -> None:
        self._codes: list[NDArray[np.int32]] = []
        self._points: NDArray[np.complex128] = np.empty(0, dtype=complex)
        self._waiting: list[tuple[NDArray[np.int32], NDArray[np.complex128]]] = []

    def add_rows(self, points: NDArray[np.float64]) -> None:
        """Add rows by their points, as two arrays x and y, with NaN for a row that has none."""
        located = ~np.isnan(points[0])
        position, distinct = pd.factorize(points[0, located] + 1j * points[1, located])
        codes = np.full(len(located), NO_LOCATION, dtype=np.int32)
        codes[located] = FIRST_PLACE + position
        self.add_codes(codes, distinct)

    def add_codes(self, codes: NDArray[np.int32], points: NDArray[np.complex128]) -> None:
        """Add rows by their codes among ``points``. Each point is x + iy, so that it hashes as one."""
        self._waiting.append((codes, points))
        if sum(len(points) for _, points in self._waiting) > max(_MERGE_EVERY, len(self._points)):
            self._merge()

    def finish(self) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The codes, and the points as two rows, x and y."""
        self._merge()
        codes = np.concatenate([np.empty(0, dtype=np.int32), *self._codes])
        self._codes = []
        return codes, np.array([self._points.real, self._points.imag])

    def _merge(self) -> None:
        start = len(self._points)
        position, self._points = pd.factorize(np.concatenate([self._points, *(p for _, p in self._waiting)]))
        for codes, points in self._waiting:
            renumbered = np.append(
                np.arange(FIRST_PLACE), FIRST_PLACE + position[start : start + len(points)]
            )
            self._codes.append(renumbered.astype(np.int32)[codes])
            start += len(points)
        self._waiting = []
