"""What the moves read and what they change."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nhdp.errors import InputError
from nhdp.model.kernels.jit import helper

Floats: TypeAlias = NDArray[np.floating]
Integers: TypeAlias = NDArray[np.integer]
Random: TypeAlias = np.random.Generator

# Positions in State.parameters.
SIGMA2 = 0  # the variance within a dish
ALPHA0 = 1  # the concentration of tables over dishes
ALPHA1 = 2  # of units over tables
ALPHA2 = 3  # of groups over restaurants

MOST_CLUSTERS = 2000  # at a level: time and memory grow with the product of the two counts
_TOO_MANY = (
    f"These settings make more than {MOST_CLUSTERS:,} clusters, which is too many to fit or to read. "
    "Lower the concentrations (alpha0, alpha1, alpha2), or raise the spread (sigma2_scale or count_spread)."
)


class Concentration(NamedTuple):
    """A concentration's prior: a normal cut at zero, or a fixed value if ``sd`` is 0."""

    mean: float
    sd: float


class Hyperparameters(NamedTuple):
    """The prior, as the kernels read it. It also says which likelihood is in use."""

    alpha0: Concentration
    alpha1: Concentration
    alpha2: Concentration
    k0: float
    sigma2_shape: float
    sigma2_scale: float
    count_shapes: tuple[float, float] = (0.0, 0.0)  # of the count model's beta prior; otherwise zeros
    is_measured: bool = False  # whether the units' sizes are the known precisions of normal values


class Data(NamedTuple):
    """The observations. Fine units are sorted by their coarse unit, here called a group.

    Groups are sorted by falling size, so that neighbours fill SIMD vectors evenly.
    """

    y: Floats
    group_starts: Integers  # group g holds units group_starts[g] to group_starts[g + 1]
    sizes: Floats  # what each unit weighs: 1, or a count's gamma shape, or a measured value's precision


class State(NamedTuple):
    """One point of the chain. Labels run from 0 with none unused."""

    dish_of_unit: Integers
    restaurant_of_group: Integers
    dish_weights: Floats  # β: one for each dish, and last the share of all unused dishes
    parameters: Floats  # σ², α0, α1, α2


@helper
def label_count(labels: Integers) -> int:
    """The highest label plus one, which is the number of clusters if none is unused."""
    highest = 0
    for index in range(len(labels)):
        highest = max(highest, labels[index])
    return highest + 1


@helper
def refuse_too_many(clusters: int) -> None:
    if clusters > MOST_CLUSTERS:
        raise InputError(_TOO_MANY)


@helper
def close_gaps(labels: Integers, slots: int) -> int:
    """Renumber labels below ``slots`` so that none is unused. Returns how many there are."""
    renumbered = np.zeros(slots, np.int32)
    count = 0
    for index in range(len(labels)):
        if renumbered[labels[index]] == 0:
            count += 1
            renumbered[labels[index]] = count
        labels[index] = renumbered[labels[index]] - 1
    return count


@helper
def count_cells(data: Data, state: State, restaurants: int) -> Integers:
    """How many units eat each dish in each restaurant, as (restaurant, dish)."""
    starts = data.group_starts
    dish_of_unit = state.dish_of_unit
    cells = np.zeros((restaurants, len(state.dish_weights) - 1), np.int32)
    for group, restaurant in enumerate(state.restaurant_of_group):
        for unit in range(np.uint32(starts[group]), np.uint32(starts[group + 1])):
            cells[np.uint32(restaurant), np.uint32(dish_of_unit[unit])] += 1
    return cells
