"""Keeping what was worked out, for as long as it holds."""

import hashlib
from collections.abc import Callable
from functools import cache, lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary, ref

Function = TypeVar("Function", bound=Callable[..., Any])
_MOST_KEPT = 4  # for each object, under different further arguments


def while_alive(function: Function) -> Function:
    """Like ``lru_cache``, but it lets go of the first argument. The result must not refer to that."""
    known: WeakKeyDictionary[Any, Callable[..., Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembered(owner: Any, *others: Any, **named: Any) -> Any:
        if owner not in known:
            reach = ref(owner)
            known[owner] = lru_cache(_MOST_KEPT)(lambda *others, **named: function(reach(), *others, **named))
        return known[owner](*others, **named)

    return cast(Function, remembered)


@cache
def code_digest() -> str:
    """A digest of nhdp's source, since the version would miss a change between two installs from git.

    A program that outlives an upgrade must call this as it starts.
    """
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


def kept_with_owner(function: Function) -> Function:
    """Works a result out once for each first argument, and keeps it on that, as ``cached_property`` does.

    So a module can ask its own question of an object that knows nothing of it.
    """

    @wraps(function)
    def remembered(owner: Any, *others: Any) -> Any:
        known = vars(owner).setdefault("_kept", {})
        if (function, others) not in known:
            known[function, others] = function(owner, *others)
        return known[function, others]

    return cast(Function, remembered)
