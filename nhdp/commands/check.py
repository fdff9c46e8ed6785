"""``nhdp check``: fit one period, and score it against a later one."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from nhdp.commands.options import (
    ChangesOption,
    PresetOption,
    Printer,
    SeedOption,
    check_not_an_input,
    option,
    read_units,
    settings_from,
)
from nhdp.errors import InputError
from nhdp.model.families import families_for
from nhdp.model.fitting import Job, run_job
from nhdp.model.summaries.convergence import convergence_warning


def check(
    earlier: Annotated[Path, typer.Argument(help="The period to fit, as `nhdp densities` writes it.")],
    later: Annotated[Path, typer.Argument(help="The same units in a later period.")],
    *,
    preset: PresetOption = "paper",
    changes: ChangesOption = None,
    seed: SeedOption = 0,
    out: Annotated[Path | None, option("--out", "FILE", "Also write the scores as a table.")] = None,
) -> None:
    """Score both models, and three simple estimates, by how well they predict a later period."""
    import pandas as pd

    from nhdp.analysis.holdout import AREA_SHARE, score_table, scores_of, settings_to_check
    from nhdp.geo.writing import check_target, write_unit_table
    from nhdp.reading.unit_tables import with_exposure
    from nhdp.views.text.holdout import level_warning, verdict
    from nhdp.wording import listed, rounded

    chosen = settings_from(preset, seed, changes)
    if out:
        check_target(out)
        check_not_an_input(out, [earlier, later])
    before, after = (with_exposure(read_units(path), path.name) for path in (earlier, later))
    if "area_km2" in before and pd.to_numeric(before["area_km2"], errors="coerce").isna().any():
        raise InputError(f"{earlier.name}: area_km2 is not a number in every row. Correct it.")
    if strays := sorted(set(before["id"]) ^ set(after["id"])):
        raise InputError(f"Only one of the two tables has {listed(strays)}. Give the same units in both.")
    after = after.set_index("id").loc[before["id"]].reset_index()
    if before["count"].any() and np.allclose(before["count"], after["count"]):
        raise InputError(
            f"{earlier.name} and {later.name} have the same counts, so the raw map would win with no error. "
            "Give the table of a later period."
        )
    jobs = [
        Job.of_table(settings, before)
        for settings in settings_to_check(chosen, [chosen.family, *families_for(True)])
    ]
    fits = [run_job(job, Printer().sweeps if job.settings.traits.bayesian else None) for job in jobs]
    for fit in fits:
        if not fit.converged:
            typer.echo(f"Warning: {convergence_warning(fit.checks, fit.sweeps)}", err=True)
    scores = scores_of(fits, before, after, "coarse")
    if warning := level_warning(before, after):
        typer.echo(f"Warning: {warning}", err=True)
    table = score_table(scores)
    typer.echo(f"{'':<24}{'RMSE':>10}{'90% covers':>12}{f'In top {AREA_SHARE:.0%}':>12}{'PAI':>7}")
    for row in table.to_dict("records"):
        covers = f"{row['coverage']:.1%}".replace("nan%", "-")
        rmse = rounded(row["rmse"], figures=4)
        typer.echo(f"{row['estimate']:<24}{rmse:>10}{covers:>12}{row['captured']:>12.1%}{row['pai']:>7.2f}")
    typer.echo(f"RMSE is in the unit of the densities in {later.name}.")
    typer.echo(verdict(scores, fits[0].group))
    if out:
        write_unit_table(table, out)
