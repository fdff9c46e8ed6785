"""How many clusters a prior expects, before it sees the values."""

import numpy as np

from nhdp.model.kernels.state import Integers, Random
from nhdp.model.prior import TruncatedNormal
from nhdp.model.settings import Settings

_SIMULATIONS = 1000  # of the prior, at most
_MOST_WORK = 1_000_000  # units, over all simulations


def cluster_counts(settings: Settings, group: Integers) -> tuple[Integers, Integers]:
    """The numbers of fine and of coarse clusters in simulations of the prior."""
    rng = np.random.default_rng(0)
    sizes = np.bincount(group)
    prior = settings.prior
    fine = []
    coarse = []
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
    """The units in each restaurant, in one draw of a Chinese restaurant process over the groups.

    Each group joins a random earlier one or founds a restaurant. Following the links finds its founder.
    """
    before = np.arange(len(sizes))
    founder = np.minimum((rng.random(len(sizes)) * (before + alpha)).astype(int), before)
    while (founder != founder[founder]).any():
        founder = founder[founder]
    crowds = np.bincount(founder, sizes).astype(int)
    return crowds[crowds > 0]
