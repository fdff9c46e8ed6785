"""What a prior expects before it sees the values: numbers of clusters, and their spread."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.observations import Observations
from nhdp.model.prior import Prior, TruncatedNormal
from nhdp.model.settings import Settings

_SIMULATIONS = 1000
_MOST_WORK = 1_000_000  # units, over all simulations
_TAILS = np.array([0.05, 0.95])


@dataclass(frozen=True)
class Spans:
    """Stretches that hold nine tenths, in the input's units."""

    within: tuple[float, float]  # of the values in a cluster at the overall level
    levels: tuple[float, float]  # of the clusters' levels


def cluster_counts(settings: Settings, group: Integers) -> tuple[Integers, Integers]:
    """The numbers of fine and of coarse clusters in simulations of the prior."""
    rng, sizes, prior = np.random.default_rng(0), np.bincount(group), settings.prior
    fine, coarse = [], []
    for _ in range(int(np.clip(_MOST_WORK // len(group), 50, _SIMULATIONS))):
        alpha0, alpha1, alpha2 = (_drawn(alpha, rng) for alpha in (prior.alpha0, prior.alpha1, prior.alpha2))
        crowds = _restaurant_crowds(sizes, alpha2, rng) if settings.traits.clusters_coarse else sizes
        if settings.method == "ndp":
            fine.append(_tables(crowds, alpha0, rng))
        else:
            tables = len(group) if settings.method == "dp" else _tables(crowds, alpha1, rng)
            fine.append(_tables(np.array([tables]), alpha0, rng))
        coarse.append(len(crowds))
    return np.array(fine), np.array(coarse)


def typical_sigma(prior: Prior) -> float:
    """The root of σ²'s prior mean, or of its scale where the shape leaves it no useful mean."""
    return float(np.sqrt(prior.sigma2_scale / _divisor(prior.sigma2_shape)))


def scale_for(sigma: float, shape: float) -> float:
    """The ``sigma2_scale`` that gives this ``typical_sigma``."""
    return sigma**2 * _divisor(shape)


def in_own_units(sigma: float, observations: Observations) -> float:
    """A standard deviation on the model's scale, as it looks at the data's average."""
    transform = observations.transform
    middle, step = transform.forward(observations.y).mean(), sigma * observations.spread
    return float(transform.back(middle + step) - transform.back(middle - step)) / 2


def spans(prior: Prior, observations: Observations) -> Spans:
    if observations.exposure is not None:
        shape, overall = prior.count_spread**-2, observations.seen.sum() / observations.exposure.sum()
        level = np.minimum(special.betaincinv(*observations.count_shapes(prior), _TAILS), 1 - 1e-15)
        within = overall * special.gammaincinv(shape, _TAILS) / shape
        return Spans(_ends(within), _ends(observations.count_scale(prior) * level / (1 - level)))
    transform, steps = (
        observations.transform,
        special.ndtri(_TAILS) * typical_sigma(prior) * observations.spread,
    )
    with np.errstate(over="ignore"):
        within = transform.back(transform.forward(observations.y).mean() + steps)
        return Spans(_ends(within), _ends(transform.back(observations.centre + steps / np.sqrt(prior.k0))))


def _ends(values: Floats) -> tuple[float, float]:
    return float(values[0]), float(values[1])


def _divisor(shape: float) -> float:
    return max(shape - 1, 1.0)


def _drawn(alpha: float | TruncatedNormal, rng: Random) -> float:
    if not isinstance(alpha, TruncatedNormal):
        return alpha
    while (value := rng.normal(alpha.mean, alpha.sd)) <= 0:
        pass
    return value


def _tables(crowds: Integers, alpha: float, rng: Random) -> int:
    """How many tables these crowds open in all, each in a restaurant of its own."""
    before = np.arange(crowds.sum()) - np.repeat(np.cumsum(crowds) - crowds, crowds)
    return int(np.sum(rng.random(len(before)) * (before + alpha) >= before))


def _restaurant_crowds(sizes: Integers, alpha: float, rng: Random) -> Integers:
    """Each group joins a random earlier one or founds a restaurant. Following the links finds its founder."""
    before = np.arange(len(sizes))
    founder = np.minimum((rng.random(len(sizes)) * (before + alpha)).astype(int), before)
    while (founder != founder[founder]).any():
        founder = founder[founder]
    crowds = np.bincount(founder, sizes).astype(int)
    return crowds[crowds > 0]
