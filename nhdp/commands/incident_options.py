"""The flags that describe the incidents or counts."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.options import option, tell_columns
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.geo import Dataset, Geography, IncidentColumns, Selection, TextTable


@dataclass(frozen=True, kw_only=True)
class IncidentOptions:
    points: Annotated[
        list[Path] | None, option("--points", "FILE", "A table or point layer of incidents. Can be repeated.")
    ] = None
    counts: Annotated[Path | None, option("--counts", "FILE", "Counts by small area and year.")] = None
    value: Annotated[
        list[str] | None, option("--value", "COL", "The column of --counts to use. Repeat to add.")
    ] = None
    x: Annotated[str | None, option("--x", "COL", "The column of longitudes or eastings.")] = None
    y: Annotated[str | None, option("--y", "COL", "The column of latitudes or northings.")] = None
    location: Annotated[
        str | None, option("--location", "COL", "A column of whole points: WKT, WKB or (lat, lon).")
    ] = None
    crs: Annotated[
        str | None, option("--crs", "CRS", "The points' coordinate system. Default: EPSG:4326.")
    ] = None
    date_column: Annotated[str | None, option("--date", "COL", "The column of dates or years, or none.")] = (
        None
    )
    day_first: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read 01/02/2024.", show_default=False),
    ] = None
    incident: Annotated[
        str | None, option("--incident-id", "COL", "The id that an incident's rows share, or none.")
    ] = None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.counts, *(self.points or ())) if path]

    def check(self) -> None:
        """Refuse flags that don't go together, before any file is read."""
        if bool(self.points) == bool(self.counts):
            raise InputError(
                "Give either --points, for files of incidents, or --counts, for a table of counts."
            )
        if bool(self.counts) != bool(self.value):
            raise InputError("--counts and --value go together: give the table and its column of counts.")
        if self.counts and (self.x or self.y or self.crs):
            raise InputError("--x, --y and --crs are for --points. Leave them out with --counts.")
        if self.counts and (self.location or self.incident or self.day_first is not None):
            raise InputError(
                "--location, --incident-id, --day-first and --month-first are for --points. "
                "Leave them out with --counts."
            )
        if self.location and (self.x or self.y):
            raise InputError("Give either --location, for whole points, or --x and --y.")

    def dataset(
        self, geography: "Geography", selection: "Selection", every_column: bool = False
    ) -> "Dataset":
        """It keeps only the columns that the selection filters on, unless ``every_column``."""
        if self.counts:
            return _from_counts(self.counts, geography, self.date_column, self.value or [])
        filter_columns = None if every_column else list(selection.where)
        return _from_points(self, geography, selection, filter_columns)


def _chosen_columns(
    options: IncidentOptions, table: "TextTable", selection: "Selection"
) -> "IncidentColumns":
    from nhdp import geo
    from nhdp.geo.periods import Period
    from nhdp.geo.reading.location_columns import named_coordinates

    guess = geo.guess_incident_columns(table, options.crs or geo.IncidentColumns.crs)
    if options.location:
        guess = replace(guess, x=None, y=None, location=options.location)
    elif options.x or options.y:
        x, y = (guess.x, guess.y) if guess.x else named_coordinates(table)
        guess = replace(guess, x=options.x or x, y=options.y or y, location=None)
    return replace(
        guess,
        date=None if options.date_column == "none" else options.date_column or guess.date,
        incident=None if options.incident == "none" else options.incident or guess.incident,
        day_first=options.day_first,
        period=Period(selection.start, selection.end) if selection.start and selection.end else None,
    )


def _from_points(
    options: IncidentOptions, geography: "Geography", selection: "Selection", filter_columns: list[str] | None
) -> "Dataset":
    from nhdp import geo
    from nhdp.geo.reading.incident_columns import columns_of_each
    from nhdp.geo.reading.text_table import open_tables

    tables = open_tables(options.points or [])
    columns = _chosen_columns(options, tables[0], selection)
    each = columns_of_each(tables, columns)
    if options.date_column == "none":
        each = [replace(own, date=None) for own in each]
    for i, (table, own) in enumerate(zip(tables, each, strict=True)):
        if own not in each[:i]:
            tell_columns(
                table.name, x=own.x, y=own.y, location=own.location, date=own.date, incident=own.incident
            )
    told = set()

    def progress(done: float, name: str) -> None:
        if (name, int(done * 10)) not in told and done < 1:
            told.add((name, int(done * 10)))
            typer.echo(f"Reading {name} ({done:.0%} of all)", err=True)

    return geo.read_incidents(tables, geography, each, filter_columns, progress)


def _from_counts(path: Path, geography: "Geography", year: str | None, values: list[str]) -> "Dataset":
    from nhdp import geo

    table = geo.open_table(path)
    guess = geo.guess_count_columns(table, geography)
    columns = replace(guess, year=year or guess.year, values=tuple(values))
    tell_columns(table.name, id=columns.id, year=columns.year)
    return geo.read_counts(table, geography, columns)
