"""``nhdp fit``: from a table of densities to clusters."""

import json
import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from nhdp.commands.options import (
    ChangesOption,
    PresetOption,
    ProgressPrinter,
    SeedOption,
    TableArgument,
    option,
    settings_from,
)
from nhdp.model.diagnostics import convergence_warning
from nhdp.model.jobs import Job, run_job
from nhdp.model.result import Fit


def fit(
    table: TableArgument,
    *,
    preset: PresetOption = "paper",
    changes: ChangesOption = None,
    seed: SeedOption = 0,
    out: Annotated[Path, option("--out", "FILE", "The table to write: .csv, .tsv, .parquet or .json.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Cluster the units of a table at both levels, and write it again with the results."""
    from nhdp.geo.tables import check_table_target, read_unit_table, with_exposure, write_unit_table

    settings = settings_from(preset, seed, changes)
    check_table_target(out)
    units = read_unit_table(table)
    sampled = settings.traits.bayesian
    compiling = " The first fit after an install also compiles the sampler." if sampled else ""
    typer.echo(f"Fitting {len(units):,} units.{compiling}", err=True)
    job = Job.of_table(settings, with_exposure(units, table.name) if settings.of_counts else units)
    result = run_job(job, ProgressPrinter() if sampled else None)
    write_unit_table(units.assign(**result.columns()), out)
    if not result.converged:
        typer.echo(f"Warning: {convergence_warning(result.checks, result.sweeps)}", err=True)
    typer.echo(json.dumps(_summary(result)) if as_json else _describe(result, out))


def _summary(result: Fit) -> dict[str, Any]:
    traits = result.settings.traits
    return {
        "method": result.settings.method,
        "converged": result.converged if traits.bayesian else None,
        "sweeps": result.sweeps,
        "fine_clusters": len(result.fine.means),
        "coarse_clusters": len(result.coarse.means) if traits.clusters_coarse else None,
        "fine_means": result.fine.means.tolist(),
        "coarse_means": result.coarse.means.tolist() if traits.clusters_coarse else None,
        "rhat": {
            name: check.rhat if math.isfinite(check.rhat) else None for name, check in result.checks.items()
        },
        "ess": {name: check.ess for name, check in result.checks.items()},
    }


def _describe(result: Fit, out: Path) -> str:
    traits, method = result.settings.traits, result.settings.describe_method()
    lines = [method] if method else []
    for level, clustering in [("Fine", result.fine)] + [("Coarse", result.coarse)] * traits.clusters_coarse:
        lines.append(f"{level + ' cluster':<15}{'Units':>7}{'Mean':>12}")
        for label, size in enumerate(np.bincount(clustering.labels)):
            lines.append(f"{label + 1:<15}{size:>7,}{clustering.means[label]:>12,.4g}")
    if not traits.clusters_coarse:
        lines.append("This method doesn't cluster coarse units, so their columns are empty.")
    verdict = f"{'Converged' if result.converged else 'NOT converged'} after {result.sweeps:,} sweeps."
    if not traits.bayesian:
        verdict = "This method has no measure of certainty, so those columns are empty."
    return "\n".join([*lines, f"{verdict} Wrote {out}."])
