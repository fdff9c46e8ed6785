"""A few clusters that can be read: ranges of density, cut only where the draws bear it out.

Units are put in order of their estimates, and cut into the ranges that lose the least. The loss is squared
distance on the square-root scale, which is nearly Poisson deviance, so the detail goes to the busy end.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.summaries.clustering import evenly_spaced

_DRAWS = 200  # that a cut is judged on, at most
_MOST_VALUES = 1_000_000  # draws × units, so that a large map uses fewer draws
_MOST_PLACES = 600  # that are tried for a cut
_SPARE = 2  # ranges more than are wanted to start from, since some will be merged
_LEAST_CERTAINTY = 0.5  # of a cluster's units, on average
_QUIET = 0.5  # of the median estimate, below which all count as equal
_UNITS_EACH = 4  # in a range, on average and at least
_FEWEST = 3  # units in any range but the top one
_FEW = 5  # units, below which a range is small
_FEW_SHARE = 0.02  # of all units, below which it is small too
_SURE_OF_FEW = 0.8  # the certainty that a small range needs
_SURE_OF_TOP_FEW = 0.6  # or if it is the top one
# A step is the chance that a unit lies above one of the cluster below, less the chance that it lies under.
_STEP_OF_LEVELS = 1 / 3  # that tells two ranges apart, in their drawn clusters' levels
_STEP_OF_DENSITIES = 0.8  # that does so in their true densities
_LEAST_RATIO = 1.4  # between the means of two ranges that the drawn clusterings don't tell apart


def readable_partition(
    estimate: Floats, densities: Floats, levels: Floats, most: int
) -> tuple[Integers, Floats]:
    """Labels by rising estimate, and each unit's chance of lying in each range, as (unit, cluster).

    ``densities`` are draws of the true densities, and ``levels`` of the mean of each unit's cluster. Both are
    (draw, unit).
    """
    order = np.argsort(estimate, kind="stable")
    most = min(most, max(len(order) // _UNITS_EACH, 3))
    wanted = int(np.clip(_MOST_VALUES // len(order), 30, _DRAWS))
    judge = _Judge(estimate[order], *(evenly_spaced(each, wanted)[:, order] for each in (densities, levels)))
    starts = best_cuts(judge.scaled, _places(judge.scaled), most + _SPARE)
    edges = max((judge.pruned(tuple(start), most) for start in starts), key=judge.gain)
    limits = [judge.limit(edge) for edge in edges]
    chances = [((low <= densities) & (densities < high)).mean(axis=0) for low, high in pairwise(limits)]
    return np.searchsorted(edges, np.argsort(order), side="right") - 1, np.column_stack(chances)


def drawn_levels(draws: Integers, values: Floats, owner: Integers) -> Floats:
    """In some of the draws, the mean of the fine ``values`` in each unit's cluster."""
    sums = np.bincount(owner, values)
    sizes = np.bincount(owner)
    drawn = evenly_spaced(draws, _DRAWS).astype(np.intp)
    return np.array([np.bincount(draw, sums)[draw] / np.bincount(draw, sizes)[draw] for draw in drawn])


def best_cuts(values: Floats, places: Integers, most: int) -> list[Integers]:
    """For 1 to ``most`` ranges, the edges that leave the least sum of squares (Fisher 1958).

    ``places`` are the positions that an edge may have, from 0 to the number of values.
    """
    sums = np.append(0, np.cumsum(values - values.mean()))[places]
    lengths = places - places[:, None]
    gains = np.where(lengths > 0, (sums - sums[:, None]) ** 2 / np.maximum(lengths, 1), -np.inf)
    best = gains[0]
    paths = [[0, end] for end in range(len(places))]
    found = [places[paths[-1]]]
    for _ in range(min(most, len(places) - 1) - 1):
        totals = best[:, None] + gains
        best = totals.max(axis=0)
        paths = [[*paths[start], end] for end, start in enumerate(totals.argmax(axis=0))]
        found.append(places[paths[-1]])
    return found


class _Judge:
    """Decides which cuts hold. Units are in rising order, and a range runs from one edge to the next."""

    def __init__(self, estimate: Floats, densities: Floats, levels: Floats) -> None:
        self.estimate = estimate
        self.densities = densities
        self.levels = levels
        # Nobody asks how quiet a quiet area is, so all that are far below the middle one count as alike.
        self.scaled = (
            np.sqrt(np.maximum(estimate, _QUIET * np.median(estimate))) if estimate[0] >= 0 else estimate
        )
        self._sums = np.append(0, np.cumsum(self.scaled - self.scaled.mean()))
        self._is_sure = cache(self._sure)
        self._differ = cache(self._different)

    def gain(self, edges: tuple[int, ...]) -> float:
        """The sum of squares that these ranges explain."""
        return float((np.diff(self._sums[list(edges)]) ** 2 / np.diff(edges)).sum())

    def limit(self, edge: int) -> float:
        """The density at an edge, half way between the estimates on its two sides."""
        if edge in (0, len(self.estimate)):
            return np.inf if edge else -np.inf
        return float(self.estimate[edge - 1 : edge + 1].mean())

    def pruned(self, edges: tuple[int, ...], most: int) -> tuple[int, ...]:
        """Without the cuts that don't hold. Of several, the one that gains least goes first."""
        while len(edges) > 2:
            cuts = range(1, len(edges) - 1)
            doubtful = [cut for cut in cuts if not self._holds(*edges[cut - 1 : cut + 2])]
            if not doubtful and len(edges) - 1 <= most:
                break
            edges = max((edges[:cut] + edges[cut + 1 :] for cut in doubtful or cuts), key=self.gain)
        # Where the drawn clusterings can't even tell the two ends apart, there is one level.
        has_levels = _step(self.levels[:, : edges[1]], self.levels[:, edges[-2] :]) >= _STEP_OF_LEVELS
        return edges if has_levels else (0, edges[-1])

    def _holds(self, start: int, cut: int, end: int) -> bool:
        return self._is_sure(start, cut) and self._is_sure(cut, end) and self._differ(start, cut, end)

    def _sure(self, start: int, end: int) -> bool:
        """Whether a range's units lie in it surely enough."""
        drawn = self.densities[:, start:end]
        units = len(self.estimate)
        if end < units and end - start < min(_FEWEST, units // 10):
            return False
        needed = _LEAST_CERTAINTY
        if end - start < max(_FEW, _FEW_SHARE * units):
            needed = _SURE_OF_TOP_FEW if end == units else _SURE_OF_FEW
        return bool(np.mean((self.limit(start) <= drawn) & (drawn < self.limit(end))) >= needed)

    def _different(self, start: int, cut: int, end: int) -> bool:
        """Whether two neighbouring ranges differ.

        A wide cluster can be cut too, if its own areas differ surely and by much.
        """
        if _step(self.levels[:, start:cut], self.levels[:, cut:end]) >= _STEP_OF_LEVELS:
            return True
        is_far = self.estimate[cut:end].mean() >= _LEAST_RATIO * self.estimate[start:cut].mean() >= 0
        return (
            is_far and _step(self.densities[:, start:cut], self.densities[:, cut:end]) >= _STEP_OF_DENSITIES
        )


def _places(ordered: Floats) -> Integers:
    """The positions that an edge may have, which are never between equal values.

    Among very many, they lie closest together at the top.
    """
    is_step = np.diff(ordered) > 1e-9 * np.abs(ordered[1:])
    places = np.concatenate([[0], np.flatnonzero(is_step) + 1, [len(ordered)]])
    if len(places) <= _MOST_PLACES:
        return places
    shares = 1 - np.linspace(0, 1, _MOST_PLACES) ** 2
    return places[np.unique(np.rint((len(places) - 1) * shares).astype(int))]


def _step(lower: Floats, upper: Floats) -> float:
    """The chance that a unit of ``upper`` lies above one of ``lower``, less that it lies below."""
    balance = sum(
        int((np.searchsorted(below, above) + np.searchsorted(below, above, "right") - len(below)).sum())
        for below, above in zip(np.sort(lower), np.sort(upper), strict=True)
    )
    return balance / (lower.shape[1] * upper.size)
