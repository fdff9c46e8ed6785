"""Checking the input, and laying it out for the kernels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.kernels.state import Concentration, Data, Floats, Hyperparameters, Integers
from nhdp.model.prior import Prior, TruncatedNormal
from nhdp.model.transforms import Transform

_LARGEST_VALUE = 1e100  # its square must still be a float
_LARGEST_COUNT = 1e9  # the log-gamma of a city of them must still be precise


@dataclass(frozen=True)
class Observations:
    """The normal model sees the transformed y, less ``centre``, over ``spread``.

    The count model has an ``exposure``, and y is the counts over it.
    """

    y: Floats
    group: Integers  # each fine unit's position in np.unique(parent)
    centre: float
    spread: float
    transform: Transform = Transform()  # noqa: RUF009 (it is frozen)
    exposure: Floats | None = None

    @cached_property
    def seen(self) -> Floats:
        """For the count model, the counts."""
        if self.exposure is not None:
            return self.y * self.exposure
        return (self.transform.forward(self.y) - self.centre) / self.spread

    def count_scale(self, prior: Prior) -> float:
        """κ, the gamma shape for each unit of exposure. A level p means a density of κ·p/(1 − p)."""
        assert self.exposure is not None
        return 1 / (prior.count_spread**2 * float(np.median(self.exposure)))

    def count_shapes(self, prior: Prior) -> tuple[float, float]:
        """Of the beta prior on p, which centres a cluster's density on the overall one."""
        assert self.exposure is not None
        odds = float(self.seen.sum() / self.exposure.sum()) / self.count_scale(prior)
        return prior.count_pull * (1 + odds), prior.count_pull * (1 + 1 / odds)


@dataclass(frozen=True)
class Problem:
    """What a chain works on. The kernels use float32, so y is divided by ``magnitude`` on the way in."""

    data: Data
    prior: Hyperparameters
    magnitude: float
    position_of_unit: Integers  # where each of the input's units went
    position_of_group: Integers

    @property
    def groups(self) -> int:
        return len(self.position_of_group)


def observe(y: ArrayLike, parent: ArrayLike, standardize: bool, transform: str = "none") -> Observations:
    values = checked_numbers("y", y)
    group, scale = checked_groups(parent, len(values)), Transform.suited_to(transform, values)
    if not standardize:
        return Observations(values, group, 0.0, 1.0, scale)
    if len(values) < 2 or values.std() <= 1e-12 * np.abs(values).max():
        raise InputError(
            f"Every unit has the same value ({values[0]:g}), so there is nothing to cluster. "
            "Choose more units, a longer period or more offences."
        )
    scaled = scale.forward(values)
    return Observations(values, group, float(scaled.mean()), float(scaled.std(ddof=1)), scale)


def observe_counts(counts: ArrayLike, exposure: ArrayLike, parent: ArrayLike) -> Observations:
    numbers, bases = checked_numbers("counts", counts), checked_numbers("exposure", exposure)
    if len(bases) != len(numbers):
        raise InputError(f"exposure has {len(bases)} values, for {len(numbers)} counts. Give one for each.")
    for name, rule, bad in (
        ("counts", f"from 0 to {_LARGEST_COUNT:g}", (numbers < 0) | (numbers > _LARGEST_COUNT)),
        ("exposure", "above zero", bases < 1 / _LARGEST_VALUE),
    ):
        if bad.any():
            raise InputError(
                f"{name} must be {rule}, and is not for {bad.sum()} of {len(bad)} units, the first at "
                f"position {bad.argmax()}. Leave those units out, or correct their values."
            )
    if not numbers.any():
        raise InputError(
            "Every count is zero, so there is nothing to cluster. Choose a longer period or more offences."
        )
    return Observations(numbers / bases, checked_groups(parent, len(numbers)), 0.0, 1.0, exposure=bases)


def checked_numbers(name: str, numbers: ArrayLike) -> Floats:
    try:
        values: Floats = np.array(np.ma.filled(np.ma.asarray(numbers, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from None
    if values.ndim != 1 or len(values) == 0:
        raise InputError(f"{name} has the shape {values.shape}. Give one number for each fine unit.")
    bad = np.flatnonzero(~(np.abs(values) < _LARGEST_VALUE))
    if len(bad):
        raise InputError(
            f"{name} is NaN, infinite or too large for {len(bad)} of {len(values)} units, the first at "
            f"position {bad[0]}. Leave those units out, or fill in their values."
        )
    return values


def checked_groups(parent: ArrayLike, units: int) -> Integers:
    parents = np.asarray(parent)
    if parents.shape != (units,):
        raise InputError(f"parent has the shape {parents.shape}, for {units} fine units. Give one for each.")
    # NumPy turns a NaN in a list of text into "nan", so the items are looked at as they were given.
    for position, item in enumerate(np.asarray(parent, dtype=object)):
        if _is_missing(item):
            raise InputError(f"parent is missing at position {position}. Give every fine unit a coarse unit.")
    try:
        return np.unique(parents, return_inverse=True)[1]
    except TypeError:
        raise InputError("parent mixes text and numbers. Give all ids as text.") from None


def _is_missing(item: object) -> bool:
    try:
        return item is None or bool(item != item)
    except TypeError:  # pandas.NA is neither true nor false
        return True


def pose(observations: Observations, prior: Prior) -> Problem:
    seen, sizes = observations.seen, np.bincount(observations.group)
    weights: Floats
    if observations.exposure is None:
        typical_sigma2 = prior.sigma2_scale / (prior.sigma2_shape + len(seen) / 2)
        magnitude, weights, shapes = (
            float(np.sqrt(np.mean(seen**2) + typical_sigma2)),
            np.ones(len(seen)),
            (0.0, 0.0),
        )
    else:
        magnitude, weights = 1.0, observations.count_scale(prior) * observations.exposure
        shapes = observations.count_shapes(prior)
    by_size = np.argsort(-sizes, kind="stable")
    position_of_group = np.argsort(by_size)
    order = np.argsort(position_of_group[observations.group], kind="stable")
    data = Data(
        y=seen[order] / magnitude,
        group_starts=np.concatenate([[0], np.cumsum(sizes[by_size])]).astype(np.int32),
        sizes=weights[order],
    )
    alphas = map(_concentration, (prior.alpha0, prior.alpha1, prior.alpha2))
    scale = prior.sigma2_scale / magnitude**2
    return Problem(
        data,
        Hyperparameters._make([*alphas, prior.k0, prior.sigma2_shape, scale, shapes]),
        magnitude,
        np.argsort(order),
        position_of_group,
    )


def _concentration(alpha: float | TruncatedNormal) -> Concentration:
    return (
        Concentration(alpha.mean, alpha.sd)
        if isinstance(alpha, TruncatedNormal)
        else Concentration(alpha, 0.0)
    )
