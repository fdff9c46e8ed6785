"""The flags that describe the incidents or counts."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.options import option, tell_columns
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.geo import Dataset, Geography, Selection


@dataclass(frozen=True, kw_only=True)
class IncidentOptions:
    points: Annotated[
        list[Path] | None, option("--points", "FILE", "A CSV of incidents. Can be repeated.")
    ] = None
    counts: Annotated[Path | None, option("--counts", "FILE", "A CSV of counts by small area and year.")] = (
        None
    )
    value: Annotated[
        list[str] | None, option("--value", "COL", "The column of --counts to use. Repeat to add.")
    ] = None
    x: Annotated[str | None, option("--x", "COL", "The column of longitudes or eastings.")] = None
    y: Annotated[str | None, option("--y", "COL", "The column of latitudes or northings.")] = None
    crs: Annotated[
        str | None, option("--crs", "CRS", "The points' coordinate system. Default: EPSG:4326.")
    ] = None
    date_column: Annotated[str | None, option("--date", "COL", "The column of dates or years.")] = None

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

    def dataset(
        self, geography: "Geography", selection: "Selection", every_column: bool = False
    ) -> "Dataset":
        """It keeps only the columns that the selection filters on, unless ``every_column``."""
        if self.counts:
            return _from_counts(self.counts, geography, self.date_column, self.value or [])
        filter_columns = None if every_column else list(selection.where)
        return _from_points(
            self.points or [], geography, self.x, self.y, self.date_column, self.crs, filter_columns
        )


def _from_points(
    paths: list[Path],
    geography: "Geography",
    x: str | None,
    y: str | None,
    date_column: str | None,
    crs: str | None,
    filter_columns: list[str] | None,
) -> "Dataset":
    from nhdp import geo

    tables = [geo.open_table(path) for path in paths]
    guess = geo.guess_incident_columns(tables[0], crs or geo.IncidentColumns.crs)
    columns = replace(guess, x=x or guess.x, y=y or guess.y, date=date_column or guess.date)
    tell_columns(tables[0].name, x=columns.x, y=columns.y, date=columns.date)
    told = set()

    def progress(done: float, name: str) -> None:
        if (name, int(done * 10)) not in told and done < 1:
            told.add((name, int(done * 10)))
            typer.echo(f"Reading {name} ({done:.0%} of all)", err=True)

    return geo.read_incidents(tables, geography, columns, filter_columns, progress)


def _from_counts(path: Path, geography: "Geography", year: str | None, values: list[str]) -> "Dataset":
    from nhdp import geo

    table = geo.open_table(path)
    guess = geo.guess_count_columns(table, geography)
    columns = replace(guess, year=year or guess.year, values=tuple(values))
    tell_columns(table.name, id=columns.id, year=columns.year)
    return geo.read_counts(table, geography, columns)
