"""A grid of settings: every combination of some values. Users know it as a sweep."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from nhdp.errors import InputError
from nhdp.model.prior import preset
from nhdp.model.settings import Settings

MOST_POINTS = 500


@dataclass(frozen=True)
class Point:
    values: dict[str, str]  # of the settings that vary, as they were written
    settings: Settings


def split_values(text: str) -> list[str]:
    """At commas, but not at those of ``normal(2, 1)``."""
    return [value.strip() for value in re.split(r",(?![^(]*\))", text) if value.strip()]


def grid_of(
    base: Settings, varied: Mapping[str, Sequence[str]], fixed: Mapping[str, str] | None = None
) -> list[Point]:
    """Every combination, the last name changing fastest. ``preset`` can vary too, under ``fixed`` values."""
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
    points = [Point(values, _applied(base, {**(fixed or {}), **values})) for values in combinations]
    for name in choices.keys() - {"preset"}:
        if not any(name.partition(".")[0] in point.settings.in_use() for point in points):
            raise InputError(f"This model and method don't use {name}, so it changes nothing. Vary another.")
    return points


def _applied(base: Settings, values: dict[str, str]) -> Settings:
    settings = replace(base, prior=preset(values["preset"])) if "preset" in values else base
    for name, text in values.items():
        settings = settings if name == "preset" else settings.changed(name, text)
    return settings
