"""The observations and the prior, laid out for the kernels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhdp.model.families.family import Family
from nhdp.model.kernels.layout import Kinds, Layout
from nhdp.model.kernels.state import Concentration, Data, Hyperparameters, Integers
from nhdp.model.observations import Observations
from nhdp.model.prior import Prior, TruncatedNormal
from nhdp.model.samplers.laying_out import lay_out, sort_into_kinds


@dataclass(frozen=True)
class Problem:
    """What a chain works on. The kernels use float32, so y is divided by ``magnitude`` on the way in."""

    data: Data
    prior: Hyperparameters
    magnitude: float
    position_of_unit: Integers  # where each of the input's units went
    position_of_group: Integers
    fixed_sigma2: float | None

    @property
    def groups(self) -> int:
        return len(self.position_of_group)

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.data)

    @cached_property
    def kinds(self) -> Kinds:
        return sort_into_kinds(self.data, of_counts=self.prior.count_shapes[0] > 0)


def pose(family: Family, observations: Observations, prior: Prior) -> Problem:
    """Sort and scale the observations, and restate the prior, as the kernels need them."""
    sizes = np.bincount(observations.group)
    weights, magnitude, shapes, fixed_sigma2, measured, pull = family.terms(observations, prior)
    seen = observations.seen if measured is None else measured * weights
    k0 = prior.k0 if measured is None else pull
    # Alike units lie side by side, so that a SIMD vector can leave out the dishes that fit none of them.
    by_size = np.lexsort((np.bincount(observations.group, seen / weights) / sizes, -sizes))
    position_of_group = np.argsort(by_size)
    order = np.lexsort((seen / weights, position_of_group[observations.group]))
    data = Data(
        y=seen[order] / magnitude,
        group_starts=np.concatenate([[0], np.cumsum(sizes[by_size])]).astype(np.int32),
        sizes=weights[order],
    )
    alphas = map(_concentration, (prior.alpha0, prior.alpha1, prior.alpha2))
    scale = prior.sigma2_scale / magnitude**2
    return Problem(
        data,
        Hyperparameters._make([*alphas, k0, prior.sigma2_shape, scale, shapes, measured is not None]),
        magnitude,
        np.argsort(order),
        position_of_group,
        fixed_sigma2,
    )


def _concentration(alpha: float | TruncatedNormal) -> Concentration:
    if isinstance(alpha, TruncatedNormal):
        return Concentration(alpha.mean, alpha.sd)
    return Concentration(alpha, 0.0)
