"""The exact posterior of nested Gaussian paths, given Gaussian evidence on each unit.

A unit's path at the knots is its own part, Normal(0, ``own``), plus its group's, Normal(0, ``shared``).
The evidence on a path f is exp(shift·f − f·precision·f / 2). Time and memory are linear in the units.
"""

import numpy as np
from scipy import sparse

from nhdp.model.kernels.state import Floats, Integers


class NestedPaths:
    """The parts of the posterior that don't depend on the evidence's shift.

    Arrays are (unit or group, knot[, knot]).
    """

    def __init__(self, own: Floats, shared: Floats, precision: Floats, group: Integers) -> None:
        self.own = own
        self.shared = shared
        self.group = group
        self._members = sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
        identity = np.eye(len(shared))
        # How far a unit follows its group's path, where its own evidence would otherwise hold it.
        self.following = np.linalg.inv(identity + own @ precision)
        self._passed = precision @ self.following  # the evidence that reaches the group
        gathered = self._by_group(self._passed)
        self._group_following = np.linalg.inv(identity + shared @ gathered)
        self.group_covariance = self._group_following @ shared
        # Half the trace of these times a kernel is what more of that kernel costs the log-likelihood.
        self.group_cost = gathered @ self._group_following
        self.own_cost = self._passed - self._passed @ self.group_covariance[group] @ self._passed

    @property
    def own_covariance(self) -> Floats:
        """The covariance of each unit's path, given its group's."""
        return self.following @ self.own

    @property
    def covariance(self) -> Floats:
        return self.own_covariance + self.following @ self.group_covariance[self.group] @ self.following.mT

    def pulls(self, shift: Floats) -> tuple[Floats, Floats]:
        """The posterior means of the units' own parts and of the groups', over their prior covariances."""
        passed = _times(self.following.mT, shift)
        on_groups = _times(self._group_following.mT, self._by_group(passed))
        return passed - _times(self._passed, (on_groups @ self.shared)[self.group]), on_groups

    def mean(self, on_units: Floats, on_groups: Floats) -> Floats:
        return _times(self.own, on_units) + (on_groups @ self.shared)[self.group]

    def information(self, covariates: Floats) -> Floats:
        """The information on the coefficients of covariates (unit, knot, covariate) added to the paths."""
        passed = self._passed @ covariates
        gathered = self._by_group(passed)
        return (covariates.mT @ passed).sum(0) - (gathered.mT @ self.group_covariance @ gathered).sum(0)

    def sensitivity(self, covariates: Floats) -> Floats:
        """How far the posterior mean moves with each coefficient, as (unit, knot, covariate).

        A unit's own evidence, and then its group's, take back part of what the covariate adds.
        """
        taken_by_group = self.group_covariance @ self._by_group(self._passed @ covariates)
        return self.following @ (covariates - taken_by_group[self.group])

    def _by_group(self, values: Floats) -> Floats:
        return (self._members @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors)
