"""``nhdp simulate``: the paper's simulation studies, as a table and box plots."""

import io
import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nhdp.commands.options import Printer, SchedulerOption, SeedOption, listed_values, option
from nhdp.errors import InputError
from nhdp.experiments.measures import MEASURES
from nhdp.experiments.replicates import DRAWS, KEY, METHOD_NAMES, PAPER_METHODS, plan, run_replicates
from nhdp.experiments.studies import choose_settings
from nhdp.workspace.executors import executor_at

if TYPE_CHECKING:
    import pandas as pd

_VERDICT_SIGNS = {"better": "<", "level": "~", "worse": ">"}


def simulate(
    *,
    study: Annotated[
        list[str] | None,
        option("--study", "A,B", "mixtures, model_1_1_1, model_5_3_3, or model for both. Default: all."),
    ] = None,
    sizes: Annotated[
        list[str] | None,
        option("--settings", "A,B", "Coarse units by fine units in each, as 25x10. Default: the paper's."),
    ] = None,
    replicates: Annotated[int, option("--replicates", "N", "Datasets in each setting. Default: 50.")] = 50,
    methods: Annotated[
        list[str] | None,
        option("--methods", "A,B", f"Of {', '.join(METHOD_NAMES)}. Default: {','.join(PAPER_METHODS)}."),
    ] = None,
    draws: Annotated[
        int, option("--draws", "N", f"Kept from each of four chains. Default: {DRAWS}.")
    ] = DRAWS,
    seed: SeedOption = 0,
    scheduler: SchedulerOption = None,
    against: Annotated[
        Path | None, option("--against", "FILE", "Compare with a CSV table that has the columns of --out.")
    ] = None,
    out: Annotated[
        Path,
        option(
            "--out",
            "FILE",
            "The table of means. NAME_replicates and the box plots, NAME.png, go beside it. "
            "Default: simulations.csv.",
        ),
    ] = Path("simulations.csv"),
) -> None:
    """Score methods on synthetic data with known clusters, as in the paper's two studies."""
    import pandas as pd

    from nhdp.experiments.scores import compare, read_summary, replicate_table, summary_table
    from nhdp.geo.writing import check_target, write_file, write_unit_table
    from nhdp.views.charts.simulation_boxes import box_figure

    settings = choose_settings(listed_values(study), listed_values(sizes))
    work = plan(settings, listed_values(methods) or PAPER_METHODS, replicates, seed or 0, draws)
    check_target(out)
    each = out.with_stem(f"{out.stem}_replicates")
    plots = out.with_suffix(".png")
    theirs = None
    if against:
        theirs = read_summary(against)
        if out.exists() and out.samefile(against):
            raise InputError(f"The results would replace {against.name}. Give --out another name.")
        planned = pd.DataFrame(asdict(job.setting) | {"method": METHOD_NAMES[job.method]} for job in work)
        if planned.merge(theirs, on=KEY).empty:
            raise InputError(
                f"{against.name} has none of these settings and methods. Choose some that it has."
            )
        if replicates < 2:
            raise InputError("--against needs standard errors. Give --replicates 2 or more.")

    typer.echo(f"Running {len(work):,} fits. The first after an install also compiles the sampler.", err=True)
    with executor_at(scheduler) as executor:
        scores = replicate_table(run_replicates(work, executor, partial(Printer().tally, "fits")))
    summary = summary_table(scores)
    typer.echo(_describe(summary))
    if theirs is not None:
        typer.echo(_describe_comparison(compare(summary, theirs), len(summary)))
    write_unit_table(summary, out)
    write_unit_table(scores, each)
    picture = io.BytesIO()
    box_figure(scores).savefig(picture, format="png", dpi=150)
    try:
        write_file(picture.getvalue(), plots)
    except InputError as error:
        raise InputError(f"Wrote {out} and {each}, but not the plots. {error}") from error
    typer.echo(f"\nWrote {out}, {each} and {plots}.")


def _describe(summary: "pd.DataFrame") -> str:
    lines = [
        "Synthetic data. Mean error (standard error): lower is better, and VI is in bits.",
        _heading() + "Converged",
    ]
    for row in summary.astype({"converged": float}).to_dict("records"):
        cells = [_mean_and_error(row[name], row[f"{name}_se"]) for name in MEASURES]
        converged = "-" if math.isnan(row["converged"]) else f"{row['converged']:.0f} of {row['replicates']}"
        lines.append(_line([row[name] for name in KEY], cells) + converged)
    return "\n".join(lines)


def _describe_comparison(cells: "pd.DataFrame", rows: int) -> str:
    lines = [
        "\nOurs against theirs: < is better and > worse, beyond two standard errors of the difference.",
        _heading().rstrip(),
    ]
    groups = cells.groupby(KEY, sort=False)
    for key, group in groups:
        found = {
            cell.measure: f"{cell.ours:.3f} {_VERDICT_SIGNS[cell.verdict]} {cell.theirs:.3f}"
            for cell in group.itertuples()
        }
        lines.append(_line(key, [found.get(name, "-") for name in MEASURES]).rstrip())
    tally = ", ".join(f"{(cells['verdict'] == verdict).sum()} {verdict}" for verdict in _VERDICT_SIGNS)
    absent = f" Rows of ours that their table lacks: {rows - len(groups)}." if rows > len(groups) else ""
    return "\n".join([*lines, f"Of {len(cells)} figures: {tally}.{absent}"])


def _mean_and_error(mean: float, error: float) -> str:
    if math.isnan(mean):
        return "-"
    return f"{mean:.3f}" if math.isnan(error) else f"{mean:.3f} ({error:.3f})"


def _heading() -> str:
    return _columns("Study", "Setting", "Method", list(MEASURES.values()))


def _line(key: Sequence[Any], cells: list[str]) -> str:
    study, coarse_units, fine_per_coarse, method = key
    return _columns(study, f"{coarse_units:.0f}x{fine_per_coarse:.0f}", method, cells)


def _columns(study: str, size: str, method: str, cells: list[str]) -> str:
    return f"{study:<13}{size:<9}{method:<9}" + "".join(f"{cell:<15} " for cell in cells)
