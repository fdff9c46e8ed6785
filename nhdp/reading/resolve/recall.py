"""How a form keeps each stage's work, so that one changed answer redoes only what depends on it."""

from collections.abc import Callable
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Recall(Protocol):
    """Gives what ``compute`` gave last time for this ``slot``, if the ``inputs`` are equal."""

    def __call__(self, slot: str, inputs: object, compute: Callable[[], Result]) -> Result: ...


def afresh(slot: str, inputs: object, compute: Callable[[], Result]) -> Result:
    """A ``Recall`` that keeps nothing, for a caller that resolves only once."""
    return compute()
