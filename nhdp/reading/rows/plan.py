"""Stage 2, settle the columns: every file's header is checked before the long part."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.headers import find_column, require_column
from nhdp.geo.periods import EARLIEST, LATEST
from nhdp.reading.columns.dates import date_parts, is_utc, unreadable_dates
from nhdp.reading.columns.incidents import (
    IncidentColumns,
    columns_of_each,
    guess_incident_columns,
    with_area,
)
from nhdp.reading.columns.locations import find_locators
from nhdp.reading.columns.times import time_column
from nhdp.reading.formats.table import TextTable
from nhdp.reading.values.points import Locator
from nhdp.reading.values.systems import parse_crs
from nhdp.wording import listed


class FilePlan(NamedTuple):
    table: TextTable
    columns: IncidentColumns
    date_parts: tuple[str, ...]  # the date's column, or those of its year, month and day
    required: dict[str, str]  # this file's column for each filter that must be kept
    time: str | None  # the column with the time of day

    def spare_locators(self) -> list[Locator]:
        """The file's other ways to place a row."""
        return [other for other in find_locators(self.table) if set(other) != set(self.columns.locator)]


class Plan(NamedTuple):
    files: list[FilePlan]
    filter_names: list[str]
    notes: list[str]


def plan_reading(
    tables: Sequence[TextTable],
    columns: IncidentColumns | Sequence[IncidentColumns] | None,
    filter_columns: Collection[str] | None,
    geography: Geography,
) -> Plan:
    each = _settled_columns(tables, columns, geography)
    offences = [own.offence for own in each if own.offence]
    names = [*(filter_columns or ())]
    if not any(find_column(name, offences) for name in names):  # zones are described by their offences
        names = [*offences[:1], *names]
    files = [
        FilePlan(
            table,
            own,
            date_parts(table.sample, own.date) if own.date else (),
            _required_columns(table, own, names, offences, filter_columns is None),
            time_column(table.searched, own.date) if own.date and own.date in table.searched else None,
        )
        for table, own in zip(tables, each, strict=True)
    ]
    return Plan(files, names, _column_notes(files, next(iter(offences), None)))


def check_has_rows(table: TextTable, rows: int, malformed: list[int]) -> None:
    if len(malformed) > rows:
        raise InputError(
            f"{table.name}: most rows have more cells than the header, the first on line {malformed[0]}. "
            f"Put quotes around any value that holds {table.delimiter!r}, or export the file again."
        )
    if not rows:
        raise InputError(f"{table.name} has a header but no rows. Export it again, or leave it out.")


def _settled_columns(
    tables: Sequence[TextTable],
    columns: IncidentColumns | Sequence[IncidentColumns] | None,
    geography: Geography,
) -> list[IncidentColumns]:
    for table in tables:
        if table.sample.empty:
            check_has_rows(table, 0, [line for c in table.chunks(table.columns[:1]) for line in c.malformed])
    if isinstance(columns, Sequence):
        each = [columns_of_each([table], own)[0] for table, own in zip(tables, columns, strict=True)]
    else:
        each = columns_of_each(tables, columns or guess_incident_columns(tables[0]))
    each = [with_area(own, table, geography) for table, own in zip(tables, each, strict=True)]
    if len({not own.area for own in each}) > 1 and all(own.area or own.locator for own in each):
        by_id = next(table.name for table, own in zip(tables, each, strict=True) if own.area)
        raise InputError(
            f"{by_id} gives areas' ids, and another file coordinates. Place them all by id, or load them "
            "separately.",
            about=("area",),
        )
    dated = next((table.name for table, own in zip(tables, each, strict=True) if own.date), None)
    for table, own in zip(tables, each, strict=True):
        choose = f"Choose one of: {listed(table.columns, 30)}."
        parse_crs(own.crs)
        if not (own.locator or own.area):
            axis, meaning = ("y", "latitude") if own.x else ("x", "longitude")
            raise InputError(
                f"{table.name}: can't tell which column holds the {meaning}, or whole points, or the areas' "
                f"ids. {choose}",
                about=(axis, "location", "area"),
            )
        if own.x and own.x == own.y:
            raise InputError(f"{table.name}: {own.x} is chosen as both x and y. Choose a column for each.")
        if not own.date and dated:
            raise InputError(
                f"{table.name}: can't tell which column holds the date, though {dated} has one. {choose} If "
                "it has no dates, load it as a separate dataset.",
                about=("date",),
            )
        if not (own.date or own.period):
            raise InputError(
                f"{table.name}: can't tell which column holds the date. {unreadable_dates(table.sample)}"
                f"{choose} If it has no dates, give the period that it covers.",
                about=("date", "start", "end"),
            )
        if own.period and not own.date and not EARLIEST <= own.period.start <= own.period.end <= LATEST:
            raise InputError(
                f"The period from {own.period.start} to {own.period.end} can't be used. Give the first day, "
                f"then the last, between {EARLIEST.year} and {LATEST.year}."
            )
    return each


def _required_columns(
    table: TextTable, own: IncidentColumns, names: list[str], offences: list[str], may_lack: bool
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
    files_of: dict[str, list[str]] = {}
    for table, own, parts, *_ in files:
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
        if len(parts) > 1:
            told.append(f"dates are put together from the columns {listed(parts)}.")
        if offence and not own.offence:
            told.append(f"no column of offences was found, so {offence} is blank in those rows.")
        elif offence and own.offence and not find_column(offence, [own.offence]):
            told.append(f"column {own.offence} is taken as the offence, which another file calls {offence}.")
        for text in told:
            files_of.setdefault(text, []).append(table.name)
    return [f"{listed(names, 3)}: {text}" for text, names in files_of.items()]
