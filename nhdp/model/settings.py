"""Everything that decides a fit besides its data, and changing it by name."""

import re
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any

from nhdp.errors import InputError
from nhdp.model.families import FAMILIES
from nhdp.model.families.family import Family
from nhdp.model.methods import METHODS, Method
from nhdp.model.prior import CONCENTRATIONS, Prior, TruncatedNormal
from nhdp.model.transforms import TRANSFORMS

CHOICES = {
    "sampler": ("fast", "paper"),
    "method": tuple(METHODS),
    "transform": tuple(TRANSFORMS),
    "model": tuple(FAMILIES),
    "every": ("auto", "year", "quarter", "month"),
}
UNUSED = "unused"  # stands for the value of a setting that a fit ignores
# The least and the most of each.
_WHOLE_NUMBERS = {"chains": (1, 64), "draws": (1, 10**8), "max_sweeps": (100, 10**9), "seed": (0, 2**63 - 1)}
_OPTIONAL = ("draws", "max_sweeps")  # the whole numbers that can be None
_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Settings:
    """Everything that decides a fit, besides its data."""

    prior: Prior = field(default_factory=Prior)
    standardize: bool = True
    chains: int = 4
    draws: int | None = None
    seed: int = 0
    sampler: str = "fast"
    max_sweeps: int | None = None
    method: str = "nhdp"
    transform: str = "none"
    model: str = "normal"  # the family's name
    every: str = "auto"  # the periods that dated incidents are counted by, for the history model

    def __post_init__(self) -> None:
        if not isinstance(self.prior, Prior):
            raise InputError(f"prior is {self.prior!r}. Give an nhdp.Prior, such as nhdp.preset('paper').")
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(
                    f"There is no {'period' if name == 'every' else name} called {value!r}. Choose from "
                    f"{', '.join(choices)}."
                )
        family = self.family
        if self.method not in family.methods or (self.sampler != "fast" and "sampler" not in family.options):
            raise InputError(
                f"{family.title} needs the fast sampler, and one of the methods {', '.join(family.methods)}."
            )
        if self.transform != "none" and "transform" not in family.options:
            raise InputError(f"{family.title} takes counts as they are. Set transform to none.")
        if self.every != "auto" and "every" not in family.options:
            raise InputError(
                f"{family.title} adds the periods up. To follow them, choose the history model.",
                about=("every", "model"),
            )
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

    @property
    def family(self) -> Family:
        return FAMILIES[self.model]

    def watches(self, trace: str) -> bool:
        """Whether the fit has this trace, and it can move."""
        return self.traits.has_trace(trace) and trace not in self.family.fixed_traces

    def describe_method(self) -> str:
        """A few words on how the fit departs from the paper's model with the fast sampler, if it does."""
        parts = (
            self.traits.title if self.method != "nhdp" else "",
            "The paper's sampler" if self.sampler == "paper" else "",
            self.family.badge + (f", by {self.every}" if self.every != "auto" else ""),
            f"{TRANSFORMS[self.transform]} scale" if self.transform != "none" else "",
        )
        return " · ".join(filter(None, parts))

    def describe(self) -> str:
        """``describe_method``, which also names the paper's model."""
        unnamed = self.method == "nhdp" and not self.family.badge
        title = self.family.title if unnamed else ""
        return " · ".join(filter(None, [title, self.describe_method()]))

    def in_use(self) -> dict[str, Any]:
        """``by_name``, less the settings that the method ignores."""
        named = self.by_name()
        if not self.traits.bayesian:
            return {name: named[name] for name in ("method", "transform", "seed")}
        unused = set(CONCENTRATIONS) - set(self.traits.concentrations)
        unused |= {name for family in FAMILIES.values() for name in family.knobs}
        unused |= {"standardize", "transform", "every"}
        unused -= {*self.family.knobs, *self.family.options}
        used = {name: value for name, value in named.items() if name not in unused}
        return {"method": self.method, "model": self.model} | used

    def in_words(self) -> dict[str, str]:
        """``in_use``, as text that ``changed`` reads."""
        return {name: _written(value) for name, value in self.in_use().items()}

    def differences(self, other: "Settings") -> dict[str, tuple[str, str]]:
        """Each setting that differs, with its value here and in the other.

        One that only one side uses is listed unless it is at its default. The other side is then `unused`.
        """
        own = self.in_words()
        others = other.in_words()
        defaults = {name: _written(value) for name, value in Settings().by_name().items()}
        return {
            name: (own.get(name, UNUSED), others.get(name, UNUSED))
            for name in own | others
            if own.get(name, defaults[name]) != others.get(name, defaults[name])
        }

    def by_name(self) -> dict[str, Any]:
        """Every setting under the name that ``changed`` takes."""
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "prior"}
        return {each.name: getattr(self.prior, each.name) for each in fields(Prior)} | own

    def changed(self, name: str, text: str) -> "Settings":
        """A copy with one setting read from text, such as ``k0`` from ``0.2``.

        A concentration can also be ``normal(2, 1)``.
        """
        name = name.strip()
        text = text.strip()
        owner, _, part = name.partition(".")
        if owner in CONCENTRATIONS and part in ("mean", "sd"):
            present = getattr(self.prior, owner)
            learned = present if isinstance(present, TruncatedNormal) else TruncatedNormal(mean=present)
            return self.with_value(owner, replace(learned, **{part: _number(name, text)}))
        if name not in self.by_name():
            raise InputError(f"There is no setting called {name!r}. Choose from {', '.join(self.by_name())}.")
        return self.with_value(name, _parse(name, text))

    def with_value(self, name: str, value: Any) -> "Settings":
        """A copy with one setting, or one hyperparameter of the prior, replaced."""
        if hasattr(self.prior, name):
            return replace(self, prior=replace(self.prior, **{name: value}))
        return self.with_family(value) if name == "model" else replace(self, **{name: value})

    def with_family(self, name: str) -> "Settings":
        """A copy with another family, and without the periods unless that family follows them."""
        follows = name in FAMILIES and "every" in FAMILIES[name].options
        return replace(self, model=name, every=self.every if follows else "auto")


def _written(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return "auto" if value is None else str(value).lower()


def _parse(name: str, text: str) -> Any:
    if name in CHOICES:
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
