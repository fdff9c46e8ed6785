"""What a recipe asks of each table, worked out and checked before the long part."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from nhdp.errors import InputError, Note
from nhdp.geo.headers import find_column, require_column
from nhdp.reading.columns.dates import date_parts, is_report_date, is_utc
from nhdp.reading.columns.locations import find_locators
from nhdp.reading.columns.times import time_column
from nhdp.reading.formats.table import TextTable
from nhdp.reading.recipe import FileRecipe
from nhdp.reading.rows.long_tables import lengthened
from nhdp.reading.values.points import Locator
from nhdp.wording import listed


class FilePlan(NamedTuple):
    """Which columns of one table are read, and as what."""

    table: TextTable
    recipe: FileRecipe
    date_parts: tuple[str, ...]  # the date's column, or those of its year, month and day
    dated_by: str  # the same, in words
    counts: tuple[str, ...]  # the columns that say how many incidents a row stands for
    required: dict[str, str]  # this file's column for each filter that must be kept
    time: str | None = None  # the column with the time of day

    def spare_locators(self) -> list[Locator]:
        """The file's other ways to place a row."""
        return [other for other in find_locators(self.table) if set(other) != set(self.recipe.locator)]


class Plan(NamedTuple):
    """How all the tables are read, with the names of the filters that must be kept."""

    files: list[FilePlan]
    filter_names: list[str]
    notes: list[str]

    @property
    def is_of_counts(self) -> bool:
        return self.files[0].recipe.kind == "counts"


def plan_reading(
    tables: Sequence[TextTable], recipes: Sequence[FileRecipe], filter_columns: Collection[str] | None
) -> Plan:
    """Work out which columns of each table are read, and as what."""
    offences = [recipe.offence for recipe in recipes if recipe.offence]
    names = [*(filter_columns or ())]
    if not any(find_column(name, offences) for name in names):  # zones are described by their offences
        names = [*offences[:1], *names]
    files = []
    for table, recipe in zip(tables, recipes, strict=True):
        required = _required_columns(table, recipe, names, offences, filter_columns is None)
        plan_file = _of_counts if recipe.kind == "counts" else _of_incidents
        files.append(plan_file(table, recipe, required))
    return Plan(files, names, _column_notes(files, next(iter(offences), None)))


def check_not_empty(table: TextTable) -> None:
    if table.sample.empty:
        malformed = [line for chunk in table.chunks(table.columns[:1]) for line in chunk.malformed]
        check_has_rows(table, 0, malformed)


def check_has_rows(table: TextTable, rows: int, malformed: list[int]) -> None:
    """Refuse a table that has no rows, or more malformed ones than good."""
    if len(malformed) > rows:
        raise InputError(
            f"{table.name}: most rows have more cells than the header, the first on line {malformed[0]}. "
            f"Put quotes around any value that holds {table.delimiter!r}, or export the file again."
        )
    if not rows:
        raise InputError(f"{table.name} has a header but no rows. Export it again, or leave it out.")


def _of_counts(table: TextTable, recipe: FileRecipe, required: dict[str, str]) -> FilePlan:
    long = lengthened(table, recipe)
    return FilePlan(long.table, recipe, long.date_parts, long.dated_by, long.counts, required)


def _of_incidents(table: TextTable, recipe: FileRecipe, required: dict[str, str]) -> FilePlan:
    counts = (recipe.count,) if recipe.count else ()
    if not (date := recipe.date):
        return FilePlan(table, recipe, (), "", counts, required)
    parts = date_parts(table.sample, date)
    dated_by = f"the column{'s' if len(parts) > 1 else ''} {listed(parts)}"
    if is_report_date(date):
        dated_by += ", the day of the report"
    time = time_column(table.searched, date) if date in table.searched else None
    return FilePlan(table, recipe, parts, dated_by, counts, required, time)


def _required_columns(
    table: TextTable, own: FileRecipe, names: list[str], offences: list[str], may_lack: bool
) -> dict[str, str]:
    """This file's column for each name. Any file's name for the offence stands for this file's."""
    required = {}
    for name in names:
        is_offence = any(find_column(name, [offence]) for offence in offences)
        if is_offence and own.offence and (may_lack or not find_column(name, table.columns)):
            required[name] = own.offence
        elif not (may_lack or is_offence):
            required[name] = require_column(name, table.columns, table.name)
        elif found := find_column(name, table.columns):
            required[name] = found
    return required


def _column_notes(files: list[FilePlan], offence: str | None) -> list[str]:
    """What the reader should know of how the columns were taken. Files that are alike share a note."""
    files_of: dict[Note, list[str]] = {}
    for file in files:
        for note in _own_column_notes(file, offence):
            files_of.setdefault(note, []).append(file.table.name)
    return [Note.of(f"{listed(names, 3)}: {note}", note.stake) for note, names in files_of.items()]


def _own_column_notes(file: FilePlan, offence: str | None) -> list[Note]:
    own = file.recipe
    notes = []
    if not file.date_parts and own.period:
        text = f"no dates were read, so the rows are taken to cover {own.period.start} to {own.period.end}."
        notes.append(Note.remark(text))
    if own.kind == "counts":
        return notes
    if own.date and is_utc(file.table.sample[own.date]):
        text = (
            f"column {own.date} holds UTC times, and days are taken in UTC. An incident within hours of "
            "midnight can fall on the day next to its local date."
        )
        notes.append(Note.remark(text))
    if len(file.date_parts) > 1:
        notes.append(Note.remark(f"dates are put together from the columns {listed(file.date_parts)}."))
    if offence and not own.offence:
        notes.append(Note(f"no column of offences was found, so {offence} is blank in those rows."))
    elif offence and own.offence and not find_column(offence, [own.offence]):
        notes.append(
            Note(f"column {own.offence} is taken as the offence, which another file calls {offence}.")
        )
    return notes
