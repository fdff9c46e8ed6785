"""One layer of a sheet of maps, for print."""

import io
import math
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure, FigureBase
from matplotlib.path import Path

from nhdp.views.maps import MapLayer, MapSheet, Panel
from nhdp.views.maps.context_layers import (
    LABEL_POINTS,
    MOST_ZONES,
    ContextLayers,
    context_layers_of,
    placed_labels,
)
from nhdp.views.maps.figure_keys import INK, MUTED, draw_key, draw_ramp, draw_zone_key, wrapped
from nhdp.views.maps.shapes import simplified

_WIDTH = 7.5  # inches, to fit A4 and Letter
_MOST_OUTLINES = 40  # of zones. More would blot out the map, so then only the numbered ones have any
_LINE = 0.16  # inches, in the key to the zones
_KEY_WIDTH = 2.1  # inches, beside a single map
_TALL = 1.9  # a city's height over its width, from which four maps stand in one row
_WATER = "#c9dcea"
# Dollar signs in users' text are not mathematics, and text stays text in SVG and PDF.
_STYLE: Any = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "font.size": 8,
    "text.color": INK,
}
_drawing = threading.Lock()  # Matplotlib's settings are shared by all threads


@contextmanager
def _styled() -> Iterator[None]:
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@_styled()
def figure_bytes(figure: Figure, suffix: str, dpi: int = 300) -> bytes:
    figure.savefig(content := io.BytesIO(), format=suffix[1:], dpi=dpi)
    return content.getvalue()


@_styled()
def sheet_figure(
    sheet: MapSheet,
    layer: MapLayer,
    title: str,
    notes: Sequence[str],
    new_figure: Callable[..., Figure] = Figure,
    zone_names: Sequence[str] = (),
) -> Figure:
    """Draw one layer of a sheet as a figure that fits a page.

    ``zone_names`` make a key under the maps, if the layer has zones.
    """
    units = sheet.geography.fine
    metres = units.estimate_utm_crs()
    shapes, detail = simplified(units.geometry.to_crs(metres))
    around = context_layers_of(sheet.geography, metres, shapes, detail)
    west, south, east, north = shapely.total_bounds(shapes)
    tallness = (north - south) / (east - west)
    is_alone = len(layer.panels) == 1
    columns = 4 if len(layer.panels) == 4 and tallness > _TALL else min(len(layer.panels), 2)
    rows = len(layer.panels) // columns
    map_width = _WIDTH - _KEY_WIDTH if is_alone else _WIDTH
    scales = list(dict.fromkeys(panel.scale for panel in layer.panels))
    heading = "\n".join(wrapped(title, 68))
    footing = "\n".join(line for note in (*notes, sheet.note) for line in wrapped(note, 125))
    named = zone_names[:MOST_ZONES] if any(np.any(panel.zones) for panel in layer.panels) else ()
    # In inches, to fit a page.
    if is_alone:
        tallest = 5.6 if named else 4.5
    else:
        tallest = 3.1 if named and rows > 1 else 3.7
    map_height = np.clip(map_width / columns * tallness, 1.5, tallest) + 0.25
    words_height = 0.22 * len(heading.splitlines()) + 0.14 * len(footing.splitlines())
    key_height = max(0.85, 0.44 + 0.145 * max(len(scale.classes) for scale in scales))
    heights = [
        rows * map_height + (0 if is_alone else key_height),
        _LINE * (math.ceil(len(named) / 2) + 2) if named else 0,
    ]
    figure = new_figure(figsize=(_WIDTH, sum(heights) + 0.25 + words_height), layout="constrained")
    body: FigureBase = figure
    if named:
        body, below = figure.subfigures(2, 1, squeeze=False, height_ratios=heights).flat
        draw_zone_key(below, named)
    if is_alone:
        maps, legends = body.subfigures(1, 2, squeeze=False, width_ratios=[map_width, _KEY_WIDTH]).flat
    else:
        maps, legends = body.subfigures(
            2, 1, squeeze=False, height_ratios=[rows * map_height, key_height]
        ).flat
    grid = maps.subplots(rows, columns, squeeze=False)
    borders = _joined(shapes, units["parent"])
    outline = _joined(shapes, np.zeros(len(shapes)))
    zoned = [panel for each in sheet.layers for panel in each.panels if panel.zones is not None]
    kept_clear = _zone_shapes(zoned[0], shapes, _positions(sheet, zoned[0])) if zoned else shapes[:0]
    for axes, panel in zip(grid.flat, layer.panels, strict=True):
        positions = _positions(sheet, panel)
        _draw_panel(axes, panel, shapes, positions, borders, outline)
        points_a_metre = (
            72 * 0.94 * min(map_width / columns / (east - west), (map_height - 0.25) / (north - south))
        )
        _draw_context_layers(axes, around, _zone_shapes(panel, shapes, positions), kept_clear, points_a_metre)
        margin = 0.01 * (east - west)
        axes.set(
            xlim=(west - margin, east + margin),
            ylim=(south - 0.05 * (north - south), north + margin),
            aspect=1,
        )
        axes.set_axis_off()
        title_of_panel = ", ".join([panel.title, *layer.moments[-1:]])
        axes.set_title(
            "\n".join(wrapped(title_of_panel, 100 // max(columns, 2))), fontsize=9, fontweight="bold"
        )
    _draw_scale_bar(grid[-1, 0], west, south - 0.04 * (north - south), east - west)
    for axes, scale in zip(legends.subplots(1, len(scales), squeeze=False).flat, scales, strict=True):
        axes.set_axis_off()
        if scale.classes:
            draw_key(axes, scale)
        else:
            draw_ramp(
                axes,
                scale,
                layer.marks if scale == scales[0] else {},
                0.85 / (map_height if is_alone else key_height),
                _KEY_WIDTH if is_alone else _WIDTH / len(scales),
            )
    if heading:
        figure.suptitle(heading, x=0.01, ha="left", fontsize=12, fontweight="bold")
    figure.supxlabel(footing, x=0.01, ha="left", fontsize=7.5, color=MUTED)
    return figure


def _positions(sheet: MapSheet, panel: Panel) -> np.ndarray:
    """For each shape, its row among the panel's values."""
    ids = sheet.geography.fine["id" if panel.level == "fine" else "parent"]
    return np.asarray(pd.Index(sheet.units(panel.level).ids).get_indexer(ids))


def _draw_panel(
    axes: Axes, panel: Panel, shapes: np.ndarray, rows: np.ndarray, borders: np.ndarray, outline: np.ndarray
) -> None:
    """Draw one map.

    Coarse units are painted through their fine ones. ``rows`` is -1 for a shape that was left out.
    """
    colours = np.array(panel.scale.colours(np.append(np.asarray(panel.values, float), np.nan)))
    thin = min(0.4, 7 / math.sqrt(len(shapes)))
    _draw(axes, shapes, facecolors=colours[rows], edgecolors=colours[rows], linewidths=0.15)
    _draw(axes, borders, facecolors="none", edgecolors="white", linewidths=thin)
    if panel.groups is not None:
        groups = np.append(np.asarray(panel.groups), -1)[rows]
        _draw(axes, _joined(shapes, groups), facecolors="none", edgecolors=INK, linewidths=thin)
    _draw(axes, outline, facecolors="none", edgecolors=MUTED, linewidths=0.4)
    if panel.highlight is not None:
        ringed = np.append(np.asarray(panel.highlight, bool), False)[rows]
        centres = shapely.get_coordinates(shapely.centroid(_joined(shapes[ringed], rows[ringed])))
        axes.scatter(
            centres[:, 0], centres[:, 1], s=70, facecolors="none", edgecolors="#0072b2", linewidths=1
        )


def _zone_shapes(panel: Panel, shapes: np.ndarray, rows: np.ndarray) -> np.ndarray:
    zones = np.zeros(len(rows)) if panel.zones is None else np.append(np.asarray(panel.zones), 0)[rows]
    is_drawn = zones > 0
    if zones.max() > _MOST_OUTLINES:
        is_drawn &= zones <= MOST_ZONES
    return _joined(shapes[is_drawn], zones[is_drawn])


def _draw_context_layers(
    axes: Axes, around: ContextLayers, zones: np.ndarray, kept_clear: np.ndarray, points_a_metre: float
) -> None:
    _draw(axes, around.water, facecolors=_WATER, edgecolors="none")
    lines = [shapely.get_coordinates(line) for line in around.streets]
    widths = np.where(around.is_main, 0.55, 0.3).tolist()
    axes.add_collection(
        LineCollection(lines, colors=INK, linewidths=widths or 0.3, alpha=0.35), autolim=False
    )
    _draw(axes, zones, facecolors="none", edgecolors="white", linewidths=1.7)
    _draw(axes, zones, facecolors="none", edgecolors=INK, linewidths=0.8)
    numbers, names = placed_labels(around.labels, zones, kept_clear, points_a_metre)
    disc = {"boxstyle": "circle,pad=0.22", "facecolor": INK, "edgecolor": "white", "linewidth": 0.6}
    centred: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": LABEL_POINTS, "in_layout": False}
    for number in numbers:
        axes.text(number.x, number.y, number.text, color="white", fontweight="bold", bbox=disc, **centred)
    for name in names:
        halo = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.55}
        style: dict[str, Any] = centred | {
            "fontstyle": "italic" if name.room else "normal",
            "rotation": math.degrees(name.angle),
        }
        axes.text(name.x, name.y, wrapped(name.text, 80)[0], color=INK, bbox=halo, **style)


def _joined(shapes: np.ndarray, labels: Any) -> np.ndarray:
    members = pd.Series(shapes).groupby(np.asarray(labels)).indices
    return np.array([shapely.union_all(shapes[rows]) for rows in members.values()], dtype=object)


def _draw(axes: Axes, shapes: np.ndarray, **style: Any) -> None:
    paths = []
    for shape in shapes:
        rings = shapely.get_rings(shapely.get_parts(shape))
        ring_paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
        paths.append(Path.make_compound_path(*ring_paths))
    axes.add_collection(PathCollection(paths, joinstyle="round", **style), autolim=False)


def _draw_scale_bar(axes: Axes, left: float, height: float, across: float) -> None:
    power = 10 ** math.floor(math.log10(across / 4))
    metres = max(step * power for step in (1, 2, 5) if step * power <= across / 4)
    axes.plot([left, left + metres], [height, height], color=INK, linewidth=1.5, solid_capstyle="butt")
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    axes.annotate(label, (left + metres, height), (4, 0), textcoords="offset points", va="center")
