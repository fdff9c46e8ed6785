"""A 12-setting sweep, against the same fits made one after another in a warm process."""

import subprocess
import sys

from benchmarks.inputs import Inputs
from benchmarks.measure import timed
from nhdp.model.fitting import Job, compile_kernels, run_job
from nhdp.model.grid import grid_of
from nhdp.model.settings import Settings

VARIED = {"k0": ["0.05", "0.1", "0.2"], "sigma2_scale": ["0.5", "1", "1.8125", "4"]}


def run(inputs: Inputs) -> None:
    compile_kernels()
    jobs = [Job.of_table(point.settings, inputs.table) for point in grid_of(Settings(), VARIED)]
    warm = sum(timed(run_job, job)[1] for job in jobs)
    table = inputs.scratch / "sweep_table.csv"
    inputs.table.to_csv(table, index=False)
    command = [sys.executable, "-m", "nhdp", "sweep", str(table), "--out", str(inputs.scratch / "sweep.csv")]
    command += [f"--vary={name}={','.join(values)}" for name, values in VARIED.items()]
    _, seconds = timed(subprocess.run, command, check=True, capture_output=True)
    print(f"  {len(jobs)} warm fits, one after another: {warm:.1f} s")
    print(f"  nhdp sweep, from its start to its exit: {seconds:.1f} s, {seconds / warm:.2f}×")
