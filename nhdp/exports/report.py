"""The report: one HTML file that needs no network. And its figure for print."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from nhdp.analysis.findings import SURE
from nhdp.analysis.results import Analysis
from nhdp.analysis.trends import Trends
from nhdp.analysis.zones import MOSTLY
from nhdp.exports.export import CAVEAT, Export
from nhdp.model.summaries.convergence import against_aims, convergence_warning
from nhdp.views.maps import MapLayer, MapSheet
from nhdp.views.maps.context_layers import MOST_ZONES
from nhdp.views.maps.density import coloured_clusters
from nhdp.views.maps.figure import figure_bytes, sheet_figure
from nhdp.views.maps.page import POLICY, inline_script, inline_styles
from nhdp.views.maps.run import badge, one_map
from nhdp.views.maps.trends import TREND_COLOURS, trend_sheet
from nhdp.views.text.clusters import cluster_count_title, cluster_counts
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.views.text.figures import reported_counts
from nhdp.views.text.findings import answer, doubts, findings, typical_in_words
from nhdp.views.text.places import (
    at_one_point,
    period_of_counts,
    ratio_range,
    share_in_words,
    times,
    zone_count,
    zone_details,
    zone_key,
    zone_level,
    zone_size,
)
from nhdp.views.text.trends import (
    MEANINGS,
    column_titles,
    hot_spots_in_brief,
    how_trends_are_found,
    ranked_in_words,
    trend_findings,
)
from nhdp.wording import chance, rounded, sentence_case

_MOST_ROWS = 25
_FIRST_ZONES = 5
_REPORT_DPI = 150


def report_html(export: Export) -> str:
    export = export.shared()
    analysis = export.analysis
    fit = export.analysis.fit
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
    sheet, layer = export.sheet_and_layer()
    changes = _changes(analysis.trends, badge(analysis)) if analysis.trends else {}
    hidden = analysis.hidden_hot_spots
    return environment.get_template("report.html").render(
        export=export,
        analysis=analysis,
        coloured_clusters=coloured_clusters,
        caveat=CAVEAT,
        typical=typical_in_words(analysis, "fine"),
        answer=answer(analysis),
        zones=[_zone(analysis, zone) for _, zone in analysis.zones[:MOST_ZONES].iterrows()],
        first_zones=_FIRST_ZONES,
        notes=[*analysis.densities.notes, *changes.get("notes", ())],
        findings=[
            each
            for each in findings(analysis, export.threshold)
            if each not in (*answer(analysis), *changes.get("findings", ()))
        ],
        changes=changes,
        doubts=doubts(analysis),
        warning="" if fit.converged else convergence_warning(fit.checks, fit.sweeps),
        convergence=against_aims(fit.checks) if fit.checks else "",
        sure=SURE,
        mostly=MOSTLY,
        hidden=hidden.assign(count=reported_counts(hidden))[:_MOST_ROWS].to_dict("records"),
        period=period_of_counts(analysis),
        cluster_counts=cluster_counts,
        cluster_count_title=cluster_count_title(analysis),
        disclosure=how_counts_are_shown(analysis),
        estimates_areas=analysis.family.estimates_areas,
        hidden_count=len(hidden),
        figure=_picture(sheet, one_map(export.sheet)),
        layers_figure=_picture(sheet, layer),
        policy=Markup(POLICY),
        styles=Markup(inline_styles()),
        script=Markup(inline_script(sheet, layer)),
    )


def print_figure(export: Export, new_figure: Callable[..., Figure] = Figure) -> Figure:
    export = export.shared()
    sheet, layer = export.sheet_and_layer()
    has_ratios = (
        any(np.any(panel.zones) for panel in layer.panels) and export.analysis.zones["ratio"].notna().any()
    )
    notes = [
        layer.caption + (" A zone marked 5× is five times the average." if has_ratios else ""),
        f"Based on {export.analysis.densities.describe()}. {CAVEAT}",
    ]
    return sheet_figure(sheet, layer, export.record.label, notes, new_figure, zone_key(export.analysis))


def figure_of(export: Export, suffix: str) -> bytes:
    return figure_bytes(print_figure(export), suffix)


def _zone(analysis: Analysis, zone: pd.Series) -> dict[str, Any]:
    return {
        **zone,
        "count": zone_count(zone),
        "shares": [share_in_words(zone[share]) for share in ("incident_share", "land_share")],
        "times": "" if pd.isna(zone["ratio"]) else times(zone["ratio"]),
        "range": "" if pd.isna(zone["ratio_lower"]) else ratio_range(zone),
        "size": zone_size(analysis, zone),
        "level": zone_level(analysis, zone),
        "details": zone_details(zone),
        "warning": at_one_point(zone["point_share"]),
    }


def _picture(sheet: MapSheet, layer: MapLayer) -> str:
    png = figure_bytes(sheet_figure(sheet, layer, "", [layer.caption]), ".png", _REPORT_DPI)
    return base64.b64encode(png).decode()


def _changes(trends: Trends, note: str) -> dict[str, Any]:
    sheet = trend_sheet(trends, note)
    ranked = ranked_in_words(trends, "fine")
    return {
        "findings": trend_findings(trends),
        "headline": hot_spots_in_brief(trends),
        "notes": trends.calendar.notes(),
        "figure": _picture(sheet, sheet.layer()),
        "rows": ranked[:_MOST_ROWS].to_dict("records"),
        "titles": column_titles(trends),
        "count": len(ranked),
        "method": how_trends_are_found(trends),
        "meanings": MEANINGS,
        "colours": TREND_COLOURS,
    }
