"""The time that the count model takes to converge, against the normal model's."""

import numpy as np

import nhdp
from benchmarks.inputs import Inputs
from benchmarks.measure import timed
from nhdp.model.fitting import compile_kernels
from nhdp.reading.unit_tables import with_exposure

SEEDS = 5


def run(inputs: Inputs) -> None:
    compile_kernels()
    try:
        table = with_exposure(inputs.table, inputs.name)
    except nhdp.InputError as error:
        print(f"  Skipped. {error}")
        return
    normal = [timed(nhdp.fit, table["density"], table["parent"], seed=seed) for seed in range(SEEDS)]
    columns = table["count"], table["exposure"], table["parent"]
    counts = [timed(nhdp.fit_counts, *columns, seed=seed) for seed in range(SEEDS)]
    medians = [float(np.median([seconds for _, seconds in runs])) for runs in (normal, counts)]
    for name, runs, median in zip(("normal", "counts"), (normal, counts), medians, strict=True):
        converged = sum(fit.converged for fit, _ in runs)
        print(
            f"  {name}: {median:.1f} s, {median / medians[0]:.2f}× the normal; {converged} of {SEEDS} seeds "
            "converged"
        )
