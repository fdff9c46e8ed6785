"""``nhdp analyze`` and ``nhdp trends``: from boundaries and incidents to a result, in one step."""

import json
from dataclasses import replace
from typing import Annotated

import typer

from nhdp.commands.densities import describe_rows
from nhdp.commands.export_options import ExportOptions
from nhdp.commands.fit import describe_fit, fit_aloud, fit_summary, give_hints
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
from nhdp.model.settings import Settings

EveryOption = Annotated[
    str | None,
    option(
        "--every", "STEP", "Follow the incidents by year, quarter or month. auto picks one that suits them."
    ),
]


def analyze(
    *,
    options: RequestOptions,
    model: Annotated[
        str | None,
        option(
            "--model",
            "NAME",
            "counts (the default, where there are counts), history, or normal, the paper's.",
        ),
    ] = None,
    every: EveryOption = None,
    preset: PresetOption = None,
    changes: ChangesOption = None,
    seed: SeedOption = None,
    export: ExportOptions,
    as_json: JsonOption = False,
) -> None:
    """Count incidents into areas, cluster both levels, and write the result, with the app's defaults.

    It prints the findings. A setting that only one model has, such as --preset, chooses that model.
    """
    from nhdp.analysis.jobs import usual_settings

    request = options.request()
    changes = list(changes or [])
    if every:
        changes.append(f"every={every}")
    asked = {name.strip(): text.strip() for name, _, text in (change.partition("=") for change in changes)}
    if preset:
        asked["preset"] = preset
    usual = usual_settings(not request.column, asked)
    base = Settings(model=model or asked.get("model", usual.model))
    _run(options, settings_from(preset, seed, changes, base), export, as_json)


def trends(
    *,
    options: RequestOptions,
    every: EveryOption = None,
    changes: ChangesOption = None,
    seed: SeedOption = None,
    export: ExportOptions,
    as_json: JsonOption = False,
) -> None:
    """Find the hot spots that are persistent, new, growing or fading, and forecast the next period.

    It is `nhdp analyze` with the history model. Its figure and its report open on the map of trends.
    """
    settings = settings_from(None, seed, changes, Settings(model="history", every=every or "auto"))
    opening = "trends" if settings.family.needs_periods else ""
    _run(options, settings, replace(export, layer=export.layer or opening), as_json)


def _run(options: RequestOptions, settings: Settings, export: ExportOptions, as_json: bool) -> None:
    from nhdp.analysis.detail import USUAL_DETAIL
    from nhdp.workspace.run_file import unfitted

    request = options.request()
    export = replace(export, detail=export.detail or str(USUAL_DETAIL))
    export.check()
    check_not_an_input(export.out, request.files)
    source = unfitted(read_aloud(request, options.unmatched).densities, request.files)
    answer = export.write(source.with_fit(fit_aloud(source, settings)))
    analysis = answer.analysis
    give_hints(answer)
    ledger = analysis.densities.ledger
    sentences = answer.findings
    if as_json:
        typer.echo(json.dumps({**ledger.with_total(), **fit_summary(analysis), "findings": sentences}))
        return
    paragraphs = []
    if analysis.densities.has_counts:
        paragraphs.append(describe_rows(ledger))
    paragraphs.append("\n".join(sentences))
    paragraphs.append(describe_fit(analysis, export.out))
    typer.echo("\n\n".join(paragraphs))
