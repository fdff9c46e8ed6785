"""``nhdp fit``: from a table of densities to clusters."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from nhdp.commands.export_options import ExportOptions
from nhdp.commands.options import (
    ChangesOption,
    JsonOption,
    PresetOption,
    Printer,
    SeedOption,
    check_not_an_input,
    option,
    read_units,
    settings_from,
)
from nhdp.errors import InputError
from nhdp.model.fitting import run_job
from nhdp.model.result import Fit
from nhdp.model.settings import Settings
from nhdp.model.summaries.convergence import convergence_warning
from nhdp.wording import rounded

if TYPE_CHECKING:
    import pandas as pd

    from nhdp.analysis.results import Analysis
    from nhdp.views.answers.clusters import ClustersAnswer
    from nhdp.workspace.run_file import RunFile


def fit(
    table: Annotated[
        Path,
        typer.Argument(
            help="A table or map file with id, parent and density, or a run (.nhdp) to fit again."
        ),
    ],
    *,
    preset: PresetOption = None,
    changes: ChangesOption = None,
    seed: SeedOption = None,
    export: ExportOptions,
    fine: Annotated[
        Path | None,
        option("--fine", "FILE", "The small areas' shapes, if --out needs them and the table has none."),
    ] = None,
    id_column: Annotated[str | None, option("--id", "COL", "The column of --fine that holds ids.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Cluster the units of a table at both levels, and write the results."""
    from nhdp.geo.writing import BOTH_LEVELS
    from nhdp.workspace import run_file

    export.check()
    # The table can be written again in place, since all its rows and columns are kept.
    loses_the_table = export.level != "fine" or export.suffix in BOTH_LEVELS
    check_not_an_input(export.out, [fine, table if loses_the_table else None])
    if table.suffix.lower() == run_file.SUFFIX:
        source = run_file.read_run_file(table)
        units = None
    else:
        source, units = _read_table(table, fine, id_column, export)
    settings = settings_from(preset, seed, changes, source.record.settings)
    if settings.family.needs_counts and units is not None:
        from nhdp.reading.unit_tables import with_exposure

        with_exposure(units, table.name)  # says what the table lacks
    result = fit_aloud(source, settings)
    answer = export.write(source.with_fit(result), units)
    analysis = answer.analysis
    give_hints(answer)
    if source.fit and source.fit.settings == settings:
        same = np.array_equal(source.fit.fine_draws, result.fine_draws)
        why = "Another version, or another kind of processor, draws differently. Compare it as another seed."
        typer.echo(
            "The result is the same as the file's." if same else f"The result differs from the file's. {why}",
            err=True,
        )
    typer.echo(json.dumps(fit_summary(analysis)) if as_json else describe_fit(analysis, export.out))


def fit_aloud(source: "RunFile", settings: Settings) -> Fit:
    """Fit, with the progress and any warning on stderr."""
    from nhdp.analysis.jobs import job_of

    job = job_of(source.densities, settings)
    sampled = settings.traits.bayesian
    compiling = " The first fit after an install also compiles the sampler." if sampled else ""
    typer.echo(f"Fitting {len(source.densities.fine):,} units.{compiling}", err=True)
    result = run_job(job, Printer().sweeps if sampled else None)
    if not result.converged:
        typer.echo(f"Warning: {convergence_warning(result.checks, result.sweeps)}", err=True)
    return result


def give_hints(answer: "ClustersAnswer") -> None:
    from nhdp.analysis.findings import better_settings

    analysis = answer.analysis
    for note in answer.period_notes:
        typer.echo(f"Note: {note}", err=True)
    if reasons := answer.doubts:
        plain = "--set transform=none " if analysis.fit.settings.transform != "none" else ""
        flags = " or ".join(
            f"{plain}--set {name}={value}" for name, value in better_settings(analysis).items()
        )
        advice = f" Try {flags}." if flags else ""
        typer.echo(f"Hint: {' '.join(reasons)}{advice}", err=True)


def _read_table(
    table: Path, fine: Path | None, id_column: str | None, export: ExportOptions
) -> "tuple[RunFile, pd.DataFrame]":
    """A run to fit from a table, and the table's own columns, without shapes."""
    from nhdp.exports.formats import NEED_SHAPES
    from nhdp.geo.headers import require_column
    from nhdp.reading.boundaries.layers import read_layer
    from nhdp.reading.table_densities import table_densities, with_shapes
    from nhdp.workspace.run_file import unfitted

    units = read_units(table)
    has_shapes = "geometry" in units and units["geometry"].dtype.name == "geometry"
    if fine:
        layer = read_layer(fine)
        units = with_shapes(units, layer, id_column and require_column(id_column, layer.columns, layer.name))
    elif not has_shapes and export.suffix in NEED_SHAPES:
        raise InputError(
            f"{export.out.name} needs the areas' shapes, and {table.name} has none. Give them with --fine, "
            "or have `nhdp densities` write a .nhdp file, and fit that."
        )
    shaped = units if fine or has_shapes else units.drop(columns="geometry", errors="ignore")
    own = units.drop(columns="geometry") if fine or has_shapes else units
    return unfitted(table_densities(shaped, table.name), [table, *filter(None, [fine])]), own


def fit_summary(analysis: "Analysis") -> dict[str, Any]:
    from nhdp.analysis.clusters import clusters_of

    result = analysis.fit
    traits = analysis.method
    clusters = clusters_of(analysis)
    fine = clusters.at("fine").means
    coarse = clusters.at("coarse").means
    return {
        "method": result.settings.method,
        "model": result.settings.model,
        "converged": result.converged if traits.bayesian else None,
        "sweeps": result.sweeps,
        "fine_clusters": len(fine),
        "coarse_clusters": len(coarse) if traits.clusters_coarse else None,
        "fine_means": fine.tolist(),
        "coarse_means": coarse.tolist() if traits.clusters_coarse else None,
        "rhat": {
            name: check.rhat if math.isfinite(check.rhat) else None for name, check in result.checks.items()
        },
        "ess": {name: check.ess for name, check in result.checks.items()},
        "acceptance": {name: tries.rates for name, tries in result.moves.items()},
    }


def describe_fit(analysis: "Analysis", out: Path) -> str:
    from nhdp.analysis.clusters import clusters_of

    result = analysis.fit
    traits = analysis.method
    lines = list(filter(None, [result.settings.describe_method()]))
    clusters = clusters_of(analysis)
    for level in clusters.levels[::-1]:
        lines.append(f"{level.capitalize() + ' cluster':<15}{'Units':>7}{'Mean':>12}")
        for number, row in clusters.table(level).to_dict("index").items():
            name = f"  {row['name']}" if analysis.detail else ""
            lines.append(f"{number:<15}{row['units']:>7,}{rounded(row['mean']):>12}{name}")
    lines.append(f"Unit of the means: {analysis.densities.unit}.")
    if not traits.clusters_coarse:
        lines.append("This method doesn't cluster coarse units, so their columns are empty.")
    verdict = f"{'Converged' if result.converged else 'NOT converged'} after {result.sweeps:,} sweeps."
    if not traits.bayesian:
        verdict = "This method has no measure of certainty, so those columns are empty."
    return "\n".join([*lines, f"{verdict} Wrote {out}."])
