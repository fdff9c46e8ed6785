"""The data of a fit, and the checks that all families make of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.model.history.panel import Panel
from nhdp.model.history.paths import Paths
from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.transforms import Transform

LARGEST_VALUE = 1e100  # its square must still be a float


@dataclass(frozen=True)
class Observations:
    """What a family makes of the data. The kernels get ``seen``.

    That is the transformed y, less ``centre``, over ``spread``; or, with an ``exposure``, the counts.
    """

    y: Floats
    group: Integers  # each fine unit's position in np.unique(parent)
    centre: float
    spread: float
    transform: Transform = Transform()  # noqa: RUF009 (it is frozen)
    exposure: Floats | None = None
    panel: Panel | None = None  # the counts by period, for a family that follows them
    paths: Paths | None = None  # what it makes of them, once it has prepared them

    @cached_property
    def seen(self) -> Floats:
        if self.exposure is not None:
            return self.y * self.exposure
        return (self.transform.forward(self.y) - self.centre) / self.spread


def checked_numbers(name: str, numbers: ArrayLike) -> Floats:
    """The numbers as a flat array of finite floats. ``name`` is what an error calls them."""
    try:
        values: Floats = np.array(np.ma.filled(np.ma.asarray(numbers, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from None
    if values.ndim != 1 or len(values) == 0:
        raise InputError(f"{name} has the shape {values.shape}. Give one number for each fine unit.")
    bad = np.flatnonzero(~(np.abs(values) < LARGEST_VALUE))
    if len(bad):
        raise InputError(
            f"{name} is NaN, infinite or too large for {len(bad)} of {len(values)} units, the first at "
            f"position {bad[0]}. Leave those units out, or fill in their values."
        )
    return values


def checked_groups(parent: ArrayLike, units: int) -> Integers:
    """Each fine unit's position in ``np.unique(parent)``, once the ids are checked."""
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
