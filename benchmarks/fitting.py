import numpy as np

import nhdp
from benchmarks.inputs import Inputs
from benchmarks.measure import timed
from nhdp.model.fitting import compile_kernels
from nhdp.model.summaries.clustering import evenly_spaced
from nhdp.model.summaries.partitions import variation_of_information

SEEDS = 5


def run(inputs: Inputs) -> None:
    compile_kernels()
    table = inputs.table
    fits, seconds = zip(
        *(timed(nhdp.fit, table["density"], table["parent"], seed=seed) for seed in range(SEEDS)), strict=True
    )
    converged = sum(fit.converged for fit in fits)
    print(
        f"  {np.median(seconds):.1f} s ({min(seconds):.1f} to {max(seconds):.1f}); {converged} of {SEEDS} "
        "seeds converged"
    )

    draws = evenly_spaced(fits[0].fine_draws, 1000)
    labels, search = timed(nhdp.best_partition, draws)
    best, drawn = (variation_of_information(start, draws).mean() for start in (labels, draws[0]))
    print(
        f"  best_partition of {len(draws):,} draws: {search:.2f} s, expected VI {best:.4f} bits (a draw: "
        f"{drawn:.4f})"
    )
