"""``nhdp export``, ``scales`` and ``import``: the runs of the workspace, and run files."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdp.commands.export_options import ExportOptions
from nhdp.commands.options import check_not_an_input, option
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.workspace.run_file import RunFile

RunArgument = Annotated[str, typer.Argument(help="The id of a stored run, or a .nhdp file.")]


def export(
    run: RunArgument,
    *,
    options: ExportOptions,
) -> None:
    """Write a finished run's results, without fitting it again."""
    options.check()
    check_not_an_input(options.out, [Path(run)])
    options.write(_opened(run))
    typer.echo(f"Wrote {options.out}.")


def scales(
    run: RunArgument,
    other: Annotated[str, typer.Argument(help="Another, of the same census map with other --levels.")],
    *,
    detail: Annotated[
        str, option("--detail", "N", "The most clusters at each level, or all. Default: 7.")
    ] = "",
    out: Annotated[Path | None, option("--out", "FILE", "Also write each zone's verdict as a table.")] = None,
) -> None:
    """Say whether the zones of two runs hold at each other's scale."""
    from nhdp.analysis.detail import USUAL_DETAIL, checked_detail
    from nhdp.analysis.scales import Scales
    from nhdp.geo.writing import check_target, write_unit_table
    from nhdp.views.text.scales import scale_findings

    most = checked_detail(detail or USUAL_DETAIL)
    if out:
        check_target(out)
    found = Scales.between(*(replace(_opened(each).analysis, detail=most) for each in (run, other)))
    if not found:
        raise InputError(
            "The two runs need small areas of different sizes on one US census map. Analyze the same files "
            "with other levels, such as --levels block-group,tract."
        )
    typer.echo("\n".join(scale_findings(found)))
    if out:
        write_unit_table(found.table(), out)


def import_(file: Annotated[Path, typer.Argument(help="A .nhdp file.")]) -> None:
    """Add a run file to the workspace, and print the run's id."""
    from nhdp.exports.cached_render import import_to_view

    typer.echo(import_to_view(file).id)


def _opened(run: str) -> "RunFile":
    from nhdp.workspace import run_file
    from nhdp.workspace.runs import open_run

    if run.lower().endswith(run_file.SUFFIX):
        return run_file.read_run_file(Path(run))
    stored = open_run(run)
    fit = stored.fit() if stored.status().state == "done" else None
    return run_file.RunFile(stored.record(), stored.densities(), fit)
