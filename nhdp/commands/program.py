"""All the commands, as one Typer program."""

from typing import Annotated

import typer

from nhdp.commands.analyze import analyze, trends
from nhdp.commands.app import app
from nhdp.commands.check import check
from nhdp.commands.densities import densities
from nhdp.commands.download import download
from nhdp.commands.fit import fit
from nhdp.commands.options import Command, as_command
from nhdp.commands.runs import runs, withdraw
from nhdp.commands.simulate import simulate
from nhdp.commands.status import status
from nhdp.commands.stored_runs import export, import_, scales
from nhdp.commands.sweep import sweep
from nhdp.version import __version__

cli = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        typer.echo(f"nhdp {__version__}")
        raise typer.Exit


@cli.callback()
def describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """See how crime clusters in a city at two scales at once."""


for command in (
    app,
    analyze,
    trends,
    download,
    densities,
    fit,
    sweep,
    check,
    simulate,
    runs,
    withdraw,
    export,
    scales,
    import_,
    status,
):
    cli.command(command.__name__.rstrip("_"), cls=Command)(as_command(command))
