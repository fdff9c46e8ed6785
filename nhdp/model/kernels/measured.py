"""The likelihood of values whose precisions are known: z ~ Normal(θ, 1/size), θ ~ Normal(0, 1/k0).

A unit's y is z × size, so a dish's evidence is that of ``normal`` with σ² = 1. A level is kept as θ beside
−θ²/2, which are what y and size are multiplied by in the log-density.
"""

import math

import numpy as np

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.state import Data, Floats, Random, State


@helper
def draw_levels(data: Data, k0: float, state: State, rng: Random) -> Floats:
    """Draw each dish's θ from Normal(its summed y / P, 1 / P), where P is k0 plus its summed size."""
    drawn = np.zeros((len(state.dish_weights) - 1, 2))
    for unit, dish in enumerate(state.dish_of_unit):
        drawn[dish, 0] += data.y[unit]
        drawn[dish, 1] += data.sizes[unit]
    for dish in range(len(drawn)):
        precision = drawn[dish, 1] + k0
        level = drawn[dish, 0] / precision + rng.standard_normal() / math.sqrt(precision)
        drawn[dish, 0] = level
        drawn[dish, 1] = -level * level / 2
    return drawn
