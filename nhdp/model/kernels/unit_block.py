"""Blocked Gibbs move: all units pick a dish at once, given the mixture."""

from nhdp.model.kernels.jit import helper
from nhdp.model.kernels.lane_math import draw_rows, lane_rows
from nhdp.model.kernels.lanes import load, store
from nhdp.model.kernels.mixture import Mixture, copy_to_lanes, lanes_by_restaurant, log_fit
from nhdp.model.kernels.randomness import uniform_rows
from nhdp.model.kernels.state import Data, Random, State


@helper
def draw_dishes(data: Data, state: State, mixture: Mixture, rng: Random) -> None:
    levels, log_weights, sized = mixture.levels, mixture.log_weights, mixture.sized
    lane_of_unit, row_starts = lanes_by_restaurant(data, state, len(log_weights))
    rows = int(row_starts[-1])
    units = copy_to_lanes(data, mixture, lane_of_unit, rows)
    drawn, scores = uniform_rows(rows, rng), lane_rows(len(levels))
    for restaurant in range(len(log_weights)):
        for row in range(int(row_starts[restaurant]), int(row_starts[restaurant + 1])):
            for dish in range(len(levels)):
                store(
                    scores,
                    dish,
                    log_fit(units, row, dish, levels, sized) + log_weights[restaurant, dish],
                )
            store(drawn, row, draw_rows(scores, len(levels), load(drawn, row)))
    for unit, lane in enumerate(lane_of_unit):
        state.dish_of_unit[unit] = drawn[lane]
