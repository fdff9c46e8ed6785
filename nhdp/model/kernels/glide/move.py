"""A trajectory, and the test that accepts it."""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.glide.dynamics import (
    EACH,
    HELD_SIZE,
    HELD_Y,
    LEAST,
    LEVEL,
    MOMENTUM,
    PULL,
    Particle,
    drift,
    kick,
    log_balance,
    settle_levels,
    tether,
)
from nhdp.model.kernels.glide.rough import expect, prepare
from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.label_block import Labels, draw_labels
from nhdp.model.kernels.lane_math import lane_rows
from nhdp.model.kernels.lanes import WIDTH
from nhdp.model.kernels.layout import Kinds, Layout
from nhdp.model.kernels.likelihood import (
    describe_level,
    level_from,
    likelihood_of,
    prior_information,
    unit_information,
)
from nhdp.model.kernels.mixture import LEAST_SHARE, Mixture, tilted_shares
from nhdp.model.kernels.state import ALPHA1, Data, Hyperparameters, Integers, Random, State

_LEAST_SCALE = 0.9  # of a dish that moves. Those of under ten units seldom have it, and need no help


class Pace(NamedTuple):
    kinds: Kinds
    steps: int  # 0 leaves the move out
    stride: float  # on average, in the spreads of ``dynamics``
    taken: Integers  # one number: how many trajectories were accepted


@helper
def glide(
    data: Data,
    layout: Layout,
    prior: Hyperparameters,
    state: State,
    start: Mixture,
    labels: Labels,
    pace: Pace,
    rng: Random,
) -> Labels:
    """Labels drawn at the end of a trajectory, or if that is refused, the ``labels`` drawn at its start."""
    mixture, particle = _launch(data, pace.kinds, prior, state, start, rng)
    rough = prepare(pace.kinds, state, mixture)
    dishes = len(mixture.levels)
    stride = pace.stride * (0.7 + 0.6 * rng.random())
    weights = mixture.weights[: (dishes + 1) * WIDTH]
    log_ratio = -labels.log_likelihood - log_balance(mixture, particle) - settle_levels(mixture, particle)
    log_ratio += drift(mixture, particle, stride / 2)
    for step in range(pace.steps):
        settle_levels(mixture, particle)
        shares = tilted_shares(weights, mixture.dishes.scales, dishes)
        kick(mixture, particle, expect(data, pace.kinds, mixture, rough, shares), stride)
        log_ratio += drift(mixture, particle, stride if step < pace.steps - 1 else stride / 2)
    log_ratio += log_balance(mixture, particle) + settle_levels(mixture, particle)
    if not math.isfinite(log_ratio):
        return labels
    proposed = draw_labels(layout, state, mixture, 0.0, rng)
    if log_ratio + proposed.log_likelihood > -rng.standard_exponential():
        pace.taken[0] += 1
        return proposed
    return labels


@helper
def _launch(
    data: Data, kinds: Kinds, prior: Hyperparameters, state: State, start: Mixture, rng: Random
) -> tuple[Mixture, Particle]:
    """Draw the momenta and the restaurants' totals. The mixture that is returned can move."""
    starts = data.group_starts
    anchors = start.dishes
    weights = start.weights
    count = len(start.levels)
    likelihood = likelihood_of(prior, state.parameters)
    alpha1 = state.parameters[ALPHA1]
    moving = 1
    while moving < count and anchors.scales[moving] > _LEAST_SCALE:
        moving += 1
    dishes = np.zeros((count, 8))
    levels = np.zeros((count, 4))
    momenta = lane_rows(moving + 1)
    units_each = lane_rows(1)
    for group, restaurant in enumerate(state.restaurant_of_group):
        if restaurant >= start.open:
            for unit in range(starts[group], starts[group + 1]):
                dishes[state.dish_of_unit[unit], HELD_Y] += data.y[unit]
                dishes[state.dish_of_unit[unit], HELD_SIZE] += data.sizes[unit]
    for dish in range(count):
        row = dishes[dish]
        row[LEVEL] = level_from(start.levels[dish], likelihood)
        row[MOMENTUM] = rng.standard_normal()
        row[PULL] = alpha1 * state.dish_weights[dish]
        row[EACH] = unit_information(kinds.information[anchors.item[dish]], likelihood)
        row[LEAST] = row[EACH] + prior_information(row[HELD_Y], row[HELD_SIZE], likelihood)
        describe_level(row[LEVEL], row[HELD_Y], row[HELD_SIZE], likelihood, start.sized, levels[dish])
    for restaurant in range(WIDTH):
        units_each[restaurant] = len(data.y) / (len(starts) - 1)
    for restaurant in range(start.open):
        group = start.restaurants.item[restaurant]
        units_each[restaurant] += (starts[group + 1] - starts[group] - units_each[restaurant]) / 3
        tightness = tether(float(start.popularity[restaurant]), units_each[restaurant], alpha1)
        summed = 0.0
        for dish in range(count + 1):
            summed += weights[dish * WIDTH + restaurant]
        scale = math.exp(rng.standard_normal() / math.sqrt(tightness)) / summed
        for dish in range(count + 1):
            weights[dish * WIDTH + restaurant] = max(weights[dish * WIDTH + restaurant] * scale, LEAST_SHARE)
        for dish in range(moving + 1):
            momenta[dish * WIDTH + restaurant] = rng.standard_normal()
    mixture = Mixture(
        start.sized, start.open, start.popularity, weights, levels, anchors, start.restaurants, start.kept
    )
    return mixture, Particle(likelihood, alpha1, dishes[:moving], momenta, units_each)
