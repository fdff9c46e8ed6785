"""Keeping what was worked out from an object, for as long as the object itself is kept."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary, ref

Function = TypeVar("Function", bound=Callable[..., Any])
_MOST_KEPT = 4  # for each object, under different further arguments


def while_alive(function: Function) -> Function:
    """Like ``lru_cache``, but it lets go of the first argument. The result must not refer to that."""
    known: WeakKeyDictionary[Any, Callable[..., Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembered(owner: Any, *others: Any) -> Any:
        if owner not in known:
            reach = ref(owner)
            known[owner] = lru_cache(_MOST_KEPT)(lambda *others: function(reach(), *others))
        return known[owner](*others)

    return cast(Function, remembered)
