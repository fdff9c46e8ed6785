"""Cluster areal data at two nested scales, with the nested hierarchical Dirichlet process."""

import importlib
from typing import TYPE_CHECKING, Any

from nhdp.version import __version__ as __version__

if TYPE_CHECKING:
    from nhdp.api import Result, analyze, load, sample_city
    from nhdp.errors import InputError
    from nhdp.model.fitting import fit, fit_counts, fit_history
    from nhdp.model.forecasts import History
    from nhdp.model.prior import Prior, TruncatedNormal, preset
    from nhdp.model.result import Fit
    from nhdp.model.summaries.credible_ball import credible_ball
    from nhdp.model.summaries.partitions import best_partition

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

# Where each name lives. The rest are in nhdp.api.
_MODULES = {
    "Fit": "model.result",
    "History": "model.forecasts",
    "InputError": "errors",
    "Prior": "model.prior",
    "TruncatedNormal": "model.prior",
    "best_partition": "model.summaries.partitions",
    "credible_ball": "model.summaries.credible_ball",
    "fit": "model.fitting",
    "fit_counts": "model.fitting",
    "fit_history": "model.fitting",
    "preset": "model.prior",
}


def __getattr__(name: str) -> Any:
    """All is imported on first use, so that ``import nhdp`` is light and the command can answer Ctrl-C."""
    if name == "model":
        importlib.import_module("nhdp.model.fitting")  # and with it the modules that scripts reach by dots
    if name in ("errors", "experiments", "geo", "model"):
        return importlib.import_module(f"nhdp.{name}")
    if name in __all__:
        return getattr(importlib.import_module(f"nhdp.{_MODULES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'nhdp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "geo"]
