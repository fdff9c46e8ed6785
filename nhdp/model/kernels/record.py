"""Keeping a draw."""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.state import Floats, Integers, State, label_count

TRACE_NAMES = (
    "fine_count",
    "fine_entropy",
    "coarse_count",
    "coarse_entropy",
    "sigma2",
    "alpha0",
    "alpha1",
    "alpha2",
)
# Each is named after what it shares out between two clusters.
SPLIT_MERGE_MOVES = ("tables", "units", "groups", "seats", "handfuls")
BY_TABLES = SPLIT_MERGE_MOVES.index("tables")
BY_UNITS = SPLIT_MERGE_MOVES.index("units")
BY_GROUPS = SPLIT_MERGE_MOVES.index("groups")
BY_SEATS = SPLIT_MERGE_MOVES.index("seats")
BY_SUBSETS = SPLIT_MERGE_MOVES.index("handfuls")  # the subset split–merge's name in stored fits

# The last axis of a tally.
TRIED = 0
TAKEN = 1


class Draws(NamedTuple):
    """The kept draws of one chain, with a row for each."""

    fine: Integers
    coarse: Integers
    traces: Floats  # a column for each of TRACE_NAMES
    tallies: Integers  # since the draw before: (draw, split–merge move, merge or split, tried or taken)


@inlined
def count_try(tally: Integers, move: int, splitting: bool, outcome: int) -> None:
    """Count a split or a merge as TRIED or as TAKEN."""
    tally[move, int(splitting), outcome] += 1


@helper
def record(state: State, draws: Draws, row: int) -> None:
    """Copy the state's labels and statistics into a row of ``draws``."""
    traces = draws.traces[row]
    traces[0], traces[1] = _copy_labels(state.dish_of_unit, draws.fine[row])
    traces[2], traces[3] = _copy_labels(state.restaurant_of_group, draws.coarse[row])
    for index, parameter in enumerate(state.parameters):
        traces[4 + index] = parameter


@helper
def _copy_labels(labels: Integers, target: Integers) -> tuple[int, float]:
    """Copy the labels, and return the number of clusters and their entropy in bits."""
    sizes = np.zeros(label_count(labels), np.int32)
    for index, label in enumerate(labels):
        target[index] = label
        sizes[label] += 1
    # Added up as integers, so that the same sizes in another order tie exactly when they are ranked.
    entropy = 0
    for size in sizes:
        entropy += int(2.0**40 * size / len(labels) * math.log2(len(labels) / size))
    return len(sizes), entropy / 2.0**40
