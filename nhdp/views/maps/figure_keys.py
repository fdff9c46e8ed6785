"""The keys of a printed figure: its classes, its colour ramps and its zones."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from nhdp.views.maps import Scale

INK = "#23262f"
MUTED = "#5c616e"
_TICK_POINTS = 6.5  # the size of a tick's label
_LETTER = 0.64 * _TICK_POINTS / 72  # inches


def draw_zone_key(place: FigureBase, names: Sequence[str]) -> None:
    """List the zones' numbers and names, in two columns."""
    rows = math.ceil(len(names) / 2)
    place.text(0.01, 1 - 1 / (rows + 2), "The leading zones", fontweight="bold", va="center")
    for index, name in enumerate(names):
        column, row = divmod(index, rows)
        left = 0.028 + column / 2
        height = 1 - (row + 2) / (rows + 2)
        place.text(left, height, str(index + 1), fontsize=7, fontweight="bold", ha="right", va="center")
        place.text(left + 0.008, height, " ".join(wrapped(name, 200)), fontsize=7, va="center")


def ticks_with_room(scale: Scale, inches: float) -> list[tuple[float, str]]:
    """Both ends, and from the top down each tick whose label touches no other."""
    kept = [scale.ticks[0], scale.ticks[-1]]
    for value, label in scale.ticks[-2:0:-1]:
        gaps = np.abs(scale.positions([other for other, _ in kept]) - scale.positions(value)) * inches
        if (gaps >= [_LETTER * ((len(label) + len(other)) / 2 + 1.5) for _, other in kept]).all():
            kept.append((value, label))
    return sorted(kept)


def draw_key(axes: Axes, scale: Scale) -> None:
    swatches = [Patch(facecolor=colour, edgecolor=MUTED, linewidth=0.3) for colour in scale.palette]
    labels = [": ".join(filter(None, each)) for each in zip_longest(scale.classes, scale.remarks)]
    spacing: dict[str, Any] = {"labelspacing": 0.3, "handlelength": 1, "borderaxespad": 0, "frameon": False}
    title = "\n".join(textwrap.shorten(line, 40) for line in (scale.title, scale.unit) if line)
    key = axes.legend(swatches[: len(labels)][::-1], labels[::-1], title=title, loc="upper center", **spacing)
    key.set_in_layout(False)


def draw_ramp(axes: Axes, scale: Scale, marks: Mapping[str, float], share: float, inches: float) -> None:
    """Draw a colour ramp in the top ``share`` of the axes, which are about so many ``inches`` wide."""
    bar = axes.inset_axes((0.12, 1 - 0.64 * share, 0.76, 0.24 * share))
    steps = np.arange(len(scale.palette))[None]
    bar.imshow(steps, cmap=ListedColormap(scale.palette), aspect="auto", extent=(0, 1, 0, 1))
    values, labels = zip(*ticks_with_room(scale, 0.72 * inches), strict=True)
    bar.set_xticks(scale.positions(values), labels)
    bar.set_yticks([])
    bar.tick_params(labelsize=_TICK_POINTS)
    for label, value in marks.items():
        disc = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.5}
        bar.text(
            float(scale.positions(value)), 0.45, label, ha="center", va="center", fontsize=6.5, bbox=disc
        )
    title = textwrap.shorten(", ".join(filter(None, (scale.title, scale.unit))), 65)
    if marks:
        title += ". Circles are the clusters on the right."
    bar.set_title(title, fontsize=8, pad=4)


def wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap("".join(letter if letter.isprintable() else " " for letter in text), width)
