"""A fit's draws as NetCDF, laid out as ArviZ expects."""

import io
import json

import h5netcdf
import h5py
import numpy as np

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.version import __version__


def draws_bytes(analysis: Analysis) -> bytes:
    fit = analysis.fit
    content = io.BytesIO()
    units = {level: units_of(analysis, level) for level in clusters_of(analysis).levels}
    ids = {f"{level}_unit": table["id"].to_numpy(object) for level, table in units.items()}
    with h5netcdf.File(content, "w") as file:
        chains, draws = fit.sigma2.shape
        posterior = _group(file, "posterior", {"chain": np.arange(chains), "draw": np.arange(draws), **ids})
        posterior.attrs["inference_library"] = "nhdp"
        posterior.attrs["inference_library_version"] = __version__
        posterior.attrs["settings"] = json.dumps(fit.settings.in_words())
        posterior.attrs["data"] = "synthetic" if analysis.synthetic else "reported incidents, by place"
        for name, trace in fit.traces.items():
            if name in fit.checks or np.ptp(trace):  # a constant has no R-hat
                posterior.create_variable(name, ("chain", "draw"), data=trace)
        for level in units:
            labels = fit.fine_draws if level == "fine" else fit.coarse_draws
            posterior.create_variable(
                f"{level}_label", ("chain", "draw", f"{level}_unit"), data=labels, compression="gzip"
            )
        observed = _group(file, "observed_data", {"fine_unit": ids["fine_unit"]})
        observed.create_variable("density", ("fine_unit",), data=fit.observations.y)
    return content.getvalue()


def _group(file: h5netcdf.File, name: str, coordinates: dict[str, np.ndarray]) -> h5netcdf.Group:
    group = file.create_group(name)
    group.dimensions = {dimension: len(values) for dimension, values in coordinates.items()}
    for dimension, values in coordinates.items():
        kind = h5py.string_dtype() if values.dtype == object else values.dtype
        group.create_variable(dimension, (dimension,), kind, values)
    return group
