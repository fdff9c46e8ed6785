"""The time that the history model takes to converge on seven years, against the count model's."""

import numpy as np

import nhdp
from benchmarks.inputs import Inputs
from benchmarks.measure import timed
from nhdp.model.fitting import compile_kernels
from nhdp.reading.unit_tables import with_exposure

SEEDS = 3
YEARS = 7


def run(inputs: Inputs) -> None:
    compile_kernels()
    try:
        table = with_exposure(inputs.table, inputs.name)
    except nhdp.InputError as error:
        print(f"  Skipped. {error}")
        return
    # The table has no dates, so its counts are dealt out among synthetic years.
    by_year = np.random.default_rng(0).multinomial(table["count"].round().astype(int), [1 / YEARS] * YEARS)
    exposure = table["exposure"]
    parent = table["parent"]
    counts = [
        timed(nhdp.fit_counts, by_year.sum(axis=1), exposure, parent, seed=seed) for seed in range(SEEDS)
    ]
    history = [timed(nhdp.fit_history, by_year, exposure / YEARS, parent, seed=seed) for seed in range(SEEDS)]
    medians = [float(np.median([seconds for _, seconds in runs])) for runs in (counts, history)]
    converged = sum(fit.converged for fit, _ in history)
    print(
        f"  {medians[1]:.1f} s, {medians[1] / medians[0]:.2f}× the count model; {converged} of {SEEDS} "
        "seeds converged"
    )
