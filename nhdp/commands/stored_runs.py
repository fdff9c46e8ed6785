"""``nhdp runs``, ``nhdp export`` and ``nhdp import``: the runs of the workspace, and run files."""

from pathlib import Path
from typing import Annotated

import typer

from nhdp.commands.export_options import ExportOptions
from nhdp.commands.options import check_not_an_input
from nhdp.errors import InputError


def runs() -> None:
    """List the stored runs, the newest first."""
    from nhdp.workspace.disk import check_is_workspace
    from nhdp.workspace.runs import kept_runs

    try:
        check_is_workspace()
    except InputError as error:
        typer.echo(f"Note: {error}", err=True)
    for run in kept_runs():
        record = run.readable_record()
        name = "".join(filter(str.isprintable, record.label)) if record else "(damaged)"
        typer.echo(f"{run.id}  {run.status().state:<9}  {name}")


def export(
    run: Annotated[str, typer.Argument(help="The id of a stored run, or a .nhdp file.")],
    *,
    options: ExportOptions,
) -> None:
    """Write a finished run's results, without fitting it again."""
    from nhdp.workspace import run_file
    from nhdp.workspace.runs import open_run

    options.check()
    check_not_an_input(options.out, [Path(run)])
    if run.lower().endswith(run_file.SUFFIX):
        source = run_file.read_run_file(Path(run))
    else:
        stored = open_run(run)
        fit = stored.fit() if stored.status().state == "done" else None
        source = run_file.RunFile(stored.record(), stored.densities(), fit)
    options.write(source)
    typer.echo(f"Wrote {options.out}.")


def import_(file: Annotated[Path, typer.Argument(help="A .nhdp file.")]) -> None:
    """Add a run file to the workspace, and print the run's id."""
    from nhdp.workspace.run_file import import_run

    typer.echo(import_run(file).id)
