"""The report: one HTML file that needs no network. And its figure for print."""

import base64
from pathlib import Path

import jinja2
from markupsafe import Markup

from nhdp.errors import InputError
from nhdp.exports.export import CAVEAT, Export
from nhdp.geo.wording import sentence_case, without_flags
from nhdp.model.diagnostics import against_aims, convergence_warning
from nhdp.views.figure import figure_bytes
from nhdp.views.findings import SURE, findings
from nhdp.views.maps import MapLayer, MapSheet, assets
from nhdp.views.maps.encoding import sheet_literal
from nhdp.views.numbers import chance, rounded
from nhdp.views.run_maps import run_sheet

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
        "without_flags": without_flags,
    }
    sheet = run_sheet(analysis, export.threshold)
    layer = _layer_of(sheet, export.layer)
    picture = figure_bytes(sheet, layer, "", [layer.caption], ".png", _REPORT_DPI)  # the page has the title
    hidden = analysis.fine[analysis.fine["hidden"]].sort_values("density", ascending=False)
    leaflet = assets.LEAFLET_SCRIPT.read_text(encoding="utf-8").partition("//# sourceMappingURL")[0]
    return environment.get_template("report.html").render(
        export=export,
        analysis=analysis,
        caveat=CAVEAT,
        findings=findings(analysis, export.threshold),
        warning="" if fit.converged else convergence_warning(fit.checks, fit.sweeps),
        convergence=against_aims(fit.checks) if fit.checks else "",
        sure=SURE,
        hidden=hidden[:_MOST_HIDDEN].to_dict("records"),
        hidden_count=len(hidden),
        figure=base64.b64encode(picture).decode(),
        styles=Markup("\n".join(path.read_text(encoding="utf-8") for path in assets.STYLES)),
        scripts=Markup(f"{leaflet}\n{assets.sheet_script()}"),
        sheet=Markup(sheet_literal(sheet)),
    )


def figure_of(export: Export, suffix: str) -> bytes:
    sheet = run_sheet(export.analysis, export.threshold)
    layer = _layer_of(sheet, export.layer)
    notes = [layer.caption, f"Based on {export.analysis.densities.describe()}. {CAVEAT}"]
    return figure_bytes(sheet, layer, export.record.label, notes, suffix)


def _layer_of(sheet: MapSheet, key: str) -> MapLayer:
    for layer in sheet.layers:
        if key in ("", layer.key):
            return layer
    raise InputError(
        f"This run has no layer {key}. Choose from {', '.join(each.key for each in sheet.layers)}."
    )
