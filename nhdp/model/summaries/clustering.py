"""What the draws say: best partitions, and how sure they are."""

from dataclasses import dataclass

import numpy as np

from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.partitions import best_partition, refined

_MOST_DRAWS = 1000  # that a best partition is refined on
_SEARCHED_DRAWS = 200  # that it is first searched for on
_MOST_LABELS = 15_000_000  # fewer draws are used where there are very many units or clusters
_MOST_OVERLAPS = 2_000_000  # draws × clusters²
_FEWEST_DRAWS = 20  # however large the problem
_SEARCH_STARTS = 4  # starting points of the search


@dataclass(frozen=True)
class Clustering:
    """One level's best partition. Clusters are numbered from 0 by rising mean."""

    labels: Integers
    means: Floats  # of the fine units' values in each cluster, in the input's units
    membership: Floats  # (unit, cluster): the chance that the unit belongs to the cluster

    @property
    def certainty(self) -> Floats:
        """Each unit's chance of belonging to its own cluster."""
        return self.membership[np.arange(len(self.labels)), self.labels]


def summarize(draws: Integers, values: Floats, owner: Integers) -> Clustering:
    """Cluster one level. ``owner`` is the unit of that level that each fine value belongs to."""
    drawn = summary_draws(draws, len(values))
    labels = refined(best_partition(evenly_spaced(drawn, _SEARCHED_DRAWS), starts=_SEARCH_STARTS), drawn)
    return ranked(labels, membership(labels, drawn), values, owner)


def ranked(labels: Integers, chances: Floats, values: Floats, owner: Integers) -> Clustering:
    """A partition as a ``Clustering``, renumbered by rising mean."""
    means = cluster_means(labels, values, owner)
    order = np.argsort(means, kind="stable")
    return Clustering(np.argsort(order)[labels], means[order], chances[:, order])


def cluster_means(labels: Integers, values: Floats, owner: Integers) -> Floats:
    return np.bincount(labels[owner], values) / np.bincount(labels[owner])


def membership(labels: Integers, drawn: Integers) -> Floats:
    """Each unit's chance of belonging to each cluster of ``labels``, as (unit, cluster).

    In each draw, a cluster stands for the best partition's cluster that holds most of its units.
    """
    units = len(labels)
    clusters = int(labels.max()) + 1
    votes = np.zeros(units * clusters)
    first_cell = np.arange(units) * clusters
    for draw in drawn:
        cells = draw.astype(np.intp) * clusters + labels
        overlaps = np.bincount(cells, minlength=(int(draw.max()) + 1) * clusters).reshape(-1, clusters)
        votes[first_cell + overlaps.argmax(axis=1)[draw]] += 1
    return votes.reshape(units, clusters) / len(drawn)


def summary_draws(draws: Integers, fine_units: int) -> Integers:
    """As many evenly spaced draws as a summary can afford."""
    clusters = int(draws.max()) + 1
    most = min(_MOST_DRAWS, _MOST_LABELS // fine_units, _MOST_OVERLAPS // clusters**2)
    return evenly_spaced(draws, max(most, _FEWEST_DRAWS))


def evenly_spaced(draws: np.ndarray, most: int) -> np.ndarray:
    """At most so many rows of (chain, draw, unit), spread over all chains."""
    drawn = draws.reshape(-1, draws.shape[-1])
    return drawn[np.linspace(0, len(drawn) - 1, min(most, len(drawn))).astype(int)]
