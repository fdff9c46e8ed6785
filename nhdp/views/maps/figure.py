"""One layer of a sheet of maps, for print."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from nhdp.views.maps import MapLayer, MapSheet, Panel, Scale
from nhdp.views.maps.shapes import simplified
from nhdp.views.maps.surroundings import LABEL_POINTS, Surroundings, placed_labels, surroundings_of

_WIDTH = 7.5  # inches, to fit A4 and Letter
_NARROW_GAP = 0.2  # between the ticks of a ramp that shares its row with keys
_KEY_WIDTH = 2.1  # beside a single map
_TALL = 1.9  # from which four maps stand in one row
_WATER = "#c9dcea"
_INK, _MUTED = "#23262f", "#5c616e"
# Dollar signs in users' text are not mathematics, and text stays text in SVG and PDF.
_STYLE: Any = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "font.size": 8,
    "text.color": _INK,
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
) -> Figure:
    units = sheet.geography.fine
    shapes, detail = simplified(units.geometry.to_crs(metres := units.estimate_utm_crs()))
    around = surroundings_of(sheet.geography, metres, shapes, detail)
    west, south, east, north = shapely.total_bounds(shapes)
    tallness, is_alone = (north - south) / (east - west), len(layer.panels) == 1
    columns = 4 if len(layer.panels) == 4 and tallness > _TALL else min(len(layer.panels), 2)
    rows, map_width = len(layer.panels) // columns, _WIDTH - _KEY_WIDTH * is_alone
    scales = list(dict.fromkeys(panel.scale for panel in layer.panels))
    heading = "\n".join(_wrapped(title, 68))
    footing = "\n".join(line for note in (*notes, sheet.note) for line in _wrapped(note, 125))
    map_height = np.clip(map_width / columns * tallness, 1.5, 4.5 if is_alone else 3.7) + 0.25
    words_height = 0.22 * len(heading.splitlines()) + 0.14 * len(footing.splitlines())
    key_height = max(0.85, 0.3 + 0.145 * max(len(scale.classes) for scale in scales))
    size = _WIDTH, rows * map_height + key_height * (not is_alone) + 0.25 + words_height
    figure = new_figure(figsize=size, layout="constrained")
    if is_alone:
        maps, legends = figure.subfigures(1, 2, squeeze=False, width_ratios=[map_width, _KEY_WIDTH]).flat
    else:
        maps, legends = figure.subfigures(
            2, 1, squeeze=False, height_ratios=[rows * map_height, key_height]
        ).flat
    grid = maps.subplots(rows, columns, squeeze=False)
    borders, outline = _joined(shapes, units["parent"]), _joined(shapes, np.zeros(len(shapes)))
    for axes, panel in zip(grid.flat, layer.panels, strict=True):
        ids = units["id" if panel.level == "fine" else "parent"]
        positions = pd.Index(sheet.units(panel.level).ids).get_indexer(ids)
        _draw_panel(axes, panel, shapes, positions, borders, outline)
        points_a_metre = (
            72 * 0.94 * min(map_width / columns / (east - west), (map_height - 0.25) / (north - south))
        )
        _draw_surroundings(axes, around, _zone_shapes(panel, shapes, positions), points_a_metre)
        margin = 0.01 * (east - west)
        axes.set(
            xlim=(west - margin, east + margin),
            ylim=(south - 0.05 * (north - south), north + margin),
            aspect=1,
        )
        axes.set_axis_off()
        title_of_panel = ", ".join([panel.title, *layer.moments[-1:]])
        axes.set_title(
            "\n".join(_wrapped(title_of_panel, 100 // max(columns, 2))), fontsize=9, fontweight="bold"
        )
    _draw_scale_bar(grid[-1, 0], west, south - 0.04 * (north - south), east - west)
    for axes, scale in zip(legends.subplots(1, len(scales), squeeze=False).flat, scales, strict=True):
        axes.set_axis_off()
        if scale.classes:
            _draw_key(axes, scale)
        else:
            _draw_ramp(
                axes,
                scale,
                layer.marks if scale == scales[0] else {},
                0.85 / (map_height if is_alone else key_height),
            )
    if heading:
        figure.suptitle(heading, x=0.01, ha="left", fontsize=12, fontweight="bold")
    figure.supxlabel(footing, x=0.01, ha="left", fontsize=7.5, color=_MUTED)
    return figure


def _draw_panel(
    axes: Axes, panel: Panel, shapes: np.ndarray, rows: np.ndarray, borders: np.ndarray, outline: np.ndarray
) -> None:
    """Coarse units are painted through their fine ones. ``rows`` is -1 for a shape that was left out."""
    colours = np.array(panel.scale.colours(np.append(np.asarray(panel.values, float), np.nan)))
    thin = min(0.4, 7 / math.sqrt(len(shapes)))
    _draw(axes, shapes, facecolors=colours[rows], edgecolors=colours[rows], linewidths=0.15)
    _draw(axes, borders, facecolors="none", edgecolors="white", linewidths=thin)
    if panel.groups is not None:
        groups = np.append(np.asarray(panel.groups), -1)[rows]
        _draw(axes, _joined(shapes, groups), facecolors="none", edgecolors=_INK, linewidths=thin)
    _draw(axes, outline, facecolors="none", edgecolors=_MUTED, linewidths=0.4)
    if panel.highlight is not None:
        ringed = np.append(np.asarray(panel.highlight, bool), False)[rows]
        centres = shapely.get_coordinates(shapely.centroid(_joined(shapes[ringed], rows[ringed])))
        axes.scatter(
            centres[:, 0], centres[:, 1], s=70, facecolors="none", edgecolors="#0072b2", linewidths=1
        )


def _zone_shapes(panel: Panel, shapes: np.ndarray, rows: np.ndarray) -> np.ndarray:
    zones = np.zeros(len(rows)) if panel.zones is None else np.append(np.asarray(panel.zones), 0)[rows]
    return _joined(shapes[zones > 0], zones[zones > 0])


def _draw_surroundings(axes: Axes, around: Surroundings, zones: np.ndarray, points_a_metre: float) -> None:
    _draw(axes, around.water, facecolors=_WATER, edgecolors="none")
    lines = [shapely.get_coordinates(line) for line in around.streets]
    widths = np.where(around.is_main, 0.55, 0.3).tolist()
    axes.add_collection(
        LineCollection(lines, colors=_INK, linewidths=widths or 0.3, alpha=0.35), autolim=False
    )
    _draw(axes, zones, facecolors="none", edgecolors="white", linewidths=1.7)
    _draw(axes, zones, facecolors="none", edgecolors=_INK, linewidths=0.8)
    numbers, names = placed_labels(around.labels, zones, points_a_metre)
    disc = {"boxstyle": "circle,pad=0.22", "facecolor": _INK, "edgecolor": "white", "linewidth": 0.6}
    centred: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": LABEL_POINTS, "in_layout": False}
    for number in numbers:
        axes.text(number.x, number.y, number.text, color="white", fontweight="bold", bbox=disc, **centred)
    for name in names:
        halo = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.55}
        style: dict[str, Any] = centred | {
            "fontstyle": "italic" if name.room else "normal",
            "rotation": math.degrees(name.angle),
        }
        axes.text(name.x, name.y, _wrapped(name.text, 80)[0], color=_INK, bbox=halo, **style)


def _joined(shapes: np.ndarray, labels: Any) -> np.ndarray:
    members = pd.Series(shapes).groupby(np.asarray(labels)).indices
    return np.array([shapely.union_all(shapes[rows]) for rows in members.values()], dtype=object)


def _draw(axes: Axes, shapes: np.ndarray, **style: Any) -> None:
    paths = [
        Path.make_compound_path(
            *(
                Path(shapely.get_coordinates(ring), closed=True)
                for ring in shapely.get_rings(shapely.get_parts(shape))
            )
        )
        for shape in shapes
    ]
    axes.add_collection(PathCollection(paths, joinstyle="round", **style), autolim=False)


def _draw_scale_bar(axes: Axes, left: float, height: float, across: float) -> None:
    power = 10 ** math.floor(math.log10(across / 4))
    metres = max(step * power for step in (1, 2, 5) if step * power <= across / 4)
    axes.plot([left, left + metres], [height, height], color=_INK, linewidth=1.5, solid_capstyle="butt")
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    axes.annotate(label, (left + metres, height), (4, 0), textcoords="offset points", va="center")


def _draw_key(axes: Axes, scale: Scale) -> None:
    swatches = [Patch(facecolor=colour, edgecolor=_MUTED, linewidth=0.3) for colour in scale.palette]
    labels = [": ".join(filter(None, each)) for each in zip_longest(scale.classes, scale.remarks)]
    spacing: dict[str, Any] = {"labelspacing": 0.3, "handlelength": 1, "borderaxespad": 0, "frameon": False}
    title = textwrap.shorten(scale.title, 40)
    key = axes.legend(swatches[: len(labels)][::-1], labels[::-1], title=title, loc="upper center", **spacing)
    key.set_in_layout(False)


def _draw_ramp(axes: Axes, scale: Scale, marks: Mapping[str, float], share: float) -> None:
    """In the top ``share`` of the axes."""
    bar = axes.inset_axes((0.12, 1 - 0.64 * share, 0.76, 0.24 * share))
    steps = np.arange(len(scale.palette))[None]
    bar.imshow(steps, cmap=ListedColormap(scale.palette), aspect="auto", extent=(0, 1, 0, 1))
    ticks = [scale.ticks[-1]]
    for tick in scale.ticks[-2::-1]:  # from the top down, while their labels have room
        if tick[0] == scale.bottom or np.ptp(scale.positions([tick[0], ticks[-1][0]])) >= _NARROW_GAP * (
            share < 1
        ):
            ticks.append(tick)
    values, labels = zip(*ticks[::-1], strict=True)
    bar.set_xticks(scale.positions(values), labels)
    bar.set_yticks([])
    bar.tick_params(labelsize=8 if share == 1 else 6.5)
    for label, value in marks.items():
        disc = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.5}
        bar.text(
            float(scale.positions(value)), 0.45, label, ha="center", va="center", fontsize=6.5, bbox=disc
        )
    title = textwrap.shorten(", ".join(filter(None, (scale.title, scale.unit))), 65)
    bar.set_title(title + ". Circles are the clusters on the right." * bool(marks), fontsize=8, pad=4)


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap("".join(letter if letter.isprintable() else " " for letter in text), width)
