"""An option is declared once. Its flag, its keyword, its field in a form and its reference come from that."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

# What an option's value is. A ``column`` is text that names one, and ``filters`` map columns to values.
Kind = Literal["file", "text", "column", "switch", "number", "filters", "overrides"]
NONE = "none"  # in place of a column, to say that there is none


@dataclass(frozen=True)
class Option:
    """One option of a request.

    ``help`` names another option in backticks, so that each door can spell it in its own way.
    """

    kind: Kind
    help: str
    metavar: str = ""
    label: str = ""  # in a form
    flag: str = ""  # where it is not the name, with hyphens
    default: Any = None
    repeats: bool = False
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] | None = None
    without: str = ""  # what it means to choose no column, where that is allowed
    is_per_file: bool = False

    @property
    def takes_several(self) -> bool:
        return self.repeats or self.kind in ("filters", "overrides")

    def in_words(self, spell: Callable[[str], str]) -> str:
        """The help. ``spell`` names an option."""
        return re.sub(r"`(\w+)`", lambda name: spell(name[1]), self.help)

    def described(self, spell: Callable[[str], str], if_several: str = "") -> str:
        """The help, with the values that are allowed and the default."""
        sentences = [self.in_words(spell)]
        if self.without:
            sentences.append("The word none means no column.")
        if self.choices:
            sentences.append(f"One of: {', '.join(self.choices)}.")
        if self.limits:
            sentences.append(f"From {self.limits[0]:g} to {self.limits[1]:g}. Default: {self.default:g}.")
        if self.takes_several and if_several:
            sentences.append(if_several)
        return " ".join(sentences)

    def field(self) -> Any:
        """The field of a dataclass that has this option."""
        metadata = {"option": self}
        if self.kind in ("filters", "overrides"):
            return field(default_factory=dict, metadata=metadata)
        return field(default=() if self.repeats else self.default, metadata=metadata)


def file(help: str, metavar: str = "FILE", **details: Any) -> Any:
    return Option("file", help, metavar, **details).field()


def column(help: str, **details: Any) -> Any:
    return Option("column", help, "COL", **details).field()


def text(metavar: str, help: str, **details: Any) -> Any:
    return Option("text", help, metavar, **details).field()


def options_of(holder: type) -> dict[str, Option]:
    """The options that a dataclass declares, by name and in order."""
    return {each.name: each.metadata["option"] for each in fields(holder)}
