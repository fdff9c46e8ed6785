"""Blocked Gibbs move: given the mixture, all groups pick a restaurant at once, and then all units a dish.

The symbols are those of ``mixture``, given which the groups are independent. First each group that is not
held picks an open restaurant, with its units' dishes summed out (``_score_restaurants``). Then each unit
picks a dish, given its group's restaurant r (``_draw_dishes``):

    P(group j picks r)  ∝ u_r · exp(−s_r) · Π_(i in j) Σ_k w_rk · exp(−t_k) · f(y_i | θ_k)
    P(unit i picks k)   ∝ w_rk · exp(−t_k) · f(y_i | θ_k)

A restaurant that gives one of a group's units a likelihood below ``_SMALLEST_LIKELIHOOD`` is left out of the
first line, and a group that is already in such a one is stuck there.

An anchor keeps its label, so its sum has one term. The first line, summed over r and multiplied over the
groups, is the likelihood with all labels summed out, which the Hamiltonian move needs.

Each SIMD lane holds one group of a block of sixteen: see ``Layout``.
"""

import math
from typing import NamedTuple

import numpy as np

from nhdp.model.kernels.jit import borrowing, helper, inlined
from nhdp.model.kernels.layout import Layout
from nhdp.model.kernels.likelihood import FIRST, SECOND, log_density
from nhdp.model.kernels.moves.mixture import Mixture, cell_at, tilted_shares
from nhdp.model.kernels.numerics.randomness import uniform_rows
from nhdp.model.kernels.numerics.simd import (
    WIDTH,
    Vector,
    broadcast,
    exponent,
    first_positive,
    if_equal,
    if_less,
    lane_numbers,
    larger,
    load,
    mantissa,
    store,
    total,
)
from nhdp.model.kernels.numerics.simd_math import FLUSH_BELOW, IMPOSSIBLE, exp, log, rows_for, zero_vectors
from nhdp.model.kernels.state import Floats, Integers, Random, State

# Below this, terms flushed to zero could matter. A group neither enters nor leaves a restaurant that fits one
# of its units so badly, and that unit keeps its dish. This keeps the move exact.
_SMALLEST_LIKELIHOOD = 1e-11
_ROWS_AT_ONCE = 3  # whose product is still a normal float32
_MOST_SLOTS = 256  # rows of a block whose fits are kept. A longer block's are worked out twice
_STAYS = -1  # in place of a dish, for a unit that keeps its own
_LN2 = math.log(2)


class Labels(NamedTuple):
    """A draw of all the labels, which ``adopt`` puts into the state."""

    restaurants: Floats  # a lane for each group
    dishes: Floats  # a lane for each unit, as in the layout
    log_likelihood: float  # of the groups that are not held, with their labels summed out
    is_stuck: bool  # whether one of them has a restaurant that it can't leave


class _Fits(NamedTuple):
    """How well the dishes fit a block's units. Each row of units has a *slot*.

    A dish is *live* in a row if it fits one of the row's units well enough not to be flushed to zero.
    """

    values: Floats  # for each slot, a vector for each live dish: f(y | θ) over its largest. One slot is spare
    live: Integers  # (slot, position): the live dishes, and last their number
    firsts: Floats  # the two numbers of each dish's level, in float32
    seconds: Floats


class _Scores(NamedTuple):
    """Each open restaurant's weight for a block's groups, as product × 2^power so that it can't underflow."""

    products: Floats
    powers: Floats


@helper
def draw_labels(layout: Layout, state: State, mixture: Mixture, may_stick: float, rng: Random) -> Labels:
    """Draw the groups' restaurants and then the units' dishes, a block of sixteen groups at a time.

    ``may_stick`` is 1 for a mixture that was drawn from the state, and 0 for one that is proposed.
    """
    row_starts = layout.row_starts
    presence = layout.present
    restaurant_of_group = state.restaurant_of_group
    dishes = len(mixture.levels)
    blocks = len(row_starts) - 1
    slots = min(row_starts[1], _MOST_SLOTS)  # the first block is the longest
    fits = _Fits(
        zero_vectors((slots + 1) * dishes),
        np.zeros((slots, dishes + 1), np.uint32),
        zero_vectors(rows_for(dishes)),
        zero_vectors(rows_for(dishes)),
    )
    for dish in range(dishes):
        fits.firsts[dish] = mixture.levels[dish, FIRST]
        fits.seconds[dish] = mixture.levels[dish, SECOND]
    shares = tilted_shares(mixture.weights, mixture.dishes.scales, dishes)
    scores = _Scores(zero_vectors(WIDTH), zero_vectors(WIDTH))
    menus = zero_vectors(dishes)
    # Each starts as uniforms, and each uniform is replaced by the label that it picks.
    restaurants = uniform_rows(blocks, rng)
    drawn_dishes = uniform_rows(int(row_starts[-1]), rng)
    log_likelihood = 0.0
    stuck = broadcast(0)

    for block in range(blocks):
        uniforms = load(restaurants, block)
        for group in range(block * WIDTH, (block + 1) * WIDTH):
            restaurants[group] = restaurant_of_group[min(group, len(restaurant_of_group) - 1)]
        if mixture.open:
            own = load(restaurants, block)
            is_free = if_less(own, mixture.open, load(presence, row_starts[block]), 0)
            log_likelihood += _score_restaurants(layout, mixture, shares, block, own, is_free, fits, scores)
            chosen, log_total, is_stuck = _choose_restaurant(scores, mixture.open, own, uniforms)
            log_likelihood += total(if_less(0, is_free, log_total, 0))
            stuck += is_stuck * is_free
            # A free group takes the restaurant that it chose, unless it is stuck and may stick.
            store(restaurants, block, if_less(is_stuck * may_stick, is_free, chosen, own))
        _draw_dishes(layout, mixture, shares, block, restaurants, fits, menus, drawn_dishes)
    return Labels(restaurants, drawn_dishes, log_likelihood, total(stuck) > 0)


@helper
def adopt(labels: Labels, layout: Layout, mixture: Mixture, state: State) -> None:
    """Put the labels into the state. Each dish's anchor keeps its dish."""
    dish_of_unit = state.dish_of_unit
    restaurant_of_group = state.restaurant_of_group
    lane_of_unit = layout.lane_of_unit
    for group in range(len(restaurant_of_group)):
        restaurant_of_group[group] = labels.restaurants[group]
    for unit in mixture.dishes.item:
        labels.dishes[lane_of_unit[unit]] = _STAYS
    for unit in range(len(dish_of_unit)):
        if labels.dishes[lane_of_unit[unit]] != _STAYS:
            dish_of_unit[unit] = labels.dishes[lane_of_unit[unit]]


@borrowing
def _score_restaurants(
    layout: Layout,
    mixture: Mixture,
    shares: Floats,
    block: int,
    own: Vector,
    is_free: Vector,
    fits: _Fits,
    scores: _Scores,
) -> float:
    """Fill in each open restaurant's weight for a block's groups, with their units' dishes summed out.

    Returns the log of the factor that the free groups' weights leave out: each unit's largest f(y | θ).
    """
    values, live, firsts, seconds = fits
    products, powers = scores
    _, y, sizes, presence, _ = layout
    anchor_dishes = mixture.kept
    anchor_groups, scales = mixture.restaurants
    opened = mixture.open
    dishes = len(mixture.levels)
    first = int(layout.row_starts[block])
    rows = int(layout.row_starts[block + 1]) - first

    is_anchor = broadcast(0)
    for restaurant in range(opened):
        is_anchor = if_equal(lane_numbers(), anchor_groups[restaurant] - block * WIDTH, 1, is_anchor)
    for restaurant in range(opened):
        store(products, restaurant, broadcast(mixture.mixture_weights[restaurant] * scales[restaurant]))
        store(powers, restaurant, if_equal(own, restaurant, 0, is_anchor * IMPOSSIBLE))

    log_factor = 0.0
    for member in range(rows):
        row = first + member
        slot = member % _MOST_SLOTS
        start = slot * dishes
        present = load(presence, row)
        peak = _fit_dishes(y, sizes, row, present, firsts, seconds, mixture.sized, values, live, slot)
        log_factor += total(peak * (present * is_free))
        kept = load(anchor_dishes, row)
        if first_positive(kept) < WIDTH:  # an anchor unit fits only its own dish, in a copy in the spare slot
            spare = len(live) * dishes
            for position in range(live[slot, dishes]):
                fit = load(values, start + position)
                fit = if_less(0, kept, if_equal(kept, live[slot, position] + 1, fit, 0), fit)
                store(values, spare + position, fit)
            start = spare
        _mix_in(products, opened, values, start, live, slot, shares, present)
        if member % _ROWS_AT_ONCE == _ROWS_AT_ONCE - 1 or member == rows - 1:
            for restaurant in range(opened):  # move each product's exponent into its power
                product = load(products, restaurant)
                power = load(powers, restaurant)
                store(powers, restaurant, if_less(0, product, power + exponent(product), IMPOSSIBLE))
                store(products, restaurant, mantissa(product))
    return log_factor


@borrowing
def _draw_dishes(
    layout: Layout,
    mixture: Mixture,
    shares: Floats,
    block: int,
    restaurants: Floats,
    fits: _Fits,
    menus: Floats,
    drawn: Floats,
) -> None:
    """Replace the uniforms of a block's units, in ``drawn``, by dishes of their groups' new restaurants."""
    values, live, firsts, seconds = fits
    _, y, sizes, presence, _ = layout
    dishes = len(mixture.levels)
    first = int(layout.row_starts[block])
    rows = int(layout.row_starts[block + 1]) - first
    for lane in range(WIDTH):
        cell = cell_at(int(restaurants[block * WIDTH + lane]), 0, dishes + 1)
        for dish in range(dishes):
            menus[dish * WIDTH + lane] = shares[np.uint32(cell + dish * WIDTH)]

    has_fits = mixture.open > 0 and rows <= _MOST_SLOTS  # left by scoring the restaurants
    for member in range(rows):
        row = first + member
        slot = member % _MOST_SLOTS
        if not has_fits:
            present = load(presence, row)
            _fit_dishes(y, sizes, row, present, firsts, seconds, mixture.sized, values, live, slot)
        store(drawn, row, _choose_dish(values, slot * dishes, live, slot, menus, load(drawn, row)))


@inlined
def _fit_dishes(
    y: Floats,
    sizes: Floats,
    row: int,
    present: Vector,
    firsts: Floats,
    seconds: Floats,
    sized: bool,
    fits: Floats,
    live: Integers,
    slot: int,
) -> Vector:
    """Fill a slot with a row's live dishes and their fits. Returns each unit's largest log f(y | θ)."""
    dishes = live.shape[1] - 1
    start = slot * dishes
    peak = if_less(0, present, IMPOSSIBLE, -IMPOSSIBLE)  # so that an empty lane makes no dish live
    for dish in range(dishes):
        fit = log_density(y, sizes, row, firsts[dish], seconds[dish], sized)
        store(fits, start + dish, fit)
        peak = larger(peak, fit)
    count = 0
    for dish in range(dishes):  # a dish that is not live is overwritten by the next
        gap = load(fits, start + dish) - peak
        store(fits, start + count, gap)
        live[slot, count] = dish
        count += first_positive(gap - FLUSH_BELOW) < WIDTH
    for position in range(start, start + count):
        store(fits, position, exp(load(fits, position)))
    live[slot, dishes] = count
    return peak


@inlined
def _mix_in(
    products: Floats,
    opened: int,
    fits: Floats,
    start: int,
    live: Integers,
    slot: int,
    shares: Floats,
    present: Vector,
) -> None:
    """Multiply in each restaurant's weighted sum of the dishes' fits, four at a time to share the loads."""
    for restaurant in range(0, opened, 4):
        first = broadcast(0)
        second = broadcast(0)
        third = broadcast(0)
        fourth = broadcast(0)
        for position in range(live[slot, -1]):
            fit = load(fits, start + position)
            cell = np.uint32(live[slot, position] * WIDTH + restaurant)
            first += fit * shares[cell]
            second += fit * shares[cell + np.uint32(1)]
            third += fit * shares[cell + np.uint32(2)]
            fourth += fit * shares[cell + np.uint32(3)]
        store(products, restaurant, load(products, restaurant) * _factor(first, present))
        store(products, restaurant + 1, load(products, restaurant + 1) * _factor(second, present))
        store(products, restaurant + 2, load(products, restaurant + 2) * _factor(third, present))
        store(products, restaurant + 3, load(products, restaurant + 3) * _factor(fourth, present))


@inlined
def _factor(likelihood: Vector, present: Vector) -> Vector:
    """A unit's factor in its group's product: 0 if it is too small to trust, and 1 in an empty lane."""
    return if_less(likelihood, _SMALLEST_LIKELIHOOD, 1 - present, likelihood)


@borrowing
def _choose_restaurant(
    scores: _Scores, opened: int, own: Vector, uniforms: Vector
) -> tuple[Vector, Vector, Vector]:
    """Draw a restaurant in each lane.

    Also returns the log of the summed weights, and 1 in the lanes whose ``own`` restaurant has no weight.
    """
    products, powers = scores
    own_power = broadcast(0)
    top = broadcast(IMPOSSIBLE)
    for restaurant in range(opened):
        own_power = if_less(own, restaurant, own_power, load(powers, restaurant))
        top = larger(top, load(powers, restaurant))
    summed = broadcast(0)
    for restaurant in range(opened):
        store(products, restaurant, load(products, restaurant) * exp((load(powers, restaurant) - top) * _LN2))
        summed += load(products, restaurant)
    chosen = broadcast(0)
    left = summed * uniforms
    for restaurant in range(opened):
        weight = load(products, restaurant)
        chosen = if_less(left, 0, chosen, if_less(0, weight, restaurant, chosen))
        left = left - weight
    return chosen, top * _LN2 + log(summed), if_less(own_power, IMPOSSIBLE / 2, 1, 0)


@inlined
def _choose_dish(
    fits: Floats, start: int, live: Integers, slot: int, menus: Floats, uniforms: Vector
) -> Vector:
    """Draw a dish in each lane. ``menus`` has a row for each dish: its share in each lane's restaurant."""
    summed = broadcast(0)
    for position in range(live[slot, -1]):
        summed += load(fits, start + position) * load(menus, live[slot, position])
    chosen = broadcast(0)
    left = summed * uniforms
    for position in range(live[slot, -1]):
        weight = load(fits, start + position) * load(menus, live[slot, position])
        # Rounding can never land on a dish of weight zero.
        chosen = if_less(left, 0, chosen, if_less(0, weight, live[slot, position], chosen))
        left = left - weight
    # Half the limit, so that rounding can't hold back a unit whose restaurant was just found to pass it.
    return if_less(summed, _SMALLEST_LIKELIHOOD / 2, _STAYS, chosen)
