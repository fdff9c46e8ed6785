"""Any answer as a report, which is one HTML file that needs no network, and as a figure for print."""

import base64
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from nhdp.exports.export import Export, about_data, basis_of, rows_of
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.blocks import Maps, Picture, Section
from nhdp.views.maps import MapLayer, MapSheet
from nhdp.views.maps.figure import figure_bytes, sheet_figure
from nhdp.views.maps.page import POLICY, inline_script, inline_styles

_MOST_ROWS = 25  # of a table
_REPORT_DPI = 150


def report_html(export: Export[Answer]) -> str:
    answer = export.shared()
    sheet, layer = answer.sheet_and_layer(export.layer)
    sections = answer.sections
    cover = answer.cover
    blocks = [cover, *(block for section in sections for block in section.blocks)]
    live = next(block for block in blocks if isinstance(block, Maps))
    # On paper, the layer that the live maps open on stands in for them, unless it is printed elsewhere.
    pictured = {block.layer.key for block in blocks if isinstance(block, Picture)}
    stand_in = live if layer.key in pictured else Maps(sheet, layer, live.description)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("report.html").render(
        answer=answer,
        origin=export.origin,
        basis=basis_of(answer),
        cover=cover,
        bands=_bands(sections),
        live=live,
        stand_in=stand_in,
        kind_of=lambda block: type(block).__name__,
        picture=_picture,
        most_rows=_MOST_ROWS,
        about_data=about_data(answer, export.origin),
        rows=rows_of(answer),
        about_method=export.about_method(),
        policy=Markup(POLICY),
        styles=Markup(inline_styles()),
        script=Markup(inline_script(sheet, layer)),
    )


def print_figure(export: Export[Answer], new_figure: Callable[..., Figure] = Figure) -> Figure:
    answer = export.shared()
    sheet, layer = answer.sheet_and_layer(export.layer)
    notes = [answer.caption_of(layer), basis_of(answer)]
    return sheet_figure(sheet, layer, export.origin.title, notes, new_figure, answer.place_key)


def figure_of(export: Export[Answer], suffix: str) -> bytes:
    return figure_bytes(print_figure(export), suffix)


def _bands(sections: Sequence[Section]) -> list[tuple[bool, list[Section]]]:
    """Runs of sections that stand side by side, and of those that don't. Maps need the whole width."""

    def is_narrow(section: Section) -> bool:
        return section.is_half and not any(isinstance(block, Picture) for block in section.blocks)

    return [(side_by_side, list(band)) for side_by_side, band in groupby(sections, is_narrow)]


def _picture(sheet: MapSheet, layer: MapLayer) -> str:
    png = figure_bytes(sheet_figure(sheet, layer, "", [layer.caption]), ".png", _REPORT_DPI)
    return base64.b64encode(png).decode()
