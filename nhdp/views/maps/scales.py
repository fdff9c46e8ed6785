"""Colour scales. Those of amounts run from light to dark, which survives colour blindness and grey print."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

NO_VALUE = -1  # in place of an index in a palette
NO_VALUE_COLOUR = "#d3d5da"

_STEPS = 128  # colours in a ramp's palette
_DENSITY_RAMP = "#fcf0c4 #fcdb94 #fcb971 #f99560 #ec665c #c9436f #982d80 #651a80 #331067"
_SHARE_RAMP = "#fbfbe8 #e3f2c0 #b7e0a5 #7fc796 #47a687 #1f8276 #135e5e"
_CATEGORY_RAMP = "#8fbce2 #8a6bb8 #a8103c"
_DIRECTION_RAMP = "#1f5fa8 #9cc3e4 #dde6ee #eeedea #eeedea #eeedea #eeedea #eeedea #f3e0d8 #f0a488 #a8103c"
NEUTRAL = "#dedcd7"

_MEDIAN_POSITION = 0.3  # along a density scale, from 0 to 1
_TYPICAL_POSITION = 0.16  # of the typical cluster's colour along the ramp, from 0 to 1
_OUTLIER_MEDIANS = 25  # how many times the median a value must exceed to be cut off at the top
_TICK_GAP = 0.09  # the least share of the legend between two ticks


@dataclass(frozen=True)
class Scale:
    """Colours for the values from ``bottom`` to ``top``, or for named classes.

    The scale is nearly linear below ``knee`` and logarithmic above it. With no knee it is linear.
    """

    title: str
    palette: tuple[str, ...]
    top: float
    unit: str = ""
    knee: float | None = None
    ticks: tuple[tuple[float, str], ...] = ()
    classes: tuple[str, ...] = ()
    bottom: float = 0.0  # it differs from zero only on a linear scale
    remarks: tuple[str, ...] = ()  # beside each class, such as its range

    def positions(self, values: ArrayLike) -> NDArray[np.float64]:
        """Where values lie along the legend, from 0 to 1."""
        clipped = np.clip(np.asarray(values, dtype=float), self.bottom, self.top)
        if self.knee is None:
            return (clipped - self.bottom) / (self.top - self.bottom)
        return np.log1p(clipped / self.knee) / math.log1p(self.top / self.knee)

    def steps(self, values: ArrayLike) -> NDArray[np.int64]:
        """Each value's index in the palette, or ``NO_VALUE`` for NaN."""
        steps = np.rint(self.positions(values) * (len(self.palette) - 1))
        return np.nan_to_num(steps, nan=NO_VALUE).astype(np.int64)

    def colours(self, values: ArrayLike) -> list[str]:
        """The hex colours that the maps give these values."""
        steps = np.atleast_1d(self.steps(values))
        return [NO_VALUE_COLOUR if step == NO_VALUE else self.palette[step] for step in steps]


def density_scale(values: ArrayLike, unit: str, title: str = "Density") -> Scale:
    """A scale from zero, bent just enough that the median isn't lost among the palest colours."""
    densities = np.asarray(values, dtype=float)
    if (densities < 0).any():
        bottom = -_round_up(-densities.min())
        top = _round_up(densities.max()) if densities.max() > 0 else 0.0
        ticks = tuple((value, f"{value:,.10g}") for value in sorted({bottom, 0.0, top}))
        return Scale(title, _blend(_DENSITY_RAMP, _STEPS), top, unit, ticks=ticks, bottom=bottom)
    positive = densities[np.isfinite(densities) & (densities > 0)]
    if positive.size == 0:
        positive = np.ones(1)
    median = float(np.median(positive))
    highest = float(positive.max())
    # A sliver of land with a police station on it must not take the dark half of the scale for itself.
    ordinary = max(float(np.quantile(positive, 0.999, method="lower")), _OUTLIER_MEDIANS * median)
    top = _round_up(min(highest, ordinary))
    palette = _blend(_DENSITY_RAMP, _STEPS)
    bare = Scale(title, palette, top, unit, _knee(median, top))
    return replace(bare, ticks=_round_ticks(bare, open_ended=highest > top))


def share_scale(title: str) -> Scale:
    """A scale for shares and probabilities, from 0 to 1, labelled in per cent."""
    ticks = tuple((share, f"{share:.0%}") for share in (0, 0.25, 0.5, 0.75, 1))
    return Scale(title, _blend(_SHARE_RAMP, _STEPS), top=1, ticks=ticks)


def certainty_scale(title: str) -> Scale:
    """A scale for chances from 50% up.

    A toss-up is as pale as it gets, since the chance of the likeliest answer is seldom much lower.
    """
    return replace(share_scale(title), bottom=0.5, ticks=((0.5, "≤50%"), (0.75, "75%"), (1, "100%")))


def category_scale(title: str, names: Sequence[str]) -> Scale:
    """A scale for a few ordered classes, numbered from 0. The first is neutral and the last the strongest."""
    strong = len(names) - 1
    return Scale(title, (NEUTRAL, *_blend(_CATEGORY_RAMP, strong)), max(strong, 1), classes=tuple(names))


def class_scale(title: str, names: Sequence[str], colours: Sequence[str], remarks: Sequence[str]) -> Scale:
    """A scale for classes that come with their colours, numbered from 0."""
    padded = (*colours, *colours)[: max(len(colours), 2)]  # a palette has two ends
    return Scale(title, padded, len(padded) - 1, classes=tuple(names), remarks=tuple(remarks))


def level_colours(levels: int, typical: int) -> list[str]:
    """A colour for each cluster, from low to high.

    Far enough apart to tell at a glance: pale up to the typical level, and darkest for a highest one.
    """
    typical = min(typical, max(levels - 2, 0))  # the top one stands out, however many areas it holds
    above = levels - 1 - typical
    typical_place = _TYPICAL_POSITION if typical else _TYPICAL_POSITION / 2
    top_place = 1 if above > 1 else 0.6
    places = [
        *np.linspace(0, _TYPICAL_POSITION, typical + 1)[:-1],
        *np.linspace(typical_place, top_place, above + 1),
    ]
    return Scale("", _blend(_DENSITY_RAMP, _STEPS), 1).colours(places)


def direction_scale(title: str) -> Scale:
    """A scale for the chance of rising. The broad middle, where nobody can tell, is nearly blank."""
    return replace(share_scale(title), palette=_blend(_DIRECTION_RAMP, _STEPS))


def _blend(ramp: str, count: int) -> tuple[str, ...]:
    """Evenly spaced colours of a ramp. One colour alone is its dark end."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp.split()])
    places = np.linspace(len(stops) - 1, 0, count)[::-1]
    channels = [np.interp(places, np.arange(len(stops)), channel) for channel in stops.T]
    return tuple("#" + bytes(round(part) for part in colour).hex() for colour in zip(*channels, strict=True))


def _knee(median: float, top: float) -> float | None:
    """The knee that puts the median at its chosen position, or None if a linear scale lifts it as far."""

    def excess(log_knee: float) -> float:
        knee = median * math.exp(log_knee)
        return math.log1p(median / knee) / math.log1p(top / knee) - _MEDIAN_POSITION

    sharpest = -20
    gentlest = 20
    if excess(gentlest) >= 0:
        return None
    return median * math.exp(sharpest if excess(sharpest) <= 0 else brentq(excess, sharpest, gentlest))


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(
        step * power for step in (1, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10) if step * power >= value
    )


def _round_ticks(scale: Scale, open_ended: bool) -> tuple[tuple[float, str], ...]:
    """Both ends, and between them the roundest numbers that have room."""
    powers = [10.0 ** (math.floor(math.log10(scale.top)) - drop) for drop in range(6)]
    if scale.knee is None or scale.knee > scale.top / 2:
        steps = (multiple * power for power in powers for multiple in (5, 2, 1))
        step = min(step for step in steps if step >= scale.top / 8)
        candidates = [step * count for count in range(1, 8)]
    else:
        candidates = [multiple * power for multiple in (1, 5, 2, 3) for power in powers]
    chosen = [0.0, scale.top]
    for value in candidates:
        if np.abs(scale.positions(chosen) - scale.positions(value)).min() >= _TICK_GAP:
            chosen.append(value)
    ticks = []
    for value in sorted(chosen):
        label = f"{value:,.10g}"
        if open_ended and value == scale.top:
            label += "+"
        ticks.append((value, label))
    return tuple(ticks)
