"""A grid of settings, and what is kept of the fit at each of its points."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nhdp.errors import InputError
from nhdp.model.diagnostics import worst
from nhdp.model.kernels.state import Floats
from nhdp.model.prior import preset
from nhdp.model.result import Fit
from nhdp.model.settings import Settings

MOST_POINTS = 500


@dataclass(frozen=True)
class Point:
    values: dict[str, str]  # of the settings that vary, as they were written
    settings: Settings


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any]  # None where the method can't say
    top_units: list[int]  # the positions of the fine units in the highest cluster; none if there is only one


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


def outcome_of(fit: Fit) -> Outcome:
    y, traits, clusters = fit.observations.y, fit.settings.traits, len(fit.fine.means)
    check = worst(fit.checks) if fit.checks else None
    top = np.flatnonzero(fit.fine_labels == clusters - 1).tolist() if clusters > 1 else []
    figures = {
        "fine_clusters": clusters,
        "coarse_clusters": len(fit.coarse.means) if traits.clusters_coarse else None,
        "top_units": len(top),
        "top_mean": float(fit.fine.means[-1]),
        "rmse": float(np.sqrt(np.mean((fit.estimate - y) ** 2))),
        "converged": fit.converged if check else None,
        "rhat": check.rhat if check and math.isfinite(check.rhat) else None,
        "ess": check.ess if check else None,
        "sweeps": fit.sweeps,
    }
    return Outcome(figures, top)


def top_shares(outcomes: Sequence[Outcome], units: int) -> Floats:
    """For each fine unit, the share of the settings that put it in the highest cluster."""
    chosen = np.array([unit for outcome in outcomes for unit in outcome.top_units], dtype=int)
    return np.bincount(chosen, minlength=units) / len(outcomes)


def _applied(base: Settings, values: dict[str, str]) -> Settings:
    settings = replace(base, prior=preset(values["preset"])) if "preset" in values else base
    for name, text in values.items():
        settings = settings if name == "preset" else settings.changed(name, text)
    return settings
