"""``nhdp densities``: from boundaries and incidents to a table of densities."""

import csv
import json
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from nhdp.commands.boundary_options import BoundaryOptions
from nhdp.commands.incident_options import IncidentOptions
from nhdp.commands.options import check_not_an_input, option, with_groups
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.geo import Dataset, Densities, Geography, Selection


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
    only_level: Annotated[
        Literal["fine", "coarse"] | None,
        option("--only-level", "LEVEL", "fine or coarse: whose ids --only lists, if both levels use them."),
    ] = None,
    edge: Annotated[
        float, option("--edge", "METRES", "Share incidents this near a border. Default: 5.")
    ] = 5.0,
    group: Annotated[
        str | None,
        option(
            "--group",
            "NAME",
            "Keep a group of offences: violent, all-violence, property, homicide, robbery, burglary.",
        ),
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Count an incident with several rows once.")] = False,
    no_piles: Annotated[
        bool, typer.Option("--no-piles", help="Leave out points with implausibly many incidents.")
    ] = False,
    per: Annotated[
        str | None, option("--per", "COL", "Divide by thousands of this column, not by land.")
    ] = None,
    column: Annotated[
        str | None,
        option("--column", "COL", "Take this column of the boundaries as it stands, with no incidents."),
    ] = None,
    out: Annotated[
        Path,
        option(
            "--out",
            "FILE",
            "A table (.csv .tsv .xlsx .parquet .json), a map file (.gpkg .geojson .geoparquet .zip), or "
            ".nhdp, which keeps all that a report needs.",
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the account of rows as JSON.")] = False,
) -> None:
    """Count incidents into areas, and write each area's density a year per km² of land.

    Columns that aren't named are guessed, and the guesses are printed.
    """
    from nhdp.exports.formats import levels_bytes
    from nhdp.geo import Dataset, Selection
    from nhdp.geo.selection import LARGEST_EDGE
    from nhdp.geo.writing import MAP_SUFFIXES, TABLE_SUFFIXES, check_target, write_file
    from nhdp.workspace import run_file

    if not column:
        incidents.check()
    elif incidents.files or start or end or where or group or per:
        raise InputError(
            "--column takes values as they stand. Leave out the incidents, their filters and --per."
        )
    if only_level and not only:
        raise InputError("--only-level describes --only. Give that file too.")
    if not 0 <= edge <= LARGEST_EDGE:
        raise InputError(f"--edge is {edge:g}. Give a distance from 0 to {LARGEST_EDGE:g} metres.")
    check_target(out, (*TABLE_SUFFIXES, *MAP_SUFFIXES, run_file.SUFFIX))
    check_not_an_input(out, (*boundaries.files, *incidents.files, only))
    first, last, filters = _day(start, "--from"), _day(end, "--to"), _filters(where or [])

    geography = boundaries.geography()
    region = _region(only, geography) if only else ()
    selection = Selection(
        start=first,
        end=last,
        where=filters,
        only=region,
        only_level=only_level,
        edge=edge,
        once=once,
        no_piles=no_piles,
        per=per,
        column=column,
    )
    dataset = (
        Dataset.of_boundaries(geography) if column else incidents.dataset(geography, selection, bool(group))
    )
    if group:
        selection = _in_group(selection, group, dataset)
    result = dataset.densities(selection)
    if (suffix := out.suffix.lower()) == run_file.SUFFIX:
        write_file(
            run_file.run_file_bytes(run_file.unfitted(result, [*incidents.files, *boundaries.files])), out
        )
    else:
        shapes = result.geography if suffix in MAP_SUFFIXES else None
        write_file(levels_bytes({"fine": result.fine, "coarse": result.coarse}, shapes, suffix), out)
    _report(dataset, result, out, as_json)


def _in_group(selection: "Selection", name: str, dataset: "Dataset") -> "Selection":
    from nhdp.geo.offences import find_group
    from nhdp.geo.reading.headers import find_column

    group = find_group(name, dataset.offence_column, dataset.choices)
    if find_column(group.column, selection.where):
        raise InputError(f"--group and --where both choose from {group.column}. Give one of them.")
    typer.echo(group.describe(), err=True)
    return selection.model_copy(update={"where": selection.where | {group.column: group.labels}})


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
        lost = f", with {units['count'].sum():,.6g} of the counted incidents"
        typer.echo(
            f"Note: left out ({reason}){lost * result.has_counts}: {listed(units['id'], len(units))}.",
            err=True,
        )
    period = f", {result.start} to {result.end} ({result.years:.2f} years)"
    summary = [
        f"Wrote {out}: {counted(len(result.fine), names.fine)} in "
        f"{counted(len(result.coarse), names.coarse)}{period * result.has_counts}."
    ]
    if dataset.has_points:
        summary.append(
            f"Shared equally among several {names.fine_plural}: {ledger.shared:,} "
            f"within {result.selection.edge:g} m of a border."
        )
    if as_json:
        typer.echo(json.dumps({"rows": ledger.rows, **ledger.outcomes()}))
    elif result.has_counts:
        typer.echo(f"{'Rows':<16}{ledger.rows:>12,}")
        for outcome, rows in ledger.outcomes().items():
            typer.echo(f"{OUTCOMES[outcome][0]:<16}{rows:>12,}")
    typer.echo("\n".join(summary), err=as_json)
