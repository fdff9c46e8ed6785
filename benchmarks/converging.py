import numpy as np

import nhdp
from benchmarks.inputs import Inputs
from benchmarks.measure import apart, timed
from nhdp.model.fitting import compile_kernels
from nhdp.model.summaries.convergence import against_aims

SIZES = (4_000, 13_000, 130_000)


def run(inputs: Inputs) -> None:
    for units in SIZES:
        outcome, memory = apart(_default_fit, *inputs.enlarged(units))
        print(f"  {units:>7,} units: {outcome}; {memory:.2f} GB", flush=True)


def _default_fit(y: np.ndarray, parent: np.ndarray) -> str:
    compile_kernels()
    fit, seconds = timed(nhdp.fit, y, parent)
    verdict = "converged" if fit.converged else "NOT converged"
    return f"{verdict} after {fit.sweeps:,} sweeps and {seconds:.0f} s: {against_aims(fit.checks)}"
