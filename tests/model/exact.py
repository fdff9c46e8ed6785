"""The posterior of a tiny problem, by listing all partitions. It shares no code with the sampler."""

from functools import cache
from itertools import product
from math import factorial, prod

import numpy as np
from scipy import integrate, special, stats

import nhdp


def partitions(size):
    found = [()]
    for _ in range(size):
        found = [(*labels, new) for labels in found for new in range(max(labels, default=-1) + 2)]
    return [np.array(labels) for labels in found]


@cache
def stirling(customers, tables):
    if customers == 0 or tables == 0:
        return int(customers == tables)
    return stirling(customers - 1, tables - 1) + (customers - 1) * stirling(customers - 1, tables)


@cache
def urn(alpha, clusters, crowds):
    """The part of a Chinese restaurant process's probability that holds α, averaged over its prior."""

    def given(value):
        return value**clusters / prod(special.poch(value, crowd) for crowd in crowds)

    if not isinstance(alpha, nhdp.TruncatedNormal):
        return given(alpha)
    top = alpha.mean + 10 * alpha.sd
    return integrate.quad(lambda x: given(x) * np.exp(-0.5 * ((x - alpha.mean) / alpha.sd) ** 2), 0, top)[0]


def prior_weight(fine, coarse, parent, prior):
    cells = np.zeros((coarse.max() + 1, fine.max() + 1), int)
    np.add.at(cells, (coarse[parent], fine), 1)
    crowds = tuple(sorted(cells.sum(axis=1)))
    dishes = cells.nonzero()[1]
    eaten = cells[cells > 0]
    franchise = 0.0
    for tables in product(*(range(1, count + 1) for count in eaten)):
        ways = prod(map(stirling, eaten, tables)) * special.gamma(np.bincount(dishes, tables)).prod()
        total = sum(tables)
        franchise += ways * urn(prior.alpha1, total, crowds) * urn(prior.alpha0, fine.max() + 1, (total,))
    orders = prod(factorial(size - 1) for size in np.bincount(coarse))
    return franchise * orders * urn(prior.alpha2, coarse.max() + 1, (len(coarse),))


def normal_evidence(y, prior):
    """Given a partition: the likelihood, which is a multivariate t, and the means of θ and σ²."""

    def given(fine):
        shared = (fine[:, None] == fine) / prior.k0
        covariance = np.eye(len(y)) + shared
        shape = covariance * prior.sigma2_scale / prior.sigma2_shape
        solved = np.linalg.solve(covariance, y)
        sigma2 = (prior.sigma2_scale + y @ solved / 2) / (prior.sigma2_shape + len(y) / 2 - 1)
        likelihood = stats.multivariate_t(shape=shape, df=2 * prior.sigma2_shape).pdf(y)
        return likelihood, {"theta_mean": shared @ solved, "sigma2_mean": sigma2}

    return given


def partition_facts(fine, coarse):
    """Of one pair of partitions, or the mean over rows of draws."""
    facts = {}
    for level, labels in (("fine", fine), ("coarse", coarse)):
        drawn = labels.reshape(-1, labels.shape[-1])
        facts[f"{level}_together"] = (drawn[:, :, None] == drawn[:, None, :]).mean(axis=0)
        counts = (np.diff(np.sort(drawn).astype(int)) > 0).sum(axis=1)
        facts[f"{level}_cluster_count"] = np.bincount(counts, minlength=drawn.shape[1]) / len(drawn)
    return facts


def posterior(parent, prior, evidence):
    parent = np.array(parent)
    sums = {}
    total = 0.0
    for fine in partitions(len(parent)):
        likelihood, means = evidence(fine)
        for coarse in partitions(parent.max() + 1):
            weight = likelihood * prior_weight(fine, coarse, parent, prior)
            total += weight
            for name, value in (partition_facts(fine, coarse) | means).items():
                sums[name] = sums.get(name, 0) + weight * value
    return {name: value / total for name, value in sums.items()}


def prior_from(stored):
    return nhdp.Prior(
        **{
            name: nhdp.TruncatedNormal(**value) if isinstance(value, dict) else value
            for name, value in stored.items()
        }
    )


def largest_gap(found, expected):
    return max(np.abs(np.asarray(value) - expected[name]).max() for name, value in found.items())
