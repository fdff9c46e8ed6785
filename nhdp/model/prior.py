"""The prior of the nested hierarchical Dirichlet process."""

from dataclasses import dataclass
from numbers import Real

from nhdp.errors import InputError

CONCENTRATIONS = ("alpha0", "alpha1", "alpha2")
# the kernels are precise for hyperparameters in this range
SMALLEST = 1e-6
LARGEST = 1e6


def _store_number(holder: object, name: str, least: float = SMALLEST, most: float = LARGEST) -> None:
    value = getattr(holder, name)
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} is {value!r}. Give a number from {least:g} to {most:g}.")
    object.__setattr__(holder, name, float(value))


SPREAD_RANGE = (0.01, 10.0)
PULL_RANGE = (0.001, 1000.0)


@dataclass(frozen=True)
class TruncatedNormal:
    """Normal(mean, sd²) cut at zero: the prior of a concentration that is learned from the data."""

    mean: float = 2.0
    sd: float = 1.0

    def __post_init__(self) -> None:
        _store_number(self, "mean", least=0)
        _store_number(self, "sd")

    def __str__(self) -> str:
        return f"normal({self.mean:g}, {self.sd:g})"


@dataclass(frozen=True)
class Prior:
    """The defaults are the paper's. A concentration given as a number is fixed.

    alpha0: how readily a new fine cluster appears in the city.
    alpha1: how many fine clusters a coarse cluster mixes.
    alpha2: how readily a new coarse cluster appears.
    k0: a fine cluster's mean θ has the prior Normal(0, σ²/k0).
    sigma2_shape, sigma2_scale: the inverse-gamma prior of σ², the variance within a fine cluster.

    The count and history models read these two in place of the last three:
    count_spread: how far true densities vary within a fine cluster, as a share of its level (a coefficient
        of variation), for units of the median exposure. Near 0 the model is Poisson–Gamma.
    count_pull: how firmly the clusters' levels are held near the overall density.
    """

    alpha0: float | TruncatedNormal = TruncatedNormal()
    alpha1: float | TruncatedNormal = TruncatedNormal()
    alpha2: float | TruncatedNormal = TruncatedNormal()
    k0: float = 0.1
    sigma2_shape: float = 8.25
    sigma2_scale: float = 1.8125
    count_spread: float = 0.45
    count_pull: float = 0.3

    def __post_init__(self) -> None:
        for name in CONCENTRATIONS:
            if not isinstance(getattr(self, name), TruncatedNormal):
                _store_number(self, name)
        _store_number(self, "k0")
        _store_number(self, "sigma2_shape")
        _store_number(self, "sigma2_scale", 1e-100, 1e100)  # it carries the units of y
        _store_number(self, "count_spread", *SPREAD_RANGE)
        _store_number(self, "count_pull", *PULL_RANGE)


PRESETS = {
    "paper": Prior(),
    "script": Prior(alpha0=2.0, alpha1=0.5, alpha2=2.0, sigma2_shape=2.625, sigma2_scale=0.40625),
}


def preset(name: str) -> Prior:
    """``paper`` is the prior in the paper's text, and ``script`` the one in its authors' code."""
    if name not in PRESETS:
        raise InputError(f"There is no preset called {name!r}. Choose {' or '.join(PRESETS)}.")
    return PRESETS[name]
