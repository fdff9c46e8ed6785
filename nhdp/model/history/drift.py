"""Learning how densities drift, and so how fast the past fades.

A count is Poisson, with the log mean

    exposure + the city's level in that period + covariates + the coarse unit's path + the unit's + noise.

Each path is a level plus a random walk, and the period noise is new in every period. The posterior is taken
to be normal, and is found by conjugate-computation variational inference (Khan and Lin 2017): each count is
replaced by normal evidence, again and again. Between those steps, every variance moves towards the value
that best explains the counts, by MacKay's (1992) fixed point.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nhdp.model.history.gaussian import NestedPaths
from nhdp.model.history.panel import Panel
from nhdp.model.history.paths import Paths, basis_of, knots_for
from nhdp.model.kernels.state import Floats, Integers

_ROUNDS = 40  # of weighing the counts, smoothing and learning
_SETTLING_ROUNDS = 4  # before any unit has variances of its own
_ROUNDS_ALONE = 15  # before a unit hears of its neighbours
_ROUNDS_FOR_SHARING = 15  # further rounds, where incidents are shared by units
_STEP = 0.7  # towards the new evidence; a whole step can overshoot where there are no incidents
_VARIANCE_PRIOR_WEIGHT = 2.0  # of each variance's prior, in degrees of freedom
_MULTIPLE_PRIOR_WEIGHT = 4.0  # of the prior of each unit's own multiples, in degrees of freedom
_LARGEST_VARIANCE = 4.0  # units with no incidents at all would drive it up without end
_OWN_COVARIATES = 2  # a constant and the unit's size; any others are its neighbours'
_LARGEST_RISE = 2.0  # of a log in one round: from far below a count, the first step would leap far above it


@dataclass(frozen=True)
class Variances:
    """The model's variances, on the log scale. A walk's is that of its change over the whole history."""

    level: float = 0.3
    walk: float = 0.02
    period_noise: float = 0.005
    group_level: float = 0.3
    group_walk: float = 0.01


def learn_paths(panel: Panel, group: Integers, report: Callable[[float], None]) -> Paths:
    """Fit every unit's path to the counts. ``report`` gets the share that is done."""
    smoother = Smoother(panel, group)
    rounds = _ROUNDS + (_ROUNDS_FOR_SHARING if panel.dispersion < 1 else 0)
    for done in range(_ROUNDS):
        report(done / rounds)
        if done == _ROUNDS_ALONE and len(panel.neighbours):
            smoother.listen_to_neighbours()
        smoother.weigh_counts()
        smoother.smooth()
        if done < _ROUNDS - 1:
            smoother.learn(each_unit=done >= _SETTLING_ROUNDS)
    paths = smoother.paths()
    if panel.dispersion == 1:
        return paths

    # Shared counts scatter less than Poisson's, so part of the true drift was put down to chance. Learning
    # again with their real scatter finds how much. It also takes the noise that neighbours share for drift,
    # so only its doubt is kept, and not its paths.
    smoother.dispersion = panel.dispersion
    for done in range(_ROUNDS, rounds):
        report(done / rounds)
        smoother.learn(each_unit=False)
        smoother.smooth()
    return paths.as_unsure_of_change_as(smoother.paths())


class Smoother:
    """The state of the variational fit. A round calls ``weigh_counts``, ``smooth`` and ``learn``."""

    def __init__(self, panel: Panel, group: Integers) -> None:
        self.panel = panel
        self.group = group
        self.exposure = panel.recorded_exposure
        units, periods = panel.counts.shape
        self.knots = knots_for(periods)
        self.basis = basis_of(self.knots)
        self._pairs = np.einsum("ti,tj->tij", self.basis, self.basis).reshape(periods, -1)
        centring = np.eye(len(self.knots)) - self.basis.mean(axis=0)
        self.walk = centring @ (-abs(self.knots[:, None] - self.knots) / (2 * periods)) @ centring.T

        self.variances = Variances()
        self.dispersion = 1.0  # that the counts are taken to have
        # Each unit's own multiples of the walk's and the noise's variances,
        # since a few places change far more than the rest.
        self.walk_multiples: Floats = np.ones(units)
        self.noise_multiples: Floats = np.ones(units)
        # Areas drawn to hold like numbers of people are denser where they are small.
        size = np.log(panel.exposure) - np.log(panel.exposure).mean()
        self.covariates = np.stack([np.ones(units), size], axis=1)[:, None].repeat(len(self.knots), axis=1)
        self.coefficients = np.zeros(_OWN_COVARIATES)

        usual = self.exposure.sum(axis=1) * panel.counts.sum() / self.exposure.sum()
        self.logs = np.log((panel.counts.sum(axis=1) + 1) / (usual + 1))[:, None].repeat(periods, axis=1)
        self.doubts = np.zeros_like(self.logs)  # the variances of ``logs``, which include the period noise
        self.precision: Floats = np.empty(0)
        self.shift: Floats = np.empty(0)

    def weigh_counts(self, city: Floats | None = None) -> None:
        """Replace the counts with normal evidence. The ``city``'s levels make each period's total right."""
        counts = self.panel.counts
        expected = self.exposure * np.exp(self.logs + self.doubts / 2)
        expected *= counts.sum(axis=0) / np.maximum(expected.sum(axis=0), 1e-300) if city is None else city
        shift = counts - expected + expected * self.logs
        if self.precision.size:
            expected = _STEP * expected + (1 - _STEP) * self.precision
            shift = _STEP * shift + (1 - _STEP) * self.shift
        self.precision = expected
        self.shift = shift

    def smooth(self) -> None:
        """Find the posterior of the paths, given the normal evidence and the variances."""
        variances = self.variances
        basis = self.basis
        knots = len(self.knots)
        period_noise = variances.period_noise * self.noise_multiples[:, None]
        # The share of the evidence that period noise leaves to the path.
        kept = 1 / (1 + self.precision / self.dispersion * period_noise)
        precision = kept * self.precision / self.dispersion
        shift = kept * self.shift / self.dispersion
        self.nested = NestedPaths(
            variances.level + variances.walk * self.walk_multiples[:, None, None] * self.walk,
            variances.group_level + variances.group_walk * self.walk,
            (precision @ self._pairs).reshape(-1, knots, knots),
            self.group,
        )
        offset = self.covariates @ self.coefficients
        self.on_units, self.on_groups = self.nested.pulls((shift - precision * (offset @ basis.T)) @ basis)
        self.mean = offset + self.nested.mean(self.on_units, self.on_groups)
        self.covariance = self.nested.covariance
        logs = self.mean @ basis.T
        doubts = self.covariance.reshape(-1, knots**2) @ self._pairs.T
        self.noise_gain = ((shift - precision * logs) ** 2).sum(axis=1)
        self.noise_cost = (precision - precision**2 * doubts).sum(axis=1)
        highest = self.logs + self.doubts / 2 + _LARGEST_RISE
        self.doubts = kept**2 * doubts + period_noise * kept
        self.logs = np.minimum(kept * logs + period_noise * shift, highest - self.doubts / 2)

    def learn(self, each_unit: bool) -> None:
        """Update the variances and the coefficients, and with ``each_unit`` the units' own multiples."""
        nested = self.nested
        old = self.variances
        usual = Variances()
        flat = np.ones_like(self.walk)
        level, walk = (_balance(self.on_units, nested.own_cost, kernel) for kernel in (flat, self.walk))
        period_noise = np.array([self.noise_gain, self.noise_cost])
        balances = {
            "level": level.sum(axis=1),
            "walk": walk @ self.walk_multiples,
            "period_noise": period_noise @ self.noise_multiples,
            "group_level": _balance(self.on_groups, nested.group_cost, flat).sum(axis=1),
            "group_walk": _balance(self.on_groups, nested.group_cost, self.walk).sum(axis=1),
        }
        learned = {}
        for name, balance in balances.items():
            variance = _towards(getattr(old, name), balance, getattr(usual, name), _VARIANCE_PRIOR_WEIGHT)
            learned[name] = min(float(variance), _LARGEST_VARIANCE)
        self.variances = Variances(**learned)
        if each_unit:
            self.walk_multiples = _multiple(self.walk_multiples, old.walk, walk)
            self.noise_multiples = _multiple(self.noise_multiples, old.period_noise, period_noise)
        slope = np.einsum("nkc,nk->c", self.covariates, self.on_units) - self.coefficients
        self.coefficients = self.coefficients + _STEP * np.linalg.solve(self._information(), slope)

    def _information(self) -> Floats:
        """The precision of the coefficients, whose prior is standard normal."""
        return self.nested.information(self.covariates) + np.eye(len(self.coefficients))

    def coefficient_covariance(self) -> Floats:
        """The posterior covariance of the coefficients.

        Each pair of neighbours is heard twice, once from each side, so their evidence counts by half.
        """
        widening = np.where(np.arange(len(self.coefficients)) < _OWN_COVARIATES, 1, np.sqrt(2))
        return np.linalg.inv(self._information()) * np.outer(widening, widening)

    def listen_to_neighbours(self) -> None:
        """Add the level and the drift of the touching units as covariates.

        Only those in other coarse units count. What is known of them so far owes nothing to this unit's own
        counts, which would otherwise be heard twice.
        """
        first, second = self.panel.neighbours.T
        pairs = self.panel.neighbours[self.group[first] != self.group[second]]
        links = sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(len(self.group),) * 2)
        links = links + links.T
        levels = (self.mean @ self.basis.mean(axis=0))[:, None] + np.zeros_like(self.mean)
        heard = [
            links @ part / (links.sum(axis=1)[:, None] + 1)
            for part in (levels - levels.mean(), self.mean - levels)
        ]
        self.covariates = np.dstack([self.covariates, *heard])
        self.coefficients = np.append(self.coefficients, [0.0, 0.0])

    def paths(self) -> Paths:
        """The paths as they now stand, relative to the city's density."""
        variances = self.variances
        panel = self.panel
        period_noise = variances.period_noise * self.noise_multiples
        mean = self.mean + period_noise[:, None] / 2
        halves = np.einsum("nii->ni", self.covariance) / 2
        mean -= np.log(np.average(np.exp(mean + halves), axis=0, weights=panel.exposure))
        # Where only some units were recorded, the others are filled in from their paths.
        shares = np.exp((mean + halves) @ self.basis.T)
        recorded = (shares * self.exposure).sum(axis=0) / np.average(shares, axis=0, weights=panel.exposure)
        common = self.nested.sensitivity(self.covariates) @ _root(self.coefficient_covariance()[None])[0]
        # What moves all units alike leaves their shares as they are.
        common -= np.average(common, axis=0, weights=shares[:, -1] * panel.exposure)
        return Paths(
            knots=self.knots,
            mean=mean,
            own=_root(self.nested.own_covariance),
            shared=self.nested.following @ _root(self.nested.group_covariance)[self.group],
            drift=(variances.walk * self.walk_multiples + variances.group_walk) / len(self.basis),
            flutter=period_noise,
            city=panel.counts.sum(axis=0) / np.where(recorded > 0, recorded, np.nan),
            common=common,
            prior=np.full(len(mean), self._prior_variance()),
        )

    def _prior_variance(self) -> float:
        """The prior variance of a usual unit's log in the last period, given its covariates."""
        variances = self.variances
        walks = (variances.walk + variances.group_walk) * self.walk[-1, -1]
        return float(variances.level + variances.group_level + walks)


def _balance(pulls: Floats, costs: Floats, kernel: Floats) -> Floats:
    """What more of a kernel would gain in fit, and cost, as (2, unit). The best variance evens them."""
    return np.array([((pulls @ kernel) * pulls).sum(axis=1), costs.reshape(len(costs), -1) @ kernel.ravel()])


def _towards(variance: Floats | float, balance: Floats, usual: float, weight: float) -> Floats:
    """One fixed-point step of a variance, whose prior has this ``weight`` at the ``usual`` value."""
    gain, cost = balance
    return (variance**2 * gain + weight * usual) / (variance * np.maximum(cost, 0) + weight)


def _multiple(multiple: Floats, variance: float, balance: Floats) -> Floats:
    return np.minimum(
        _towards(multiple, variance * balance, 1, _MULTIPLE_PRIOR_WEIGHT), _LARGEST_VARIANCE / variance
    )


def _root(covariances: Floats) -> Floats:
    """A square root of each matrix. Unlike Cholesky's, it survives the rounding of very large counts."""
    values, vectors = np.linalg.eigh((covariances + covariances.mT) / 2)
    return vectors * np.sqrt(np.maximum(values, 1e-18))[:, None]
