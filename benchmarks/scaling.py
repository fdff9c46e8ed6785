import time

import numpy as np

import nhdp
from benchmarks.inputs import Inputs
from benchmarks.measure import apart
from nhdp.model.fitting import compile_kernels
from nhdp.model.samplers.running import Progress, usable_cores

SIZES = (1_336, 13_000, 130_000)
CHAINS = 4
DRAWS = 50


def run(inputs: Inputs) -> None:
    first = None
    for units in SIZES:
        seconds, memory = apart(_seconds_a_sweep, *inputs.enlarged(units))
        first = first or seconds / units
        print(
            f"  {units:>7,} units: {seconds * 1e3:6.2f} ms a sweep, {seconds / units / first:.2f}× the first "
            f"size's time a unit; {memory:.2f} GB",
            flush=True,
        )


def _seconds_a_sweep(y: np.ndarray, parent: np.ndarray) -> float:
    """Of one chain on one core, during a whole short fit."""
    compile_kernels()
    reports: list[tuple[float, int]] = []

    def note(progress: Progress) -> None:
        if progress.stage != "summarizing":
            reports.append((time.perf_counter(), progress.sweeps))

    nhdp.fit(y, parent, chains=CHAINS, draws=DRAWS, progress=note)
    seconds, sweeps = np.subtract(reports[-1], reports[0])
    return float(seconds / sweeps * min(usable_cores(), CHAINS) / CHAINS)
