"""A finished fit as plain files: arrays in one npz, and the rest as JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from nhdp.model.diagnostics import Check
from nhdp.model.result import Fit
from nhdp.model.settings import Settings
from nhdp.model.summaries import Clustering
from nhdp.workspace import storage

_ARRAYS = ("group", "fine_draws", "coarse_draws", "estimate", "estimate_sd")
_LEVELS = ("fine", "coarse")
_CLUSTERING_ARRAYS = ("labels", "means", "membership")
_TRACE = "trace_"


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


def write_fit(folder: Path, fit: Fit, seconds: float) -> None:
    arrays: dict[str, Any] = {name: getattr(fit, name) for name in _ARRAYS}
    arrays |= {_TRACE + name: trace for name, trace in fit.traces.items()}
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
    )
    storage.write_record(folder / "fit.json", record)


def read_fit_record(folder: Path) -> FitRecord:
    return storage.read_record(folder / "fit.json", FitRecord)


def read_fit(folder: Path) -> Fit:
    record = read_fit_record(folder)
    with storage.intact(folder.parent), np.load(folder / "fit.npz", allow_pickle=False) as arrays:
        fine, coarse = (
            Clustering(*(arrays[f"{level}_{name}"] for name in _CLUSTERING_ARRAYS)) for level in _LEVELS
        )
        return Fit(
            settings=record.settings,
            traces={name.removeprefix(_TRACE): arrays[name] for name in arrays if name.startswith(_TRACE)},
            checks=record.checks,
            sweeps=record.sweeps,
            thin=record.thin,
            fine=fine,
            coarse=coarse,
            **{name: arrays[name] for name in _ARRAYS},
        )
