"""``nhdp densities``: from boundaries and incidents to a table of densities."""

import csv
import json
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.boundary_options import BoundaryOptions
from nhdp.commands.incident_options import IncidentOptions
from nhdp.commands.options import option, with_groups
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.geo import Dataset, Densities, Geography


@with_groups
def densities(
    *,
    boundaries: BoundaryOptions,
    incidents: IncidentOptions,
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

    incidents.check()
    if not 0 <= edge <= LARGEST_EDGE:
        raise InputError(f"--edge is {edge:g}. Give a distance from 0 to {LARGEST_EDGE:g} metres.")
    check_table_target(out)
    if any(path and path.resolve() == out.resolve() for path in (*boundaries.files, *incidents.files, only)):
        raise InputError(f"--out would overwrite the input {out.name}. Choose another name.")
    first, last, filters = _day(start, "--from"), _day(end, "--to"), _filters(where or [])

    geography = boundaries.geography()
    region = _region(only, geography) if only else ()
    selection = Selection(start=first, end=last, where=filters, only=region, edge=edge)
    dataset = incidents.dataset(geography, selection)
    result = dataset.densities(selection)
    write_unit_table(result.fine, out)
    _report(dataset, result, out, as_json)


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
