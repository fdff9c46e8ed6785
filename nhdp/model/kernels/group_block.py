"""Blocked Gibbs move: all groups pick a restaurant at once, with their units' dishes summed out.

Restaurants are anchored as dishes are (see ``mixture``). The dishes must be drawn again afterwards.
"""

import numpy as np

from nhdp.model.kernels.jit import helper, inlined
from nhdp.model.kernels.lane_math import IMPOSSIBLE, draw_rows, exp, exponentiate, lane_rows, log, rows_for
from nhdp.model.kernels.lanes import WIDTH, if_less, larger, load, spread, store, total
from nhdp.model.kernels.mixture import Mixture, anchor, copy_to_lanes, log_fit, where_allowed
from nhdp.model.kernels.randomness import log_gamma_draw, uniform_rows
from nhdp.model.kernels.state import Data, Floats, Integers, Random, State

# Below this, terms flushed to zero could matter. A group neither enters nor leaves a restaurant that
# fits one of its units so badly, which keeps the move exact; ``group_gibbs`` covers those cases.
_SMALLEST_LIKELIHOOD = 1e-11


@helper
def draw_restaurants(data: Data, state: State, mixture: Mixture, rng: Random) -> None:
    levels, restaurant_of_group = mixture.levels, state.restaurant_of_group
    restaurants, dishes, sized = len(mixture.log_weights), len(levels), mixture.sized
    lowest, highest, old_label = anchor(restaurant_of_group, restaurants, rng)
    weights = _normalized(mixture.log_weights, old_label)
    log_popularity = np.zeros(restaurants)
    for restaurant in restaurant_of_group:
        log_popularity[restaurant] += 1
    for restaurant in range(restaurants):
        log_popularity[restaurant] = log_gamma_draw(log_popularity[restaurant], rng)

    lane_of_unit, row_starts = _lanes_by_group(data)
    units = copy_to_lanes(data, mixture, lane_of_unit, int(row_starts[-1]))
    drawn = uniform_rows(len(row_starts) - 1, rng)
    fits, scores, bounds = lane_rows(dishes), lane_rows(restaurants), lane_rows(2)
    likelihoods = lane_rows(len(weights))
    for block in range(len(row_starts) - 1):
        groups = range(block * WIDTH, min((block + 1) * WIDTH, len(restaurant_of_group)))
        for lane, group in enumerate(groups):
            bounds[lane], bounds[WIDTH + lane] = lowest[group], highest[group]
        for restaurant in range(restaurants):
            popularity = spread(log_popularity[restaurant])
            store(scores, restaurant, where_allowed(restaurant, load(bounds, 0), load(bounds, 1), popularity))

        peak = spread(0)
        for row in range(int(row_starts[block]), int(row_starts[block + 1])):
            for dish in range(dishes):
                store(fits, dish, log_fit(units, row, dish, levels, sized))
            exponentiate(fits, dishes)
            # Scores stay near zero, where float32 is precise, however large the group.
            shift, peak = if_less(peak, IMPOSSIBLE / 2, 0, peak), spread(IMPOSSIBLE)
            _mix(fits, weights, likelihoods)
            for restaurant in range(restaurants):
                likelihood = load(likelihoods, restaurant)
                gain = if_less(likelihood, _SMALLEST_LIKELIHOOD, IMPOSSIBLE, log(likelihood))
                score = load(scores, restaurant) - shift + gain * load(units.present, row)
                store(scores, restaurant, score)
                peak = larger(peak, score)

        for lane, group in enumerate(groups):
            bounds[lane] = scores[restaurant_of_group[group] * WIDTH + lane]
        store(drawn, block, draw_rows(scores, restaurants, load(drawn, block)))
        for lane, group in enumerate(groups):
            if bounds[lane] > IMPOSSIBLE / 2:
                restaurant_of_group[group] = drawn[block * WIDTH + lane]
    for group, restaurant in enumerate(restaurant_of_group):
        restaurant_of_group[group] = old_label[restaurant]


@inlined
def _mix(fits: Floats, weights: Floats, likelihoods: Floats) -> None:
    """Each restaurant's weighted sum of the dishes' fits, four at a time to share the loads."""
    for restaurant in range(0, len(weights), 4):
        first, second, third, fourth = spread(0), spread(0), spread(0), spread(0)
        for dish in range(len(fits) // WIDTH):
            fit = load(fits, dish)
            first += fit * weights[restaurant, dish]
            second += fit * weights[restaurant + 1, dish]
            third += fit * weights[restaurant + 2, dish]
            fourth += fit * weights[restaurant + 3, dish]
        for offset, likelihood in enumerate((first, second, third, fourth)):
            store(likelihoods, restaurant + offset, likelihood)


@helper
def _normalized(log_weights: Floats, order: Integers) -> Floats:
    """Each restaurant's dish probabilities, in the given order, padded to a multiple of four."""
    columns = len(log_weights[0])
    rows = rows_for(columns)
    weights = np.zeros(((len(order) + 3) // 4 * 4, rows * WIDTH), np.float32)
    for position, restaurant in enumerate(order):
        for dish in range(rows * WIDTH):
            weights[position, dish] = log_weights[restaurant, dish] if dish < columns else IMPOSSIBLE
    for position in range(len(order)):
        summed = spread(0)
        for row in range(position * rows, (position + 1) * rows):
            store(weights, row, exp(load(weights, row)))
            summed += load(weights, row)
        for row in range(position * rows, (position + 1) * rows):
            store(weights, row, load(weights, row) / total(summed))
    return weights


@helper
def _lanes_by_group(data: Data) -> tuple[Integers, Integers]:
    """Give sixteen groups of like size a block of rows, one lane each.

    Returns each unit's lane, and where each block's rows start.
    """
    starts = data.group_starts
    row_starts = np.zeros(rows_for(len(starts) - 1) + 1, np.int32)
    lane_of_unit = np.zeros(len(data.y), np.int32)
    for group in range(len(starts) - 1):
        block, lane, size = group // WIDTH, group % WIDTH, starts[group + 1] - starts[group]
        if lane == 0:
            row_starts[block + 1] = row_starts[block] + size
        for member in range(size):
            lane_of_unit[starts[group] + member] = (row_starts[block] + member) * WIDTH + lane
    return lane_of_unit, row_starts
