"""Synthetic data with known clusters at both levels.

Each recipe first draws the coarse clusters and their mixes, so one random stream gives the same ones
whatever the number of fine units.
"""

from dataclasses import dataclass

import numpy as np

from nhdp.model.kernels.state import Floats, Integers, Random
from nhdp.model.summaries.partitions import renumbered

NOISE = 0.5  # σ, the standard deviation of a value about its cluster's mean
SPACING = 2.5  # between the means of neighbouring fine clusters
# The weights of the paper's six mixtures, from the table in its section S3.1.
MIXTURES = np.array(
    [
        [0, 0.6, 0.3, 0, 0.1, 0],
        [0.4, 0, 0.1, 0.1, 0.4, 0],
        [0.1, 0, 0, 0, 0.3, 0.6],
        [0, 0, 0.5, 0.5, 0, 0],
        [0.2, 0.2, 0, 0.2, 0.2, 0.2],
        [0, 0, 0, 1, 0, 0],
    ]
)
LEAST_DISTANCE = 0.8  # in total variation, between the mixes of two coarse clusters
_ATOMS = 1000  # where the global weights are cut off
_TRIES_A_MIX = 5  # candidates in a batch, for each mix that is wanted


@dataclass(frozen=True, eq=False)
class Partitions:
    """Clusters and means at both levels: the truth, or a method's answer. A method may lack a level."""

    fine_labels: Integers
    fine_means: Floats  # θ of each fine unit
    coarse_labels: Integers | None = None
    coarse_means: Floats | None = None  # φ of each coarse unit: the mean of its mix


@dataclass(frozen=True, eq=False)
class Synthetic:
    """A value and a parent for each fine unit, with the clusters that they were drawn from."""

    y: Floats
    parent: Integers
    truth: Partitions


def from_mixtures(coarse_units: int, fine_per_coarse: int, rng: Random) -> Synthetic:
    """A dataset in which each coarse unit takes one of six fixed mixtures of six normals."""
    coarse = rng.integers(len(MIXTURES), size=coarse_units)
    fine = _fine_clusters(MIXTURES[coarse], fine_per_coarse, rng)
    return _observed(fine, coarse, MIXTURES, _spaced(MIXTURES.shape[1]), rng)


def from_model(
    coarse_units: int, fine_per_coarse: int, alphas: tuple[float, float, float], rng: Random
) -> Synthetic:
    """A draw from the nHDP with concentrations α0, α1 and α2, with its clusters kept well apart."""
    alpha0, alpha1, alpha2 = alphas
    coarse_weights = stick_weights(alpha2, coarse_units, rng)
    coarse = renumbered(rng.choice(coarse_units, coarse_units, p=coarse_weights))
    mixes = distinct_mixes(int(coarse.max()) + 1, alpha0, alpha1, rng)
    fine = _fine_clusters(mixes[coarse], fine_per_coarse, rng)
    # As in the authors' scripts, means rise in order of first appearance, and an unused atom's is zero.
    used = list(dict.fromkeys(fine.tolist()))
    means = np.zeros(_ATOMS)
    means[used] = _spaced(len(used))
    return _observed(fine, coarse, mixes, means, rng)


def stick_weights(concentration: float, count: int, rng: Random) -> Floats:
    """Stick-breaking weights, of which the last takes what is left."""
    breaks = rng.beta(1, concentration, count - 1)
    return np.append(breaks, 1) * np.cumprod(np.append(1, 1 - breaks))


def distinct_mixes(count: int, alpha0: float, alpha1: float, rng: Random) -> Floats:
    """Draws from an HDP, each kept only if it is far from all that were kept before it."""
    mixes: list[Floats] = []
    while len(mixes) < count:
        # One heavy atom can rule out distant mixes, so the global weights are drawn anew for each batch,
        # as in the authors' scripts.
        weights = stick_weights(alpha0, _ATOMS, rng)
        for mix in rng.dirichlet(alpha1 * weights, _TRIES_A_MIX * count):
            if all(_total_variation(mix, kept) > LEAST_DISTANCE for kept in mixes):
                mixes.append(mix)
    return np.array(mixes[:count])


def _total_variation(one: Floats, other: Floats) -> float:
    return float(np.abs(one - other).sum() / 2)


def _spaced(count: int) -> Floats:
    """Cluster means at even steps, centred on zero."""
    return SPACING * (np.arange(count) - (count - 1) / 2)


def _fine_clusters(mix_of_coarse_unit: Floats, each: int, rng: Random) -> Integers:
    return np.concatenate([rng.choice(len(mix), each, p=mix) for mix in mix_of_coarse_unit])


def _observed(fine: Integers, coarse: Integers, mixes: Floats, means: Floats, rng: Random) -> Synthetic:
    parent = np.repeat(np.arange(len(coarse)), len(fine) // len(coarse))
    truth = Partitions(renumbered(fine), means[fine], renumbered(coarse), (mixes @ means)[coarse])
    return Synthetic(rng.normal(means[fine], NOISE), parent, truth)
