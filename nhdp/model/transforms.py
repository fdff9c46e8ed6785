"""The scale on which the normal model sees the values, and the way back to the input's units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nhdp.errors import InputError
from nhdp.model.kernels.state import Floats

TRANSFORMS = {"none": "None", "sqrt": "Square root", "log": "Log"}


@dataclass(frozen=True)
class Transform:
    name: str = "none"
    offset: float = 0.0  # added before a log

    @classmethod
    def suited_to(cls, name: str, values: Floats) -> "Transform":
        """The named transform, for these values. If some are zero, a log adds half the least above zero."""
        if name != "none" and values.min() < 0:
            raise InputError(
                f"The {TRANSFORMS[name].lower()} transform needs values of zero or more, and "
                f"{np.sum(values < 0)} are below zero. Choose no transform."
            )
        if name != "log" or values.min() > 0:
            return cls(name)
        return cls(name, float(values[values > 0].min()) / 2 if values.any() else 1.0)

    def forward(self, values: Any) -> Any:
        if self.name == "log":
            return np.log(values + self.offset)
        return np.sqrt(values) if self.name == "sqrt" else values

    def back(self, values: Any) -> Any:
        if self.name == "log":
            return np.maximum(np.exp(values) - self.offset, 0)
        return np.maximum(values, 0) ** 2 if self.name == "sqrt" else values

    def mean_back(self, centre: Any, variance: Any) -> Any:
        """The mean, in the input's units, of a normal variable on this scale."""
        if self.name == "log":
            return self.back(centre + variance / 2)
        return centre**2 + variance if self.name == "sqrt" else centre

    def variance_of_mean(self, centre: Any, doubt: Any, variance: float) -> Any:
        """How much ``mean_back(θ, variance)`` varies, when θ is Normal(centre, doubt)."""
        if self.name == "log":
            return np.expm1(doubt) * np.exp(2 * centre + doubt + variance)
        return 4 * centre**2 * doubt + 2 * doubt**2 if self.name == "sqrt" else doubt
