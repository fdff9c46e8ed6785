"""Log-gamma functions for inner loops, where the C library's is most of the work."""

import math

from nhdp.model.kernels.jit import helper

_STIRLING_FROM = 6  # where the series is good to 10⁻¹⁰
_HALF_LOG_TWO_PI = math.log(2 * math.pi) / 2


@helper
def log_gamma(x: float) -> float:
    """log Γ(x) for positive x, by Stirling's series."""
    below = 0.0
    if x < _STIRLING_FROM:
        below = math.log(x * (x + 1) * (x + 2) * ((x + 3) * (x + 4) * (x + 5)))
        x = x + _STIRLING_FROM
    inverse = 1 / x
    square = inverse * inverse
    series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square * (1 / 1680))))
    return (x - 0.5) * math.log(x) - x + _HALF_LOG_TWO_PI + series - below


@helper
def log_apart(base: float, first: float, second: float) -> float:
    """log((base)_first · (base)_second / (base)_(first + second)), in rising factorials."""
    apart = log_gamma(base + first) + log_gamma(base + second)
    return apart - log_gamma(base) - log_gamma(base + first + second)
