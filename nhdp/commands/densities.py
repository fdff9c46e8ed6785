"""``nhdp densities``: from boundaries and incidents to a table of densities."""

import csv
import json
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.options import option
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.geo import Dataset, Densities, Geography


def densities(
    *,
    fine: Annotated[Path, option("--fine", "FILE", "The small areas: shapefile, zip, GeoJSON, GeoPackage.")],
    coarse: Annotated[
        Path | None, option("--coarse", "FILE", "The large areas, unless GEOIDs imply them.")
    ] = None,
    id_column: Annotated[str | None, option("--id", "COL", "The column of --fine that holds ids.")] = None,
    parent: Annotated[
        str | None, option("--parent", "COL", "The column of --fine that names the large area.")
    ] = None,
    points: Annotated[
        list[Path] | None, option("--points", "FILE", "A CSV of incidents. Can be repeated.")
    ] = None,
    counts: Annotated[
        Path | None, option("--counts", "FILE", "A CSV of counts by small area and year.")
    ] = None,
    value: Annotated[
        list[str] | None, option("--value", "COL", "The column of --counts to use. Repeat to add.")
    ] = None,
    x: Annotated[str | None, option("--x", "COL", "The column of longitudes or eastings.")] = None,
    y: Annotated[str | None, option("--y", "COL", "The column of latitudes or northings.")] = None,
    crs: Annotated[
        str | None, option("--crs", "CRS", "The points' coordinate system. Default: EPSG:4326.")
    ] = None,
    date_column: Annotated[str | None, option("--date", "COL", "The column of dates or years.")] = None,
    start: Annotated[str | None, option("--from", "DAY", "The first day, as 2024-03-31.")] = None,
    end: Annotated[str | None, option("--to", "DAY", "The last day, which is included.")] = None,
    where: Annotated[
        list[str] | None, option("--where", "COL=A,B", "Keep these values. Can be repeated.")
    ] = None,
    only: Annotated[
        Path | None, option("--only", "IDS_FILE", "Keep the areas listed, of either level.")
    ] = None,
    edge: Annotated[
        float, option("--edge", "METRES", "Share incidents this near a border. Default: 5.")
    ] = 5.0,
    out: Annotated[Path, option("--out", "FILE", "The table to write: .csv, .tsv, .parquet or .json.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the account of rows as JSON.")] = False,
) -> None:
    """Count incidents into areas, and write each area's density a year per km² of land.

    Columns that aren't named are guessed, and the guesses are printed.
    """
    from nhdp.geo import Selection, write_unit_table
    from nhdp.geo.selection import LARGEST_EDGE
    from nhdp.geo.tables import check_table_target

    if bool(points) == bool(counts):
        raise InputError("Give either --points, for files of incidents, or --counts, for a table of counts.")
    if bool(counts) != bool(value):
        raise InputError("--counts and --value go together: give the table and its column of counts.")
    if counts and (x or y or crs):
        raise InputError("--x, --y and --crs are for --points. Leave them out with --counts.")
    if not 0 <= edge <= LARGEST_EDGE:
        raise InputError(f"--edge is {edge:g}. Give a distance from 0 to {LARGEST_EDGE:g} metres.")
    check_table_target(out)
    if any(
        path and path.resolve() == out.resolve() for path in (fine, coarse, counts, only, *(points or ()))
    ):
        raise InputError(f"--out would overwrite the input {out.name}. Choose another name.")
    first, last, filters = _day(start, "--from"), _day(end, "--to"), _filters(where or [])

    geography = _geography(fine, coarse, id_column, parent)
    region = _region(only, geography) if only else ()
    if counts:
        dataset = _from_counts(counts, geography, date_column, value or [])
    else:
        dataset = _from_points(points or [], geography, x, y, date_column, crs, list(filters))
    result = dataset.densities(Selection(start=first, end=last, where=filters, only=region, edge=edge))
    write_unit_table(result.fine, out)
    _report(dataset, result, out, as_json)


def _geography(fine: Path, coarse: Path | None, id_column: str | None, parent: str | None) -> "Geography":
    from nhdp import geo

    layers = geo.read_layer(fine), geo.read_layer(coarse) if coarse else None
    columns = geo.guess_boundary_columns(*layers, id_column, parent)
    source = columns.parent or (f"from {coarse.name}" if coarse else "from the census GEOID")
    _tell_columns(fine.name, id=columns.id, parent=source, land=columns.land or "the shapes' area")
    if coarse:
        _tell_columns(coarse.name, id=columns.coarse_id)
    return geo.build_geography(*layers, columns)


def _from_points(
    paths: list[Path],
    geography: "Geography",
    x: str | None,
    y: str | None,
    date_column: str | None,
    crs: str | None,
    filter_columns: list[str],
) -> "Dataset":
    from nhdp import geo

    tables = [geo.open_table(path) for path in paths]
    guess = geo.guess_incident_columns(tables[0], crs or geo.IncidentColumns.crs)
    columns = replace(guess, x=x or guess.x, y=y or guess.y, date=date_column or guess.date)
    _tell_columns(tables[0].name, x=columns.x, y=columns.y, date=columns.date)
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
    _tell_columns(table.name, id=columns.id, year=columns.year)
    return geo.read_counts(table, geography, columns)


def _region(path: Path, geography: "Geography") -> tuple[str, ...]:
    from nhdp.geo.reading.text import read_text

    text = read_text(path)
    try:
        ids = geography.ids_in(text)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error
    if not ids:
        raise InputError(f"{path.name} lists no ids. Put one on each line, or leave out --only.")
    return ids


def _day(text: str | None, flag: str) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError as error:
        raise InputError(f"{flag} {text} is not a day. Write it as 2024-03-31.") from error


def _filters(conditions: list[str]) -> dict[str, tuple[str, ...]]:
    filters: dict[str, tuple[str, ...]] = {}
    for condition in conditions:
        column, _, text = (part.strip() for part in condition.partition("="))
        if not (column and text):
            raise InputError(f"--where {condition} needs a column and values, as in offence=Robbery,Arson.")
        values = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
        filters[column] = (*filters.get(column, ()), *(value.strip() for value in values))
    return filters


def _tell_columns(file_name: str, **columns: str | None) -> None:
    if found := ", ".join(f"{meaning} = {column}" for meaning, column in columns.items() if column):
        typer.echo(f"{file_name}: {found}", err=True)


def _report(dataset: "Dataset", result: "Densities", out: Path, as_json: bool) -> None:
    from nhdp.geo.ledger import OUTCOMES
    from nhdp.geo.wording import counted, listed

    ledger, names = result.ledger, result.geography.names
    for note in (*dataset.notes, *result.notes):
        typer.echo(f"Note: {note}", err=True)
    for reason, units in result.left_out.groupby("reason"):
        typer.echo(
            f"Note: left out ({reason}), with {units['count'].sum():,.6g} of the counted incidents: "
            f"{listed(units['id'], len(units))}.",
            err=True,
        )
    summary = [
        f"Wrote {out}: {counted(len(result.fine), names.fine)} in "
        f"{counted(len(result.coarse), names.coarse)}, "
        f"{result.start} to {result.end} ({result.years:.2f} years)."
    ]
    if dataset.has_points:
        summary.append(
            f"Shared equally among several {names.fine_plural}: {ledger.shared:,} "
            f"within {result.selection.edge:g} m of a border."
        )
    if as_json:
        typer.echo(json.dumps({"rows": ledger.rows, **ledger.outcomes()}))
    else:
        typer.echo(f"{'Rows':<16}{ledger.rows:>12,}")
        for outcome, rows in ledger.outcomes().items():
            typer.echo(f"{OUTCOMES[outcome][0]:<16}{rows:>12,}")
    typer.echo("\n".join(summary), err=as_json)
