"""From many drawn partitions to one."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.kernels.numerics.simd import WIDTH
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.kernels.vi_search import UNPLACED, Blocks, descend

_MOST_OVERLAPS = 250_000_000  # clusters × the clusters of all draws, at 8 bytes each
_REBUILDING_WORK = 100_000_000  # labels looked at: with hundreds of clusters, tiny gains never run out
_MOST_REBUILT = 12  # clusters that one round of the search takes apart


def best_partition(
    draws: ArrayLike, *, max_clusters: int | None = None, starts: int = 16, seed: int = 0
) -> Integers:
    """The labels of least expected variation of information (Wade and Ghahramani 2018).

    draws: labels, as (draw, unit) or (chain, draw, unit).
    max_clusters: if given, only partitions of at most so many clusters are searched.
    starts: how many starting points the search has.
    seed: of the search's random choices.

    Labels are numbered from 0 by first appearance. The search is that of SALSO (Dahl, Johnson and Müller
    2022): greedy descents, and then taking clusters apart and placing their units again.

    Example:
        nhdp.best_partition([[0, 0, 1, 1], [5, 5, 2, 2], [0, 0, 0, 1]])  # array([0, 0, 1, 1])
    """
    drawn = as_draws(draws)
    blocks = _blocks(drawn)
    rng = np.random.default_rng(seed)
    units = drawn.shape[1]
    if max_clusters is not None and not (isinstance(max_clusters, Integral) and max_clusters >= 1):
        raise InputError(f"max_clusters is {max_clusters!r}. Give a whole number from 1, or None.")
    most = int(min(max_clusters or units + 1, units + 1))

    def settle(start: Integers) -> tuple[float, Integers]:
        return _settled(blocks, _capped(start, most, rng), most, rng)

    points: list[Integers] = [np.zeros(units, np.int32)]
    for start in range(starts):
        points.append(renumbered(drawn[rng.integers(len(drawn))]) if start % 2 else np.full(units, UNPLACED))
    least, best = min(map(settle, points), key=lambda found: found[0])

    work = 0
    starts_left = _rebuilds(best, drawn, rng)
    while starts_left and work < _REBUILDING_WORK:
        loss, labels = settle(starts_left.pop())
        work += drawn.size * (labels.max() // WIDTH + 1)
        if loss < least - 1e-6:
            least = loss
            best = labels
            starts_left = _rebuilds(labels, drawn, rng)
    return best.astype(np.int64)


def refined(labels: Integers, draws: ArrayLike) -> Integers:
    """The partition that moving single units leads to, while that lowers the expected VI."""
    blocks = _blocks(as_draws(draws))
    rng = np.random.default_rng(0)
    return _settled(blocks, labels.astype(np.int32), len(labels) + 1, rng)[1].astype(np.int64)


def variation_of_information(labels: ArrayLike, draws: ArrayLike) -> Floats:
    """The distance in bits from one partition to each of the draws."""
    first = renumbered(np.asarray(labels)).astype(np.int64)
    clusters = first.max() + 1
    own = entropy(first)
    drawn = (renumbered(draw).astype(np.int64) for draw in as_draws(draws))
    return np.array([max(2 * entropy(draw * clusters + first) - own - entropy(draw), 0.0) for draw in drawn])


def entropy(labels: Integers) -> float:
    """The entropy of the clusters' sizes, in bits."""
    shares = np.bincount(labels) / len(labels)
    shares = shares[shares > 0]
    return float(-shares @ np.log2(shares))


def together(draws: ArrayLike) -> Floats:
    """The share of draws in which each pair of units is in one cluster. Meant for a few hundred units."""
    drawn = np.ascontiguousarray(as_draws(draws).T)
    return np.array([(drawn == unit).mean(axis=1) for unit in drawn])


def renumbered(labels: np.ndarray) -> Integers:
    """The same partition, numbered from 0 by first appearance."""
    _, first_seen, codes = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_seen)).astype(np.int32)[codes]


def as_draws(draws: ArrayLike) -> np.ndarray:
    """Checked labels as (draw, unit), with any chains laid end to end."""
    drawn = np.asarray(draws)
    if drawn.ndim == 0 or drawn.size == 0:
        raise InputError("There are no draws. Give an array of labels with a row for each draw.")
    if drawn.dtype.kind == "f" and not np.isfinite(drawn).all():
        raise InputError("The draws hold a missing label. Give every unit a label in every draw.")
    return drawn.reshape(-1, drawn.shape[-1])


def _blocks(drawn: np.ndarray) -> Blocks:
    of_unit = np.empty(drawn.shape, np.int32)
    total = 0
    for row, draw in zip(of_unit, drawn, strict=True):
        small = draw.dtype.kind in "iu" and draw.min() >= 0 and draw.max() < len(draw)
        row[:] = draw if small else renumbered(draw)
        row += total
        total = int(row.max()) + 1
    sizes = np.arange(drawn.shape[1] + 2)
    return Blocks(np.ascontiguousarray(of_unit.T), total, sizes * np.log2(np.maximum(sizes, 1)))


def _settled(blocks: Blocks, labels: Integers, most: int, rng: np.random.Generator) -> tuple[float, Integers]:
    """Descend from these labels, with more room whenever it runs out. Returns the loss and the labels."""
    order = rng.permutation(len(labels)).astype(np.int32)
    while True:
        slots = (labels.max() + 1) // WIDTH * WIDTH + WIDTH
        if slots * blocks.total > _MOST_OVERLAPS:
            raise InputError(
                "The draws have too many clusters to search in 2 GB of memory. Give fewer draws."
            )
        loss = descend(blocks, labels, order, int(slots), most)
        labels = renumbered(labels)
        if labels.max() + 1 < slots:
            return loss, labels


def _capped(start: Integers, most: int, rng: np.random.Generator) -> Integers:
    """The labels with at most ``most`` clusters. The rest, likelier the small ones, become unplaced."""
    labels = start.astype(np.int32)
    if labels.max() < most:
        return labels
    sizes = np.bincount(labels[labels != UNPLACED])
    kept = np.argsort(-sizes * rng.exponential(size=len(sizes)), kind="stable")[:most]
    numbers = np.full(len(sizes) + 1, UNPLACED, np.int32)  # the last is for those that were unplaced
    numbers[kept] = np.arange(most)
    return numbers[labels]


def _rebuilds(labels: Integers, drawn: np.ndarray, rng: np.random.Generator) -> list[Integers]:
    """Starting points that single moves can't reach: a cluster emptied, merged, or split as a draw does."""
    sizes = np.bincount(labels)
    starts = []
    for cluster in np.argsort(-sizes, kind="stable")[:_MOST_REBUILT]:
        inside = labels == cluster
        draw = drawn[rng.integers(len(drawn))]
        starts.append(np.where(inside, UNPLACED, labels))
        companions = labels[(draw == draw[rng.choice(np.flatnonzero(inside))]) & ~inside]
        if len(companions):
            starts.append(np.where(inside, np.bincount(companions).argmax(), labels))
        if sizes[cluster] > 1:
            leaving = inside & (draw == draw[rng.choice(np.flatnonzero(inside))])
            starts.append(np.where(leaving, len(sizes), labels))
    return starts
