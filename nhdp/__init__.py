"""Cluster areal data at two nested scales, with the nested hierarchical Dirichlet process."""

from nhdp.errors import InputError
from nhdp.model.credible_ball import credible_ball
from nhdp.model.fitting import fit, fit_counts
from nhdp.model.partitions import best_partition
from nhdp.model.prior import Prior, TruncatedNormal, preset
from nhdp.model.result import Fit

__version__ = "0.1.0"
__all__ = [
    "Fit",
    "InputError",
    "Prior",
    "TruncatedNormal",
    "best_partition",
    "credible_ball",
    "fit",
    "fit_counts",
    "preset",
]
