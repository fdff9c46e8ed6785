"""A finished fit as plain files: arrays in one npz, and the rest as JSON."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from nhdp.model.forecasts import fit_from
from nhdp.model.result import Fit
from nhdp.model.settings import Settings
from nhdp.model.summaries.clustering import Clustering
from nhdp.model.summaries.convergence import Check, Tries
from nhdp.workspace import storage, validation

_ARRAYS = ("fine_draws", "coarse_draws", "estimate", "estimate_sd")
_LEVELS = ("fine", "coarse")
_CLUSTERING_ARRAYS = ("labels", "means", "membership")
_TRACE = "trace_"  # how the name of a trace's array begins

# Each array's kinds of number and its axes, as ``validation.check_arrays`` takes them.
_KINDS_AND_AXES = {
    "y": ("f", "fine"),
    "group": ("iu", "fine"),
    "estimate": ("f", "fine"),
    "estimate_sd": ("f", "fine"),
    **{f"{level}_draws": ("iu", f"chain draw {level}") for level in _LEVELS},
    **{f"{level}_labels": ("iu", level) for level in _LEVELS},
    **{f"{level}_means": ("f", f"{level}_cluster") for level in _LEVELS},
    **{f"{level}_membership": ("f", f"{level} {level}_cluster") for level in _LEVELS},
}


class FitRecord(storage.Record):
    """What a list of runs needs, without reading the draws."""

    settings: Settings
    checks: dict[str, Check]
    converged: bool
    sweeps: int
    thin: int
    fine_clusters: int
    coarse_clusters: int
    seconds: float
    moves: dict[str, Tries] = Field(default_factory=dict)  # the first release kept none


def write_fit(folder: Path, fit: Fit, seconds: float) -> None:
    """Write a fit that took ``seconds`` into an existing folder, which the caller makes atomic."""
    arrays: dict[str, Any] = {name: getattr(fit, name) for name in _ARRAYS}
    arrays |= {_TRACE + name: trace for name, trace in fit.traces.items()}
    arrays |= fit.settings.family.stored(fit.observations)
    for level in _LEVELS:
        arrays |= {f"{level}_{name}": getattr(getattr(fit, level), name) for name in _CLUSTERING_ARRAYS}
    np.savez_compressed(folder / "fit.npz", allow_pickle=False, **arrays)
    record = FitRecord(
        settings=fit.settings,
        checks=fit.checks,
        converged=fit.converged,
        sweeps=fit.sweeps,
        thin=fit.thin,
        fine_clusters=len(fit.fine.means),
        coarse_clusters=len(fit.coarse.means),
        seconds=seconds,
        moves=fit.moves,
    )
    storage.write_record(folder / "fit.json", record)


def read_fit_record(folder: Path) -> FitRecord:
    """A fit's summary. It refuses a fit whose arrays are missing or cut short, which is quick to see."""
    with storage.intact(folder.parent):
        zipfile.ZipFile(folder / "fit.npz").close()
    return storage.read_record(folder / "fit.json", FitRecord)


def read_fit(folder: Path, units: int | None = None) -> Fit:
    """The fit stored in a folder, checked. ``units`` is how many fine units it must have."""
    record = read_fit_record(folder)
    lengths = {"fine_cluster": record.fine_clusters, "coarse_cluster": record.coarse_clusters}
    if units:
        lengths["fine"] = units
    with storage.intact(folder.parent), np.load(folder / "fit.npz", allow_pickle=False) as arrays:
        validation.check_arrays(folder / "fit.npz", _expected_arrays(record.settings, arrays.files), lengths)
        fine, coarse = (
            Clustering(*(arrays[f"{level}_{name}"] for name in _CLUSTERING_ARRAYS)) for level in _LEVELS
        )
        settings = record.settings
        fit = fit_from(
            settings=settings,
            observations=settings.family.restore(arrays, settings.standardize, settings.transform),
            traces={name.removeprefix(_TRACE): arrays[name] for name in arrays if name.startswith(_TRACE)},
            checks=record.checks,
            sweeps=record.sweeps,
            thin=record.thin,
            moves=record.moves,
            fine=fine,
            coarse=coarse,
            **{name: arrays[name] for name in _ARRAYS},
        )
        validation.check_fit(fit)
        return fit


def _expected_arrays(settings: Settings, stored: list[str]) -> dict[str, tuple[str, str]]:
    """The kinds and axes of the arrays that such a fit must have, and of the optional ones that it has."""
    expected = dict(_KINDS_AND_AXES)
    for name in (*stored, "trace_sigma2"):
        if name.startswith(_TRACE):
            expected[name] = ("f", "chain draw")
    if "exposure" in stored:
        expected["exposure"] = ("f", "fine")
    expected |= settings.family.stored_axes
    expected |= {name: axes for name, axes in settings.family.later_axes.items() if name in stored}
    return expected
