import numba
import numpy as np
import pytest
from scipy import stats

from nhdp.model.kernels.lane_math import IMPOSSIBLE, draw_rows, exp, log
from nhdp.model.kernels.lanes import WIDTH, load, store
from nhdp.model.kernels.randomness import log_gamma_draws


@numba.njit
def exp_and_log(powers, numbers):
    for row in range(len(powers) // WIDTH):
        store(powers, row, exp(load(powers, row)))
        store(numbers, row, log(load(numbers, row)))


@numba.njit
def drawn_rows(log_weights, uniforms):
    store(uniforms, 0, draw_rows(log_weights, len(log_weights), load(uniforms, 0)))
    return uniforms


def test_exp_and_log_agree_with_numpy():
    powers = np.linspace(-40, 40, 4000, dtype=np.float32)
    numbers = np.geomspace(1e-30, 1e30, 4000, dtype=np.float32)
    expected = np.exp(powers.astype(float)), np.log(numbers.astype(float))
    exp_and_log(powers, numbers)
    assert powers == pytest.approx(expected[0], rel=5e-6, abs=0)
    assert numbers == pytest.approx(expected[1], rel=3e-7, abs=2e-7)


def test_rows_are_drawn_by_their_weights_and_never_with_none():
    log_weights = np.float32([IMPOSSIBLE, -500, IMPOSSIBLE, -500 + np.log(3), IMPOSSIBLE])
    uniforms = np.float32([0, 0.1, 0.24, 0.26, *[0.7] * 11, 1 - 2**-24])
    assert drawn_rows(np.repeat(log_weights[:, None], WIDTH, axis=1), uniforms).tolist() == [1] * 3 + [3] * 13


@numba.njit
def log_gammas(shapes, rng):
    return log_gamma_draws(shapes, rng)


@pytest.mark.parametrize("shape", [1e-4, 0.3, 1.0, 4.5, 49.0, 3000.0])
def test_log_gamma_draws_follow_scipys_distribution(shape):
    drawn = log_gammas(np.full(100_000, shape), np.random.default_rng(0))
    assert stats.kstest(drawn, stats.loggamma(shape).cdf).pvalue > 0.001
