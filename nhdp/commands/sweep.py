"""``nhdp sweep``: fit a table under every combination of some settings."""

import shutil
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any

import typer

from nhdp.commands.options import (
    ChangesOption,
    PresetOption,
    Printer,
    SchedulerOption,
    SeedOption,
    TableArgument,
    check_not_an_input,
    option,
    read_units,
    settings_from,
)
from nhdp.commands.stopping import saying_if_stopped
from nhdp.errors import InputError
from nhdp.model.fitting import Job
from nhdp.model.grid import grid_of, split_values
from nhdp.model.prior import Prior
from nhdp.model.settings import Settings
from nhdp.wording import rounded


def sweep(
    table: TableArgument,
    *,
    vary: Annotated[
        list[str],
        option("--vary", "NAME=A,B,C", "A setting, preset or spread, and its values. Can be repeated."),
    ],
    preset: PresetOption = "paper",
    changes: ChangesOption = None,
    seed: SeedOption = 0,
    scheduler: SchedulerOption = None,
    out: Annotated[Path, option("--out", "FILE", "The table to write, with a row for each setting.")],
    robustness: Annotated[
        Path | None,
        option(
            "--robustness", "FILE", "Also write each unit's share of settings that put it in the top cluster."
        ),
    ] = None,
) -> None:
    """Fit a table under a grid of settings. If it is stopped, the same command resumes it."""
    import pandas as pd

    from nhdp.analysis.robustness import Outcome, top_shares
    from nhdp.geo.writing import check_target, write_unit_table
    from nhdp.reading.unit_tables import with_exposure
    from nhdp.workspace.table_grids import run_jobs, saved_outcomes

    base = settings_from(preset, seed, changes)
    varied = _varied(vary)
    for target in filter(None, (out, robustness)):
        check_target(target)
        check_not_an_input(target, [table])
    if robustness and robustness.resolve() == out.resolve():
        raise InputError("--out and --robustness name the same file. Choose another name for one.")
    units = read_units(table)
    counted = cache(lambda: with_exposure(units, table.name))

    def job_for(settings: Settings) -> Job:
        return Job.of_table(settings, counted() if settings.family.needs_counts else units)

    points = grid_of(base, varied, _prior_changes(changes), lambda settings: job_for(settings).observations)
    jobs = [job_for(point.settings) for point in points]
    saved = out.with_name(f".{out.name}.unfinished")
    outcomes = saved_outcomes(jobs, saved)
    tally = partial(Printer().tally, "settings")
    resuming = f" Resuming: {len(outcomes)} are done already." if outcomes else ""

    def report(number: int, outcome: Outcome) -> None:
        outcomes[number] = outcome
        typer.echo(_describe(points[number].values, outcome.figures))
        tally(len(outcomes), len(points))

    with saying_if_stopped(
        lambda: f"Stopped after {len(outcomes)} of {len(points)}. The same command resumes."
    ):
        typer.echo(f"Fitting {len(units):,} units under {len(points)} settings.{resuming}", err=True)
        for number, outcome in outcomes.items():
            typer.echo(_describe(points[number].values, outcome.figures))
        remaining = {number: job for number, job in enumerate(jobs) if number not in outcomes}
        run_jobs(remaining, saved, scheduler, report)
        rows = pd.DataFrame(point.values | outcomes[number].figures for number, point in enumerate(points))
        for name in points[0].values:
            numbers = pd.to_numeric(rows[name], errors="coerce")
            if numbers.notna().all():
                rows[name] = numbers
        write_unit_table(rows.astype({"coarse_clusters": "Int64"}), out)
        if robustness:
            shares = top_shares(list(outcomes.values()), len(units))
            write_unit_table(units.assign(top_share=shares), robustness)
    shutil.rmtree(saved, ignore_errors=True)
    typer.echo(f"Wrote {out} and {robustness}." if robustness else f"Wrote {out}.")


def _varied(options: list[str]) -> dict[str, list[str]]:
    varied: dict[str, list[str]] = {}
    for each in options:
        name, equals, values = each.partition("=")
        if not equals:
            raise InputError(f"--vary {each} has no values. Write it as NAME=A,B,C, such as k0=0.05,0.1,0.2.")
        varied.setdefault(name.strip(), []).extend(split_values(values))
    return varied


def _prior_changes(changes: list[str] | None) -> dict[str, str]:
    """The changes to the prior, which a varied preset must not undo."""
    named = {name.strip(): text for name, _, text in (change.partition("=") for change in changes or [])}
    return {name: text for name, text in named.items() if hasattr(Prior(), name.partition(".")[0])}


def _describe(values: dict[str, str], figures: dict[str, Any]) -> str:
    coarse = f" and {figures['coarse_clusters']} coarse" if figures["coarse_clusters"] else ""
    setting = " ".join(f"{name}={value}" for name, value in values.items())
    doubt = ", NOT converged" if figures["converged"] is False else ""
    return (
        f"{setting}: {figures['fine_clusters']} fine{coarse} "
        f"clusters, RMSE {rounded(figures['rmse'], 4)}{doubt}"
    )
