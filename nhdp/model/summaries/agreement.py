"""How two partitions of the same units differ. Both are numbered by rising mean."""

from dataclasses import dataclass

import numpy as np

from nhdp.model.kernels.state import Integers
from nhdp.model.summaries.partitions import variation_of_information


@dataclass(frozen=True, eq=False)
class Agreement:
    vi: float  # the variation of information, in bits
    rand: float  # the adjusted Rand index
    moves: Integers  # for each unit: 1 up, -1 down, 0 neither


def agreement(first: Integers, second: Integers) -> Agreement:
    from sklearn.metrics import adjusted_rand_score  # a second to import

    vi = float(variation_of_information(first, [second])[0])
    return Agreement(vi, float(adjusted_rand_score(first, second)), moves(first, second))


def moves(first: Integers, second: Integers) -> Integers:
    """Whether each unit moved up (1), down (-1) or neither (0) between two partitions.

    Cluster numbers can't be compared, since the counts differ, nor means, since the data may. So clusters
    are paired in order, to share the most units. A unit outside these pairs moved up if its new cluster
    stands higher among all units than its old one.
    """
    first, second = (np.unique(labels, return_inverse=True)[1] for labels in (first, second))
    shared = np.zeros((first.max() + 1, second.max() + 1), int)
    np.add.at(shared, (first, second), 1)
    old = shared.sum(axis=1)[:, None]
    new = shared.sum(axis=0)[None, :]
    rise = (2 * new.cumsum(axis=1) - new) - (2 * old.cumsum(axis=0) - old)  # of the middle rank, doubled
    direction = np.sign(rise)
    for pair in _best_pairs(np.where(np.abs(rise) < old + new, shared, 0)):  # only where the ranks overlap
        direction[pair] = 0
    return np.asarray(direction[first, second])


def _best_pairs(shared: Integers) -> list[tuple[int, int]]:
    """The pairs of clusters, rising on both sides, that share the most units. A dynamic programme."""
    most = np.zeros((shared.shape[0] + 1, shared.shape[1] + 1), int)
    for row, gains in enumerate(shared):
        most[row + 1, 1:] = np.maximum.accumulate(np.maximum(most[row, 1:], most[row, :-1] + gains))
    pairs = []
    row, column = shared.shape
    while row and column:
        if most[row, column] == most[row - 1, column]:
            row -= 1
        elif most[row, column] == most[row, column - 1]:
            column -= 1
        else:
            row -= 1
            column -= 1
            pairs.append((row, column))
    return pairs
