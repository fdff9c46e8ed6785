"""Everything that decides a fit besides its data, and changing it by name."""

import re
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any

from nhdp.errors import InputError
from nhdp.model.methods import METHODS, Method
from nhdp.model.prior import CONCENTRATIONS, Prior, TruncatedNormal

SAMPLERS = ("fast", "paper")
_WHOLE_NUMBERS = {"chains": (1, 64), "draws": (1, 10**8), "max_sweeps": (100, 10**9), "seed": (0, 2**63 - 1)}
_OPTIONAL = ("draws", "max_sweeps")
_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of ``nhdp.fit``."""

    prior: Prior = field(default_factory=Prior)
    standardize: bool = True
    chains: int = 4
    draws: int | None = None
    seed: int = 0
    sampler: str = "fast"
    max_sweeps: int | None = None
    method: str = "nhdp"

    def __post_init__(self) -> None:
        if not isinstance(self.prior, Prior):
            raise InputError(f"prior is {self.prior!r}. Give an nhdp.Prior, such as nhdp.preset('paper').")
        if self.sampler not in SAMPLERS:
            raise InputError(f"There is no sampler called {self.sampler!r}. Choose {' or '.join(SAMPLERS)}.")
        if self.method not in tuple(METHODS):
            raise InputError(f"There is no method called {self.method!r}. Choose from {', '.join(METHODS)}.")
        if self.sampler == "paper" and self.method != "nhdp":
            raise InputError(
                f"The paper's sampler fits only the nHDP. For {self.method}, choose the fast one."
            )
        for name, (least, most) in _WHOLE_NUMBERS.items():
            value = getattr(self, name)
            if value is None and name in _OPTIONAL:
                continue
            if not isinstance(value, Integral) or not least <= int(value) <= most:
                raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")
            object.__setattr__(self, name, int(value))

    @property
    def traits(self) -> Method:
        """What the method is called, and what it can say."""
        return METHODS[self.method]

    def describe_method(self) -> str:
        """Empty for the nHDP with the fast sampler."""
        if self.method != "nhdp":
            return self.traits.title
        return "" if self.sampler == "fast" else "The paper's sampler"

    def in_use(self) -> dict[str, Any]:
        """``by_name``, less the settings that the method ignores."""
        named = self.by_name()
        if not self.traits.bayesian:
            return {name: named[name] for name in ("method", "seed")}
        unused = set(CONCENTRATIONS) - set(self.traits.concentrations)
        return {"method": self.method} | {name: value for name, value in named.items() if name not in unused}

    def by_name(self) -> dict[str, Any]:
        """Every setting under the name that ``changed`` takes."""
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "prior"}
        return {each.name: getattr(self.prior, each.name) for each in fields(Prior)} | own

    def changed(self, name: str, text: str) -> "Settings":
        """With one setting read from text, such as ``k0``, ``0.2`` or ``alpha0``, ``normal(2, 1)``."""
        name, text = name.strip(), text.strip()
        owner, _, part = name.partition(".")
        if owner in CONCENTRATIONS and part in ("mean", "sd"):
            present = getattr(self.prior, owner)
            learned = present if isinstance(present, TruncatedNormal) else TruncatedNormal(mean=present)
            return self._with(owner, replace(learned, **{part: _number(name, text)}))
        if name not in self.by_name():
            raise InputError(f"There is no setting called {name!r}. Choose from {', '.join(self.by_name())}.")
        return self._with(name, _parse(name, text))

    def _with(self, name: str, value: Any) -> "Settings":
        if hasattr(self.prior, name):
            return replace(self, prior=replace(self.prior, **{name: value}))
        return replace(self, **{name: value})


def _parse(name: str, text: str) -> Any:
    if name in ("sampler", "method"):
        return text
    if name == "standardize":
        if text.lower() not in _SWITCHES:
            raise InputError(f"{name} is {text!r}. Give true or false.")
        return _SWITCHES[text.lower()]
    if name in _OPTIONAL and text.lower() in ("none", "auto"):
        return None
    if name in _WHOLE_NUMBERS:
        return int(text) if re.fullmatch(r"-?\d+", text) else text
    if name in CONCENTRATIONS and (learned := re.fullmatch(r"normal\((.*),(.*)\)", text, re.IGNORECASE)):
        return TruncatedNormal(_number(name, learned[1]), _number(name, learned[2]))
    return _number(name, text)


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        other = ", or normal(MEAN, SD) to learn it" if name in CONCENTRATIONS else ""
        raise InputError(f"{name} is {text!r}. Give a number such as 0.5{other}.") from None
