"""Cluster areal data at two nested scales, with the nested hierarchical Dirichlet process."""

import importlib
from typing import TYPE_CHECKING, Any

from nhdp.errors import InputError
from nhdp.model.fitting import fit, fit_counts, fit_history
from nhdp.model.forecasts import History
from nhdp.model.prior import Prior, TruncatedNormal, preset
from nhdp.model.result import Fit
from nhdp.model.summaries.credible_ball import credible_ball
from nhdp.model.summaries.partitions import best_partition

if TYPE_CHECKING:
    from nhdp.api import Result, analyze, load, sample_city

__version__ = "0.2.0"

__all__ = [
    "Fit",
    "History",
    "InputError",
    "Prior",
    "Result",
    "TruncatedNormal",
    "analyze",
    "best_partition",
    "credible_ball",
    "fit",
    "fit_counts",
    "fit_history",
    "load",
    "preset",
    "sample_city",
]


def __getattr__(name: str) -> Any:
    """What needs GeoPandas is imported on first use, so that ``import nhdp`` stays light."""
    if name in ("geo", "experiments"):
        return importlib.import_module(f"nhdp.{name}")
    if name in __all__:
        return getattr(importlib.import_module("nhdp.api"), name)
    raise AttributeError(f"module 'nhdp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "geo"]
