"""How far a method's answer is from the truth: the paper's four measures (section S3.3)."""

import math

import numpy as np

from nhdp.experiments.synthetic import Partitions
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.partitions import variation_of_information

MEASURES = {
    "fine_rmse": "Fine RMSE",
    "fine_vi": "Fine VI",
    "coarse_rmse": "Coarse RMSE",
    "coarse_vi": "Coarse VI",
}


def measure(answer: Partitions, truth: Partitions) -> dict[str, float]:
    """The four measures of an answer. VI is in bits, and those of a level that it lacks are NaN."""
    return {
        "fine_rmse": _rmse(answer.fine_means, truth.fine_means),
        "fine_vi": _vi(answer.fine_labels, truth.fine_labels),
        "coarse_rmse": _rmse(answer.coarse_means, truth.coarse_means),
        "coarse_vi": _vi(answer.coarse_labels, truth.coarse_labels),
    }


def coarse_estimates(y: Floats, parent: Integers, draws: Integers) -> Floats:
    """The paper's estimate of φ: the average of the coarse units in a unit's cluster, over the draws."""
    averages = np.bincount(parent, y) / np.bincount(parent)
    drawn = draws.reshape(-1, len(averages)).astype(np.intp)
    clusters = drawn + (drawn.max() + 1) * np.arange(len(drawn))[:, None]  # distinct between draws
    totals = np.bincount(clusters.ravel(), np.tile(averages, len(drawn)))
    sizes = np.bincount(clusters.ravel())
    return (totals[clusters] / sizes[clusters]).mean(axis=0)


def _rmse(estimates: Floats | None, truth: Floats | None) -> float:
    if estimates is None or truth is None:
        return math.nan
    return float(np.sqrt(np.mean((estimates - truth) ** 2)))


def _vi(labels: Integers | None, truth: Integers | None) -> float:
    if labels is None or truth is None:
        return math.nan
    return round(float(variation_of_information(truth, labels)[0]), 12)  # so that a perfect answer is 0


def matched(labels: Integers, truth: Integers) -> Integers:
    """The same clusters, renumbered to agree with the truth on as many units as possible.

    A cluster with no true partner gets a number above all of the truth's.
    """
    import pandas as pd  # here, since every command imports this file
    from scipy.optimize import linear_sum_assignment

    overlaps = pd.crosstab(labels, truth)
    rows, columns = linear_sum_assignment(overlaps.to_numpy(), maximize=True)
    overlapping = overlaps.to_numpy()[rows, columns] > 0
    numbers = np.full(labels.max() + 1, -1)
    numbers[overlaps.index[rows[overlapping]]] = overlaps.columns[columns[overlapping]]
    unmatched = numbers < 0
    numbers[unmatched] = truth.max() + 1 + np.arange(unmatched.sum())
    return numbers[labels]
