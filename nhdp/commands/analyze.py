"""``nhdp analyze``: from boundaries and incidents to a result, in one step."""

import json
from typing import Annotated

import typer

from nhdp.commands.densities import describe_rows
from nhdp.commands.export_options import ExportOptions
from nhdp.commands.fit import describe_fit, fit_aloud, fit_summary
from nhdp.commands.options import (
    ChangesOption,
    JsonOption,
    PresetOption,
    SeedOption,
    check_not_an_input,
    option,
    settings_from,
)
from nhdp.commands.request_options import RequestOptions, read_aloud
from nhdp.model.families import families_for
from nhdp.model.settings import Settings


def analyze(
    *,
    options: RequestOptions,
    model: Annotated[
        str | None, option("--model", "NAME", "normal, the paper's model (the default), or counts.")
    ] = None,
    preset: PresetOption = None,
    changes: ChangesOption = None,
    seed: SeedOption = None,
    export: ExportOptions,
    as_json: JsonOption = False,
) -> None:
    """Count incidents into areas, cluster both levels, and write the result, with the app's defaults.

    It does what `nhdp densities` and then `nhdp fit` do, and prints the findings.
    """
    from nhdp.views.text.findings import findings
    from nhdp.workspace.run_file import unfitted

    request = options.request()
    usual = Settings(model=model or families_for(has_counts=not request.column)[0].name)
    settings = settings_from(preset, seed, changes, usual)
    export.check()
    check_not_an_input(export.out, request.files)
    source = unfitted(read_aloud(request).densities, request.files)
    run = source.with_fit(result := fit_aloud(source, settings))
    export.write(run)
    ledger, sentences = run.densities.ledger, findings(run.analysis, export.above)
    if as_json:
        typer.echo(json.dumps({**ledger.with_total(), **fit_summary(result), "findings": sentences}))
        return
    rows = [describe_rows(ledger)] * run.densities.has_counts
    typer.echo("\n\n".join([*rows, "\n".join(sentences), describe_fit(result, export.out)]))
