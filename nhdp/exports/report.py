"""The report: one HTML file that needs no network. And its figure for print."""

import base64
from collections.abc import Callable
from pathlib import Path

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from nhdp.analysis.findings import SURE
from nhdp.exports.export import CAVEAT, Export
from nhdp.model.summaries.convergence import against_aims, convergence_warning
from nhdp.views.maps.density import coloured_clusters
from nhdp.views.maps.figure import figure_bytes, sheet_figure
from nhdp.views.maps.page import POLICY, inline_script, inline_styles
from nhdp.views.maps.run import run_sheet
from nhdp.views.text.findings import findings
from nhdp.wording import chance, rounded, sentence_case

_MOST_HIDDEN = 25
_REPORT_DPI = 150


def report_html(export: Export) -> str:
    analysis, fit = export.analysis, export.analysis.fit
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "rounded": rounded,
        "chance": chance,
        "sentence": sentence_case,
    }
    sheet = run_sheet(analysis, export.threshold)
    layer = sheet.layer(export.layer)
    picture = figure_bytes(sheet_figure(sheet, layer, "", [layer.caption]), ".png", _REPORT_DPI)
    hidden = analysis.hidden_hot_spots
    return environment.get_template("report.html").render(
        export=export,
        analysis=analysis,
        coloured_clusters=coloured_clusters,
        caveat=CAVEAT,
        findings=findings(analysis, export.threshold),
        warning="" if fit.converged else convergence_warning(fit.checks, fit.sweeps),
        convergence=against_aims(fit.checks) if fit.checks else "",
        sure=SURE,
        hidden=hidden[:_MOST_HIDDEN].to_dict("records"),
        hidden_count=len(hidden),
        figure=base64.b64encode(picture).decode(),
        policy=Markup(POLICY),
        styles=Markup(inline_styles()),
        script=Markup(inline_script(sheet, layer)),
    )


def print_figure(export: Export, new_figure: Callable[..., Figure] = Figure) -> Figure:
    sheet = run_sheet(export.analysis, export.threshold)
    layer = sheet.layer(export.layer)
    notes = [layer.caption, f"Based on {export.analysis.densities.describe()}. {CAVEAT}"]
    return sheet_figure(sheet, layer, export.record.label, notes, new_figure)


def figure_of(export: Export, suffix: str) -> bytes:
    return figure_bytes(print_figure(export), suffix)
