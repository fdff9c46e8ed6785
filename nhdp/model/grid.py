"""A grid of settings: every combination of some values. Users know it as a sweep."""

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhdp.errors import InputError
from nhdp.model.observations import Observations
from nhdp.model.prior import preset
from nhdp.model.settings import Settings

MOST_POINTS = 500  # settings in one grid
SPREAD = "spread"  # the name under which the spread varies in the data's own terms
Observe = Callable[[Settings], Observations]


@dataclass(frozen=True)
class Point:
    """One combination of a grid."""

    values: dict[str, str]  # of the settings that vary, as they were written
    settings: Settings


def split_values(text: str) -> list[str]:
    """Split a list of values at its commas, but not at those of ``normal(2, 1)``."""
    return [value.strip() for value in re.split(r",(?![^(]*\))", text) if value.strip()]


def grid_of(
    base: Settings,
    varied: Mapping[str, Sequence[str]],
    fixed: Mapping[str, str] | None = None,
    observe: Observe | None = None,
) -> list[Point]:
    """Every combination, the last name changing fastest. ``preset`` can vary too, under ``fixed`` values.

    So can ``spread``, in the data's own terms, if ``observe`` gives the data as some settings see it.
    """
    if not varied:
        raise InputError("Nothing varies. Choose a setting and its values, such as k0=0.05,0.1,0.2.")
    choices = {name: list(dict.fromkeys(values)) for name, values in varied.items()}
    for name, values in choices.items():
        if not values:
            raise InputError(f"{name} has no values to try. Give some, with commas between them.")
    if (size := math.prod(map(len, choices.values()))) > MOST_POINTS:
        raise InputError(f"That makes {size:,} settings, and the most is {MOST_POINTS}. Give fewer values.")
    combinations = (
        dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())
    )
    points = [Point(values, _applied(base, {**(fixed or {}), **values}, observe)) for values in combinations]
    for name in choices.keys() - {"preset", SPREAD}:
        if not any(name.partition(".")[0] in point.settings.in_use() for point in points):
            raise InputError(f"This model and method don't use {name}, so it changes nothing. Vary another.")
    return points


def _applied(base: Settings, values: dict[str, str], observe: Observe | None) -> Settings:
    settings = replace(base, prior=preset(values["preset"])) if "preset" in values else base
    for name, text in values.items():
        if name != "preset" and not (name == SPREAD and observe):
            settings = settings.changed(name, text)
    if SPREAD not in values or not observe:
        return settings
    family = settings.family
    observations = observe(settings)
    if family.spread_knob in values:
        raise InputError(f"spread sets {family.spread_knob}. Give only one of the two.")
    present, sign = family.spread(observations, settings.prior)
    if not (found := re.fullmatch(rf"±? *(\d+\.?\d*|\.\d+) *{sign}", values[SPREAD].strip())):
        example = np.format_float_positional(present, 3, fractional=False, trim="-")
        raise InputError(
            f"The spread is {values[SPREAD]!r}. For {family.title.lower()}, give one such as {example}{sign}."
        )
    return replace(settings, prior=family.with_spread(observations, settings.prior, float(found[1])))
