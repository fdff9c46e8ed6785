"""Finding the counts that are sums of others, whatever they are called."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

_ROUNDING = 0.01  # by which a total that is named so can differ from the sum of its parts
_EXACT = 0.001  # the same, for one that only its figures give away
_UNALIKE = 0.01  # the least by which its parts must differ in shape, or any three constants could be a sum


def adds_up(total: NDArray[np.float64], parts: NDArray[np.float64], within: float = _ROUNDING) -> bool:
    """Whether ``parts`` equals ``total`` throughout, to ``within`` a share of its sum."""
    return bool(total.any() and np.abs(total - parts).sum() <= within * total.sum())


def find_sums(counts: NDArray[np.float64]) -> dict[int, list[int]]:
    """Each row of ``counts`` that is the sum of two or more others in every column, with those others."""
    totals = counts.sum(axis=1)
    found = {}
    for row, whole in enumerate(counts):
        fits_inside = np.maximum(counts - whole, 0).sum(axis=1) <= _EXACT * totals[row]
        smaller = np.flatnonzero(fits_inside & (totals > 0) & (totals < totals[row]))
        if len(smaller) < 2 or totals[smaller].sum() < (1 - _EXACT) * totals[row]:
            continue
        if (parts := _parts_of(whole, counts[smaller])) is not None:
            found[row] = smaller[parts].tolist()
    return found


def _parts_of(whole: NDArray[np.float64], candidates: NDArray[np.float64]) -> NDArray[np.bool_] | None:
    """Which candidates add up to the whole, found by non-negative least squares, or None if none do."""
    if np.count_nonzero(whole) <= 2:
        return None
    weights, _ = optimize.nnls(candidates.T, whole, maxiter=50 * len(candidates))
    is_part = weights > 0.5
    if is_part.sum() < 2 or not adds_up(whole, candidates[is_part].sum(axis=0), _EXACT):
        return None
    largest = candidates[is_part][candidates[is_part].sum(axis=1).argmax()]
    is_in_proportion = adds_up(whole, largest * whole.sum() / largest.sum(), _UNALIKE)
    return None if is_in_proportion else is_part
