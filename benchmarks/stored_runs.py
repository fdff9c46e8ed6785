"""Runs for the benchmarks of the pages."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.analysis.jobs import job_of
from nhdp.geo import Densities
from nhdp.model.fitting import run_job
from nhdp.model.settings import Settings
from nhdp.reading.table_densities import table_densities
from nhdp.workspace import storage
from nhdp.workspace.datasets import DatasetRecord
from nhdp.workspace.densities import write_densities
from nhdp.workspace.new_runs import new_record, store_run
from nhdp.workspace.runs import Run

_CELL_DEGREES = 0.004
_CORNERS = 40  # of a cell, about as many as a block group has


def stored_run(densities: Densities, settings: Settings) -> Run:
    """Fitted here, and published."""
    record = new_record(DatasetRecord(id="benchmark", name="Benchmark"), densities, settings)
    run = store_run(storage.new_id(), record, lambda folder: write_densities(folder, densities))
    run.finish(run_job(job_of(densities, settings)), seconds=1.0)
    run.publish()
    return run


def grid_city(y: np.ndarray, parent: np.ndarray) -> Densities:
    """Synthetic: the values on a square grid of cells with wavy sides."""
    row, column = np.divmod(np.arange(len(y)), int(np.ceil(np.sqrt(len(y)))))
    cells = shapely.segmentize(shapely.box(column, row, column + 1, row + 1), 4 / _CORNERS + 1e-9)
    cells = shapely.transform(
        cells, lambda xy: (xy.round(6) + 0.08 * np.sin(5 * xy.round(6)[:, ::-1])) * _CELL_DEGREES
    )
    units = pd.DataFrame(
        {"id": np.arange(len(y)).astype(str), "parent": parent.astype(str), "density": np.abs(y)}
    )
    return table_densities(units.assign(geometry=gpd.GeoSeries(cells, crs=4326)), "a synthetic grid")
