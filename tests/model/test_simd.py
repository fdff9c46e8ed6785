import numba
import numpy as np
import pytest
from scipy import special, stats

from nhdp.model.kernels.numerics.randomness import log_gamma_draws, uniform_rows
from nhdp.model.kernels.numerics.simd import WIDTH, exponent, load, mantissa, store
from nhdp.model.kernels.numerics.simd_math import exp, log
from nhdp.model.kernels.numerics.special import log_gamma


@numba.njit
def exp_and_log(powers, numbers):
    for row in range(len(powers) // WIDTH):
        store(powers, row, exp(load(powers, row)))
        store(numbers, row, log(load(numbers, row)))


@numba.njit
def take_apart(numbers, powers):
    for row in range(len(numbers) // WIDTH):
        store(powers, row, exponent(load(numbers, row)))
        store(numbers, row, mantissa(load(numbers, row)))


@numba.njit
def own_log_gammas(numbers):
    return [log_gamma(number) for number in numbers]


@numba.njit
def uniforms(rows, rng):
    return uniform_rows(rows, rng)


def test_exp_and_log_agree_with_numpy():
    powers = np.linspace(-40, 40, 4000, dtype=np.float32)
    numbers = np.geomspace(1e-30, 1e30, 4000, dtype=np.float32)
    expected = np.exp(powers.astype(float)), np.log(numbers.astype(float))
    exp_and_log(powers, numbers)
    assert powers == pytest.approx(expected[0], rel=5e-6, abs=0)
    assert numbers == pytest.approx(expected[1], rel=3e-7, abs=2e-7)


def test_a_number_is_its_mantissa_times_a_power_of_two():
    numbers = np.geomspace(1e-37, 1e37, 4000, dtype=np.float32)
    powers = np.zeros(4000, np.float32)
    halves, doubled = np.frexp(numbers)
    take_apart(numbers, powers)
    assert np.array_equal(numbers, 2 * halves) and np.array_equal(powers, doubled - 1)


def test_log_gamma_agrees_with_scipy():
    numbers = np.geomspace(1e-200, 1e15, 5000)
    assert own_log_gammas(numbers) == pytest.approx(special.gammaln(numbers), rel=1e-13, abs=1e-9)


def test_uniforms_are_even_unrelated_and_never_at_an_end():
    drawn = uniforms(20_000, np.random.default_rng(0)).astype(float)
    assert drawn.min() > 0 and drawn.max() < 1
    assert stats.kstest(drawn, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(drawn[::2], drawn[1::2])[0, 1]) < 0.01


@numba.njit
def log_gammas(shapes, rng):
    return log_gamma_draws(shapes, rng)


@pytest.mark.parametrize("shape", [1e-4, 0.3, 1.0, 4.5, 49.0, 3000.0])
def test_log_gamma_draws_follow_scipys_distribution(shape):
    drawn = log_gammas(np.full(100_000, shape), np.random.default_rng(0))
    assert stats.kstest(drawn, stats.loggamma(shape).cdf).pvalue > 0.001
