"""Greedy descent on the expected variation of information (VI) between a partition and the draws.

With f(n) = n·log₂ n, n·VI = Σ f(cluster sizes) + Σ f(draw's cluster sizes) − 2·Σ f(overlaps). A *block*
is one cluster of one draw. The cost is units × draws, and no unit × unit matrix is made.
"""

from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, kernel, widened
from nhdp.model.kernels.numerics.simd import WIDTH, broadcast, load, store
from nhdp.model.kernels.numerics.simd_math import rows_for, zero_vectors
from nhdp.model.kernels.state import Floats, Integers

UNPLACED = -1  # the label of a unit that has no cluster yet
_MOST_PASSES = 50  # over all units
_ROUNDING = 1e-4  # a smaller gain for each draw may be float32's error


class Blocks(NamedTuple):
    """The clusters of all the draws, numbered in one run."""

    of_unit: Integers  # (unit, draw)
    total: int
    xlogx: Floats  # f(0) to f(units + 1)


class _Tally(NamedTuple):
    sizes: Integers
    overlaps: Integers  # (cluster, block)
    gains: Floats  # f(overlap + 1) − f(overlap), as (cluster // 16, block, cluster % 16)
    steps: Floats  # f(n + 1) − f(n)


@kernel
def descend(blocks: Blocks, labels: Integers, order: Integers, slots: int, most: int) -> float:
    """Place the unplaced units, then move single units while that helps, using up to ``slots`` clusters.

    No label reaches ``most``, which the given ones must be below too.
    Returns the part of n·VI that depends on the labels.
    """
    draws = blocks.of_unit.shape[1]
    xlogx = blocks.xlogx
    steps = np.zeros(len(xlogx), np.float32)
    for size in range(len(xlogx) - 1):
        steps[size] = xlogx[size + 1] - xlogx[size]
    sizes = np.zeros(slots, np.int32)
    overlaps = np.zeros((slots, blocks.total), np.int32)
    tally = _Tally(sizes, overlaps, zero_vectors(rows_for(slots) * blocks.total), steps)
    used = 0
    for unit, label in enumerate(labels):
        if label != UNPLACED:
            used = max(used, label + 1)
            sizes[label] += 1
            for block in blocks.of_unit[unit]:
                overlaps[label, block] += 1
    for label in range(used):
        for block in range(blocks.total):
            lane = (label // WIDTH * blocks.total + block) * WIDTH + label % WIDTH
            tally.gains[lane] = steps[overlaps[label, block]]

    shared = zero_vectors(rows_for(slots))
    for done in range(_MOST_PASSES):
        moved = done == 0
        for unit in order:
            present = int(labels[unit])
            own_blocks = blocks.of_unit[unit]
            if done == 0 and present != UNPLACED:
                continue
            candidates = min(used + 1, slots, most)
            for row in range(rows_for(candidates)):
                summed = broadcast(0)
                for block in own_blocks:
                    summed += load(tally.gains, row * blocks.total + block)
                store(shared, row, summed)
            best = present
            least = np.inf
            if present != UNPLACED:
                staying = 0.0
                for block in own_blocks:
                    staying += steps[overlaps[present, block] - 1]
                least = steps[sizes[present] - 1] - 2 * staying / draws - _ROUNDING
            for label in range(candidates):
                cost = steps[sizes[label]] - 2 * shared[label] / draws
                if cost < least and label != present:
                    best = label
                    least = cost
            if best != present:
                if present != UNPLACED:
                    _shift(tally, own_blocks, present, widened(-1))
                _shift(tally, own_blocks, best, widened(1))
                labels[unit] = best
                used = max(used, best + 1)
                moved = True
        if not moved:
            break

    loss = 0.0
    for label in range(used):
        loss += xlogx[sizes[label]]
        for overlap in overlaps[label]:
            loss -= 2 * xlogx[overlap] / draws
    return loss


@helper
def _shift(tally: _Tally, own_blocks: Integers, label: int, change: int) -> None:
    """Add a unit to a cluster, or with a ``change`` of -1 take it out."""
    overlaps = tally.overlaps[label]
    gains = tally.gains
    steps = tally.steps
    first = label // WIDTH * len(overlaps) * WIDTH + label % WIDTH
    tally.sizes[label] += change
    for block in own_blocks:
        overlaps[block] += change
        gains[first + block * WIDTH] = steps[overlaps[block]]
