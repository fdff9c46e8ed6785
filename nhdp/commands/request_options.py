"""The flags that say what to read and which rows to count. Each is a field of ``reading.request.Request``."""

import csv
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nhdp.commands.options import check_not_an_input, listed_values, option, with_flags
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.reading.request import Reading, Request


@dataclass(frozen=True, kw_only=True)
class RequestOptions:
    fine: Annotated[
        Path | None,
        option("--fine", "FILE", "The small areas, in any map format. Without them, hexagons are laid."),
    ] = None
    hexagons: Annotated[
        str | None,
        option(
            "--hexagons", "RES", "Lay H3 cells of this resolution, or auto. --fine is then only an outline."
        ),
    ] = None
    coarse: Annotated[
        Path | None, option("--coarse", "FILE", "The large areas, unless GEOIDs imply them.")
    ] = None
    id: Annotated[str | None, option("--id", "COL", "The column of --fine that holds ids.")] = None
    parent: Annotated[
        str | None, option("--parent", "COL", "The column of --fine that names the large area, or none.")
    ] = None
    coarse_id: Annotated[
        str | None, option("--coarse-id", "COL", "The column of --coarse that holds ids.")
    ] = None
    land: Annotated[str | None, option("--land", "COL", "The column of --fine with land areas in m².")] = None
    fine_layer: Annotated[str | None, option("--fine-layer", "NAME", "The layer, if --fine has several.")] = (
        None
    )
    coarse_layer: Annotated[
        str | None, option("--coarse-layer", "NAME", "The layer, if --coarse has several.")
    ] = None
    fine_crs: Annotated[
        str | None, option("--fine-crs", "CRS", "Such as EPSG:2272, if --fine names none.")
    ] = None
    coarse_crs: Annotated[str | None, option("--coarse-crs", "CRS", "The same, for --coarse.")] = None
    county: Annotated[
        list[str] | None,
        option("--county", "CODE", "Cut --fine to a county, such as 42101. Can be repeated."),
    ] = None
    levels: Annotated[
        str | None,
        option("--levels", "FINE,COARSE", "Two US census levels, of block, block-group, tract and county."),
    ] = None
    join: Annotated[
        Path | None, option("--join", "FILE", "A table of figures, such as population, by small area.")
    ] = None
    join_id: Annotated[str | None, option("--join-id", "COL", "The column of --join that holds ids.")] = None
    name_column: Annotated[
        str | None, option("--name-column", "COL", "The column of --fine with the areas' names, or none.")
    ] = None
    names: Annotated[
        Path | None, option("--names", "FILE", "Named neighbourhoods, as polygons or points.")
    ] = None
    streets: Annotated[
        Path | None, option("--streets", "FILE", "Named streets, to draw and to name areas by.")
    ] = None
    water: Annotated[Path | None, option("--water", "FILE", "Rivers and lakes to draw, as polygons.")] = None

    points: Annotated[
        list[Path] | None, option("--points", "FILE", "One or more tables or point layers of incidents.")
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
    date: Annotated[str | None, option("--date", "COL", "The column of dates or years, or none.")] = None
    day_first: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read 01/02/2024.", show_default=False),
    ] = None
    incident_id: Annotated[
        str | None, option("--incident-id", "COL", "The id that an incident's rows share, or none.")
    ] = None
    address: Annotated[
        str | None, option("--address", "COL", "The addresses whose streets name the areas, or none.")
    ] = None
    offence: Annotated[str | None, option("--offence", "COL", "The column of offences, or none.")] = None
    count: Annotated[
        str | None, option("--count", "COL", "How many incidents a row stands for, or none.")
    ] = None
    area: Annotated[
        str | None, option("--area", "COL", "Place incidents by the small area's id in this column.")
    ] = None
    table: Annotated[
        list[str] | None,
        option("--table", "TEXT", "Read only the files or sheets with this in their names. Can be repeated."),
    ] = None
    unmatched: Annotated[
        Path | None, option("--unmatched", "FILE", "Write every id that a table and the map don't share.")
    ] = None

    start: Annotated[str | None, option("--from", "DAY", "The first day, as 2024-03-31.")] = None
    end: Annotated[str | None, option("--to", "DAY", "The last day, which is included.")] = None
    where: Annotated[
        list[str] | None, option("--where", "COL=A,B", "Keep these values. Can be repeated.")
    ] = None
    only: Annotated[Path | None, option("--only", "IDS_FILE", "Keep the areas listed, of either level.")] = (
        None
    )
    only_level: Annotated[
        Literal["fine", "coarse"] | None,
        option("--only-level", "LEVEL", "fine or coarse: whose ids --only lists, if both levels use them."),
    ] = None
    edge: Annotated[float, option("--edge", "METRES", "Share incidents this near a border. Default: 5.")] = (
        5.0
    )
    group: Annotated[
        str | None,
        option(
            "--group",
            "NAME",
            "Keep a group of offences: violent, all-violence, property, homicide, robbery, burglary, or "
            "one saved in the app.",
        ),
    ] = None
    once: Annotated[bool, typer.Option("--once", help="Count an incident with several rows once.")] = False
    no_piles: Annotated[
        bool, typer.Option("--no-piles", help="Leave out points with implausibly many incidents.")
    ] = False
    without_busiest: Annotated[
        list[str] | None,
        option("--without-busiest", "ID", "Leave out the busiest point of this small area. Can be repeated."),
    ] = None
    per: Annotated[str | None, option("--per", "COL", "Divide by thousands of this column, not by land.")] = (
        None
    )
    column: Annotated[
        str | None,
        option("--column", "COL", "Take this column of the boundaries as it stands, with no incidents."),
    ] = None

    def request(self) -> "Request":
        from nhdp.reading.request import Request

        given = {
            name: value for name, value in vars(self).items() if value is not None and name != "unmatched"
        }
        lists: dict[str, Any] = {"county": listed_values(self.county), "where": _filters(self.where or [])}
        return Request(**given | lists)


def read_aloud(request: "Request", unmatched: Path | None = None) -> "Reading":
    """With the guesses, the progress and the notes on stderr."""
    from nhdp.geo.card import card_lines
    from nhdp.geo.writing import check_target, write_unit_table
    from nhdp.reading.request import read_request
    from nhdp.workspace.offence_groups import saved_groups

    if unmatched:
        check_target(unmatched)
        check_not_an_input(unmatched, request.files)
    told = set()

    def progress(done: float, name: str) -> None:
        if (name, int(done * 10)) not in told and done < 1:
            told.add((name, int(done * 10)))
            typer.echo(f"Reading {name} ({done:.0%} of all)", err=True)

    reading = read_request(
        request, partial(typer.echo, err=True), progress, saved_groups() if request.group else None
    )
    typer.echo("\n".join(card_lines(reading.card)), err=True)
    if unmatched:
        write_unit_table(reading.densities.geography.unmatched_table(), unmatched)
    for note in reading.notes:
        typer.echo(f"Note: {with_flags(note)}", err=True)
    return reading


def _filters(conditions: list[str]) -> dict[str, tuple[str, ...]]:
    filters: dict[str, tuple[str, ...]] = {}
    for condition in conditions:
        column, _, text = (part.strip() for part in condition.partition("="))
        if not (column and text):
            raise InputError(f"--where {condition} needs a column and values, as in offence=Robbery,Arson.")
        values = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
        filters[column] = (*filters.get(column, ()), *(value.strip() for value in values))
    return filters
