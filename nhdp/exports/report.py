"""The report: one HTML file that needs no network. And its figure for print."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from nhdp.analysis.findings import SURE
from nhdp.analysis.trends import Trends
from nhdp.exports.export import CAVEAT, Export
from nhdp.model.summaries.convergence import against_aims, convergence_warning
from nhdp.views.maps import MapLayer, MapSheet
from nhdp.views.maps.density import coloured_clusters
from nhdp.views.maps.figure import figure_bytes, sheet_figure
from nhdp.views.maps.page import POLICY, inline_script, inline_styles
from nhdp.views.maps.run import badge
from nhdp.views.maps.trends import TREND_COLOURS, trend_sheet
from nhdp.views.text.findings import doubts, findings
from nhdp.views.text.trends import MEANINGS, change_in_words, how_trends_are_found, trend_findings
from nhdp.wording import chance, rounded, sentence_case

_MOST_ROWS = 25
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
        "change": change_in_words,
    }
    sheet, layer = export.sheet_and_layer()
    changes = _changes(analysis.trends, badge(analysis)) if analysis.trends else {}
    hidden = analysis.hidden_hot_spots
    return environment.get_template("report.html").render(
        export=export,
        analysis=analysis,
        coloured_clusters=coloured_clusters,
        caveat=CAVEAT,
        findings=[
            each for each in findings(analysis, export.threshold) if each not in changes.get("findings", ())
        ],
        changes=changes,
        doubts=doubts(analysis),
        warning="" if fit.converged else convergence_warning(fit.checks, fit.sweeps),
        convergence=against_aims(fit.checks) if fit.checks else "",
        sure=SURE,
        hidden=hidden[:_MOST_ROWS].to_dict("records"),
        hidden_count=len(hidden),
        figure=_picture(sheet, layer),
        policy=Markup(POLICY),
        styles=Markup(inline_styles()),
        script=Markup(inline_script(sheet, layer)),
    )


def print_figure(export: Export, new_figure: Callable[..., Figure] = Figure) -> Figure:
    sheet, layer = export.sheet_and_layer()
    notes = [layer.caption, f"Based on {export.analysis.densities.describe()}. {CAVEAT}"]
    return sheet_figure(sheet, layer, export.record.label, notes, new_figure)


def figure_of(export: Export, suffix: str) -> bytes:
    return figure_bytes(print_figure(export), suffix)


def _picture(sheet: MapSheet, layer: MapLayer) -> str:
    png = figure_bytes(sheet_figure(sheet, layer, "", [layer.caption]), ".png", _REPORT_DPI)
    return base64.b64encode(png).decode()


def _changes(trends: Trends, note: str) -> dict[str, Any]:
    sheet, ranked = trend_sheet(trends, note), trends.ranked("fine")
    return {
        "findings": trend_findings(trends),
        "notes": trends.calendar.notes(),
        "figure": _picture(sheet, sheet.layer()),
        "rows": ranked[:_MOST_ROWS].to_dict("records"),
        "count": len(ranked),
        "method": how_trends_are_found(trends),
        "meanings": MEANINGS,
        "colours": TREND_COLOURS,
    }
