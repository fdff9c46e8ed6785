"""``nhdp densities``: from boundaries and incidents to a table of densities."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.options import check_not_an_input, option
from nhdp.commands.request_options import RequestOptions, read_aloud
from nhdp.wording import counted

if TYPE_CHECKING:
    from nhdp.geo.ledger import Ledger


def densities(
    *,
    options: RequestOptions,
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
    from nhdp.geo.writing import MAP_SUFFIXES, TABLE_SUFFIXES, check_target, write_file
    from nhdp.workspace import run_file

    request = options.request()
    check_target(out, (*TABLE_SUFFIXES, *MAP_SUFFIXES, run_file.SUFFIX))
    check_not_an_input(out, request.files)
    reading = read_aloud(request, options.unmatched)
    result = reading.densities
    names = result.geography.names
    notes: list[str] = []
    if (suffix := out.suffix.lower()) == run_file.SUFFIX:
        content = run_file.run_file_bytes(run_file.unfitted(result, request.files))
    else:
        shapes = result.geography if suffix in MAP_SUFFIXES else None
        content = levels_bytes(
            {"fine": result.named("fine"), "coarse": result.named("coarse")},
            shapes,
            suffix,
            tell=notes.append,
        )
    write_file(content, out)
    for note in dict.fromkeys(notes):
        typer.echo(f"Note: {note}", err=True)

    if as_json:
        typer.echo(json.dumps(result.ledger.with_total()))
    elif result.has_counts:
        typer.echo(describe_rows(result.ledger))
    period = f", {result.start} to {result.end} ({result.years:.2f} years)" if result.has_period else ""
    areas = f"{counted(len(result.fine), names.fine)} in {counted(len(result.coarse), names.coarse)}"
    typer.echo(f"Wrote {out}: {areas}{period}.", err=as_json)
    if reading.has_points:
        near = f"{result.ledger.shared:,} within {result.selection.edge:g} m of a border"
        typer.echo(f"Shared equally among several {names.fine_plural}: {near}.", err=as_json)


def describe_rows(ledger: "Ledger") -> str:
    from nhdp.geo.ledger import OUTCOMES

    lines = [("Rows", ledger.rows), *((OUTCOMES[name][0], rows) for name, rows in ledger.outcomes().items())]
    return "\n".join(f"{label:<16}{rows:>12,}" for label, rows in lines)
