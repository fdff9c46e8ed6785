"""Whole counts in place of shared ones, since a quarter in each of four areas points at their corner.

Each count goes to the whole number just below or just above it, and totals are kept. Plain rounding would
lose every report at a corner.
"""

import numpy as np
from scipy import sparse

from nhdp.model.kernels.state import Floats, Integers

_DIGITS = 6  # beyond which a fraction is only the error of adding thirds


def are_whole(counts: Floats) -> bool:
    return not _fractions(counts).any()


def whole_counts(counts: Floats, group: Integers, neighbours: Integers) -> Floats:
    """The fine units' counts made whole, so that each coarse unit's total is also within one of its own."""
    totals = np.bincount(group, counts).astype(float)
    # Fractions of one report lie in units that touch, so each patch of those keeps its own reports.
    both_have_fractions = (_fractions(counts)[neighbours] > 0).all(axis=1)
    pairs = group[neighbours[both_have_fractions]]
    links = sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(len(totals),) * 2)
    _, patch = sparse.csgraph.connected_components(links, directed=False)
    # A patch's total can have a fraction at the edge of a region, or where halves met in a whole unit.
    patch_totals = np.diff(_nearest(np.cumsum(np.bincount(patch, totals))), prepend=0)
    whole_totals = apportioned(totals, patch, patch_totals)
    return apportioned(counts, group, whole_totals)


def apportioned(counts: Floats, group: Integers, totals: Floats) -> Floats:
    """Whole counts that add up to each group's total. The largest remainders are rounded up."""
    fractions = _fractions(counts)
    floors = np.rint(counts - fractions)
    spare = totals - np.bincount(group, floors)
    order = np.lexsort((-fractions, group))
    place_in_group = np.empty(len(counts))
    place_in_group[order] = np.arange(len(counts)) - np.searchsorted(group[order], group[order])
    return floors + (place_in_group < spare[group])


def whole_over_time(counts: Floats, totals: Floats) -> Floats:
    """Counts by (unit, period) made whole, to add up to each unit's total. NaN stays NaN.

    The running sum is rounded, so any run of periods is near its own count too.
    """
    running = np.nancumsum(counts, axis=1)
    own_totals = running[:, -1:]
    scale = np.divide(totals[:, None], own_totals, out=np.zeros_like(own_totals), where=own_totals > 0)
    whole = np.diff(_nearest(running * scale), axis=1, prepend=0)
    return np.where(np.isnan(counts), np.nan, whole)


def _nearest(counts: np.ndarray) -> Floats:
    """Round to whole numbers.

    Halves always go up, so that adding a whole number never changes how a sum rounds.
    """
    return np.floor(counts.round(_DIGITS) + 0.5)


def _fractions(counts: Floats) -> Floats:
    return (counts.round(_DIGITS) % 1).round(_DIGITS)
