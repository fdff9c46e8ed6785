"""Geweke's (2004) joint test.

Drawing new data from the state after every sweep leaves the prior invariant if the sweep is exact. The
chain's statistics are compared with those of a plain simulation of the prior, written apart from the sampler.
"""

from dataclasses import replace

import numpy as np
from arviz_stats.base import array_stats
from scipy import stats

import nhdp


def _alpha(prior, rng):
    if not isinstance(prior, nhdp.TruncatedNormal):
        return prior
    while (alpha := rng.normal(prior.mean, prior.sd)) <= 0:
        pass
    return alpha


def _seat(customers, alpha, rng):
    labels = []
    tables = 0
    for before, uniform in enumerate(rng.random(customers)):
        beside = int(uniform * (before + alpha))
        labels.append(labels[beside] if beside < before else tables)
        tables += beside >= before
    return np.array(labels)


def draw_from_prior(parent, prior, rng):
    alphas = [_alpha(alpha, rng) for alpha in (prior.alpha0, prior.alpha1, prior.alpha2)]
    coarse = _seat(parent.max() + 1, alphas[2], rng)
    table = np.zeros(len(parent), int)
    tables = 0
    for restaurant in range(coarse.max() + 1):
        inside = coarse[parent] == restaurant
        table[inside] = tables + _seat(inside.sum(), alphas[1], rng)
        tables = table[inside].max() + 1
    return (
        _seat(tables, alphas[0], rng)[table],
        coarse,
        [prior.sigma2_scale / rng.gamma(prior.sigma2_shape), *alphas],
    )


def statistics(fine, coarse, parameters, parent):
    fine_sizes = np.bincount(fine)
    coarse_sizes = np.bincount(coarse)
    cells = np.count_nonzero(np.bincount(coarse[parent].astype(int) * len(fine_sizes) + fine))
    evenness = [(sizes @ sizes) / sizes.sum() ** 2 for sizes in (fine_sizes, coarse_sizes)]
    return [len(fine_sizes), len(coarse_sizes), cells, *evenness, fine[0] == fine[1], *np.log(parameters)]


def normal_data(fine, sigma2, prior, rng):
    levels = rng.normal(0, np.sqrt(sigma2 / prior.k0), fine.max() + 1)
    return rng.normal(levels[fine], np.sqrt(sigma2))


def z_scores(chain, prior, steps, redraw, has_sigma2=True):
    """``redraw(fine, parameters, rng)`` puts new data into the chain's problem, in the kernels' order."""
    sizes = np.diff(chain.problem.data.group_starts)
    rng = np.random.default_rng(0)
    parent = np.repeat(np.arange(len(sizes)), sizes)
    direct = np.array(
        [statistics(*draw_from_prior(parent, prior, rng), parent) for _ in range(steps // 4)], float
    )
    walked = []
    for _ in range(steps):
        state = chain.state
        redraw(state.dish_of_unit, state.parameters, rng)
        chain.problem = replace(chain.problem)  # which lays the new data out afresh
        if chain.hamiltonian.steps:
            chain.hamiltonian = chain.hamiltonian._replace(kinds=chain.problem.kinds)
        chain.draw(1, thin=1)
        state = chain.state
        walked.append(statistics(state.dish_of_unit, state.restaurant_of_group, state.parameters, parent))
    walked = np.array(walked[steps // 20 :], float).T
    varying = direct.std(axis=0) > 1e-9
    varying[-4] &= has_sigma2
    effective = np.array(
        [
            array_stats.ess(row.reshape(2, -1), chain_axis=0, draw_axis=1, method="mean")
            for row in walked[varying]
        ]
    )
    assert effective.min() > 100, "the chain is too slow for the test to mean anything"
    error = direct.std(axis=0)[varying] * np.sqrt(1 / effective + 1 / len(direct))
    return (walked.mean(axis=1) - direct.mean(axis=0))[varying] / error


LARGEST_Z = stats.norm.isf(0.001 / 20)  # one false alarm in a thousand, over ten statistics
