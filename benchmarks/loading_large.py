"""The memory that 15 million rows take, from a file to counts."""

from pathlib import Path

from benchmarks.incident_file import write_incidents
from benchmarks.inputs import Inputs
from benchmarks.loading import FILTERS, load
from benchmarks.measure import apart, timed
from nhdp import geo

ROWS = 15_000_000


def run(inputs: Inputs) -> None:
    path = inputs.scratch / "many_incidents.csv"
    distinct = write_incidents(path, inputs.geography, ROWS)
    (rows, loading, filtering), memory = apart(_load_and_filter, path, inputs.geography)
    print(
        f"  {rows:,} synthetic rows, {path.stat().st_size / 1e9:.1f} GB, {distinct / ROWS:.0%} of locations "
        f"distinct: {loading:.0f} s, {memory:.2f} GB of memory; a change of filter {filtering:.2f} s"
    )


def _load_and_filter(path: Path, geography: geo.Geography) -> tuple[int, float, float]:
    dataset, seconds = timed(load, path, geography)
    slowest = max(timed(dataset.densities, selection)[1] for selection in FILTERS)
    return len(dataset.rows.day), seconds, slowest
