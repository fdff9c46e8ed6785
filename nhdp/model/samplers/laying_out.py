"""Putting the observations into SIMD vectors, and sorting the units into kinds."""

import numpy as np

from nhdp.model.kernels.layout import Kinds, Layout
from nhdp.model.kernels.numerics.simd import WIDTH
from nhdp.model.kernels.state import Data, Floats, Integers

_NO_COUNT = 0.3  # gives a count of zero a level
_SHAPE_MATTERS_LESS = 2.25  # a squared gap in log information, than one in level
_NEIGHBOURS = 40  # a level's typical information is that of one in so many units, on either side


def lay_out(data: Data) -> Layout:
    """Give each group a lane, in blocks of sixteen."""
    sizes = np.diff(data.group_starts)
    groups = np.arange(len(sizes))
    row_starts = np.append(0, np.cumsum(sizes[::WIDTH]))
    first_lanes = (row_starts[groups // WIDTH] - data.group_starts[:-1]) * WIDTH + groups % WIDTH
    lanes = np.repeat(first_lanes, sizes) + np.arange(len(data.y)) * WIDTH
    y, weights, present = (_in_vectors(each, lanes) for each in (data.y, data.sizes, 1))
    return Layout(row_starts.astype(np.int32), y, weights, present, lanes.astype(np.uint32))


def sort_into_kinds(data: Data, of_counts: bool, most: int | None = None) -> Kinds:
    """Bin the units for the surrogate likelihood.

    The kinds whose likelihoods differ most within them are halved, until there are ``most``.
    """
    level = data.y / data.sizes
    information = data.sizes
    if of_counts:
        counts = data.y + _NO_COUNT
        level = np.log(counts / data.sizes)
        information = counts * data.sizes / (counts + data.sizes)
    most = most or _usual_kinds(len(level), of_counts)
    kind = np.zeros(len(level), np.intp)
    units = np.array([len(level)])
    axes = (level, np.log(information))
    while len(units) < most:
        gaps = np.array([axis - (np.bincount(kind, axis) / units)[kind] for axis in axes])
        losses = np.array(
            [
                np.bincount(kind, gaps[0] ** 2 * information),
                np.bincount(kind, gaps[1] ** 2) / _SHAPE_MATTERS_LESS,
            ]
        )
        worst = np.argsort(-losses.max(axis=0))[: min(len(units) // 3 + 1, most - len(units))]
        leaving = np.isin(kind, worst) & (np.choose(losses.argmax(axis=0)[kind], gaps) > 1e-9)
        halved = 2 * kind + leaving
        is_used = np.bincount(halved) > 0
        if is_used.sum() == len(units):
            break
        kind = (np.cumsum(is_used) - 1)[halved]
        units = np.bincount(kind)
    order = np.argsort(np.bincount(kind, level) / units)
    means = ((np.bincount(kind, each) / units)[order] for each in (data.y, data.sizes))
    y, sizes = (np.pad(each, (0, -len(each) % WIDTH), "edge").astype(np.float32) for each in means)
    return Kinds(np.argsort(order)[kind].astype(np.uint32), y, sizes, _typical(information, level))


def _usual_kinds(units: int, of_counts: bool) -> int:
    # Counts differ in their information too, so they need more kinds. Measured values hardly do.
    if of_counts:
        return int(np.clip(units / 10, 320, 3200))
    return int(np.clip(2.6 * units**0.5, 64, 1024))


def _typical(information: Floats, level: Floats) -> Floats:
    """For each unit, the mean information of those nearest to it in level."""
    so_far = np.append(0, np.cumsum(information[np.argsort(level)]))
    reach = len(level) // _NEIGHBOURS + 1
    middle = np.argsort(np.argsort(level))
    start = np.maximum(middle - reach, 0)
    end = np.minimum(middle + reach, len(level))
    return (so_far[end] - so_far[start]) / (end - start)


def _in_vectors(values: Floats | int, lanes: Integers) -> Floats:
    laid_out = np.zeros((lanes.max() // WIDTH + 1) * WIDTH, np.float32)
    laid_out[lanes] = values
    return laid_out
