"""The prior of the nested hierarchical Dirichlet process."""

from dataclasses import dataclass
from numbers import Real

from nhdp.errors import InputError

CONCENTRATIONS = ("alpha0", "alpha1", "alpha2")
SMALLEST = 1e-6  # the least hyperparameter for which the kernels are precise
LARGEST = 1e6  # and the greatest
SPREAD_RANGE = (0.01, 10.0)  # of count_spread
PULL_RANGE = (0.001, 1000.0)  # of count_pull


def _store_number(holder: object, name: str, least: float = SMALLEST, most: float = LARGEST) -> None:
    """Check a frozen dataclass's field against a range, and keep it as a float."""
    value = getattr(holder, name)
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} is {value!r}. Give a number from {least:g} to {most:g}.")
    object.__setattr__(holder, name, float(value))


@dataclass(frozen=True)
class TruncatedNormal:
    """Normal(mean, sd²) cut at zero: the prior of a concentration that is learned from the data.

    ``mean`` and ``sd`` are those of the normal before it is cut.

    Example:
        nhdp.Prior(alpha2=nhdp.TruncatedNormal(mean=5, sd=2))
    """

    mean: float = 2.0
    sd: float = 1.0

    def __post_init__(self) -> None:
        _store_number(self, "mean", least=0)
        _store_number(self, "sd")

    def __str__(self) -> str:
        return f"normal({self.mean:g}, {self.sd:g})"


@dataclass(frozen=True)
class Prior:
    """The model's prior. The defaults are the paper's, and a concentration given as a number is fixed.

    alpha0: how readily a new fine cluster appears in the city.
    alpha1: how many fine clusters a coarse cluster mixes.
    alpha2: how readily a new coarse cluster appears.
    k0: a fine cluster's mean θ has the prior Normal(0, σ²/k0).
    sigma2_shape, sigma2_scale: the inverse-gamma prior of σ², the variance within a fine cluster.
        σ² is on the scale that the model sees, which by default is standardized.

    The count and history models read these two in place of the last three:
    count_spread: how far true densities vary within a fine cluster, as a share of its level (a coefficient
        of variation), for units of the median exposure. Near 0 the model is Poisson–Gamma.
    count_pull: how firmly the clusters' levels are held near the overall density.

    Example:
        prior = nhdp.Prior(alpha0=nhdp.TruncatedNormal(mean=2, sd=1), alpha1=0.5)
        fit = nhdp.fit(y, parent, prior)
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
    """The prior of this name: ``paper`` is the one in the paper's text, and ``script`` that in its code.

    Example:
        fit = nhdp.fit(y, parent, nhdp.preset("script"))
    """
    if name not in PRESETS:
        raise InputError(f"There is no preset called {name!r}. Choose {' or '.join(PRESETS)}.")
    return PRESETS[name]
