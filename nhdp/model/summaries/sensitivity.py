"""How the estimates would move if some counts were a little different, without fitting again.

One more incident in unit j multiplies the likelihood by its density θⱼ. So, to first order, the posterior
mean of θᵢ moves by Cov(θᵢ, log θⱼ).
"""

import numpy as np
from scipy import sparse

from nhdp.model.kernels.state import Floats, Integers

_LEAST_FACTOR = 0.05  # a first-order step can overshoot zero
_SMALLEST_RATIO = 1e-6  # of the average, since a drawn density can round to zero


def estimate_factors(draws: Floats, exposure: Floats, group: Integers, changes: Floats) -> Floats:
    """The factor by which each unit's estimate moves, from draws of the densities as (draw, unit).

    Only changes in a unit's own coarse unit count. The others' covariances are mostly the noise of the draws.
    """
    ratios = draws / np.average(draws, axis=1, weights=exposure)[:, None]
    changed = np.flatnonzero(changes)
    into_groups = sparse.csr_array(
        (changes[changed], (np.arange(len(changed)), group[changed])), shape=(len(changed), group.max() + 1)
    )
    log_weights = np.log(np.maximum(ratios[:, changed], _SMALLEST_RATIO)) @ into_groups
    log_weights -= log_weights.mean(axis=0)
    covariances = np.einsum("du,du->u", ratios, log_weights[:, group]) / len(draws)
    return np.maximum(1 + covariances / np.maximum(ratios.mean(axis=0), _SMALLEST_RATIO), _LEAST_FACTOR)
