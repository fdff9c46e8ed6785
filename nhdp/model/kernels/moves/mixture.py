"""Gibbs move: draw the model as a finite mixture, in which the labels can be summed out.

Draw one unit of each dish as its *anchor*, which stays, so that no dish is born or dies and nothing is
truncated. That draw's chance, 1/n for a dish of n units, is the integral of exp(−t·n). So given a *tilt*
t ~ Exponential(n), the levels and each restaurant's weights, the other units are independent, with each
dish's weight scaled by exp(−t).

Restaurants are anchored by groups in the same way. The sixteen of least tilt, which tend to be the largest,
are *open*. The groups of any others are *held*, and stay where they are.

Given the labels, each part is drawn from its full conditional:

    t_k ~ Exponential(rate: dish k's units)                 a dish's tilt
    s_r ~ Exponential(rate: g_r)                            a restaurant's tilt
    u_r ~ Gamma(g_r, 1)                                     an open restaurant's mixture weight
    w_r ~ Dirichlet(n_r1 + α1·β_1, ..., α1·β_unused)        its shares of the dishes, kept as gamma draws
    σ², θ                                                   as the likelihood's ``draw_levels`` says
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.layout import Layout
from nhdp.model.kernels.likelihood import draw_levels, has_sizes
from nhdp.model.kernels.numerics.randomness import below, gamma, log_gamma_draws
from nhdp.model.kernels.numerics.simd import WIDTH, broadcast, larger, load, store
from nhdp.model.kernels.numerics.simd_math import exp, rows_for, zero_vectors
from nhdp.model.kernels.state import (
    ALPHA1,
    Data,
    Floats,
    Hyperparameters,
    Integers,
    Random,
    State,
    count_cells,
    label_count,
)

LEAST_SHARE = 1e-18  # so that its product with a fit is never a slow denormal


class Anchors(NamedTuple):
    """The unit or group that holds each cluster in being, and the cluster's tilt."""

    item: Integers  # of each label
    scales: Floats  # exp(−tilt), falling


class Mixture(NamedTuple):
    """All that the labels are independent given."""

    sized: bool  # whether units differ in size
    open: int  # how many restaurants are open, which are the first
    mixture_weights: Floats  # u of each open one, in place of the Chinese restaurant process
    weights: Floats  # for each sixteen restaurants, a row for each dish and one for all unused dishes
    levels: Floats  # a row for each dish, which starts with its two numbers
    dishes: Anchors
    restaurants: Anchors
    kept: Floats  # in the lane of each anchor unit, 1 + its dish


@helper
def draw_mixture(
    data: Data, layout: Layout, prior: Hyperparameters, state: State, may_open: bool, rng: Random
) -> Mixture:
    """Anchor the labels, which renumbers them, and draw σ², the levels and the weights given them."""
    dish_weights = state.dish_weights
    restaurants = label_count(state.restaurant_of_group)
    columns = len(dish_weights)
    dish_anchors = _anchor(state.dish_of_unit, dish_weights[:-1], rng)
    # With none open they need no order, which would be slow to find for the HDP's many.
    anchors = _anchor(state.restaurant_of_group, np.zeros(restaurants), rng) if may_open else dish_anchors

    cells = count_cells(data, state, restaurants)
    shapes = np.zeros(restaurants * columns)
    for restaurant in range(restaurants):
        for dish in range(columns):
            eaten = cells[restaurant, dish] if dish < columns - 1 else 0
            shapes[restaurant * columns + dish] = eaten + state.parameters[ALPHA1] * dish_weights[dish]
    logs = log_gamma_draws(shapes, rng)
    weights = zero_vectors(rows_for(restaurants) * columns)
    for restaurant in range(restaurants):
        for dish in range(columns):
            weights[cell_at(restaurant, dish, columns)] = logs[restaurant * columns + dish]
    for row in range(len(weights) // WIDTH):
        store(weights, row, exp(load(weights, row)))

    mixture_weights = zero_vectors(rows_for(restaurants))
    for restaurant in state.restaurant_of_group:
        mixture_weights[restaurant] += 1
    for restaurant in range(WIDTH):
        groups = float(mixture_weights[restaurant])
        mixture_weights[restaurant] = gamma(groups, rng) if restaurant < restaurants else 1
    levels = draw_levels(data, prior, state, rng)
    opened = min(restaurants, WIDTH) if may_open else 0
    kept = zero_vectors(len(layout.y) // WIDTH)
    for dish, unit in enumerate(dish_anchors.item):
        kept[layout.lane_of_unit[unit]] = 1 + dish
    return Mixture(has_sizes(prior), opened, mixture_weights, weights, levels, dish_anchors, anchors, kept)


@helper
def tilted_shares(weights: Floats, scales: Floats, dishes: int) -> Floats:
    """Each restaurant's weights over their total, times each dish's scale."""
    shares = zero_vectors(len(weights) // WIDTH)
    for first in range(0, len(weights) // WIDTH, dishes + 1):
        summed = broadcast(0)
        for row in range(first, first + dishes + 1):
            summed += load(weights, row)
        for dish in range(dishes):
            share = load(weights, first + dish) * (1 / summed) * scales[dish]
            store(shares, first + dish, larger(share, LEAST_SHARE))
    return shares


@inlined
def cell_at(restaurant: int, dish: int, columns: int) -> int:
    """The position of a restaurant's dish in ``Mixture.weights``."""
    return (restaurant // WIDTH * columns + dish) * WIDTH + restaurant % WIDTH


@helper
def _anchor(labels: Integers, of_label: Floats, rng: Random) -> Anchors:
    """Draw each cluster's tilt and anchor, and renumber the labels by rising tilt.

    ``of_label`` has a value for each label, and is reordered with them.
    """
    count = len(of_label)
    countdown = np.zeros(count, np.int32)
    renumbered = np.zeros(count, np.int32)
    anchors = np.zeros(count, np.int32)
    tilts = np.zeros(count)
    moved = np.zeros(count)
    scales = zero_vectors(rows_for(count))
    for label in labels:
        countdown[np.uint32(label)] += 1
    for label in range(count):
        tilt = rng.standard_exponential() / countdown[label]
        place = label  # an insertion sort, in which ``anchors`` holds the old labels for now
        while place and tilts[place - 1] > tilt:
            tilts[place] = tilts[place - 1]
            anchors[place] = anchors[place - 1]
            place = place - 1
        tilts[place] = tilt
        anchors[place] = label
        countdown[label] = below(int(countdown[label]), rng)  # how many members come before its anchor
    for place, label in enumerate(anchors):
        renumbered[label] = place
        moved[place] = of_label[label]
        scales[place] = math.exp(-tilts[place])
    for place in range(count):
        of_label[place] = moved[place]
    for item in range(len(labels)):
        old = np.uint32(labels[item])
        labels[item] = renumbered[old]
        if not countdown[old]:
            anchors[renumbered[old]] = item
        countdown[old] -= 1
    return Anchors(anchors, scales)
