"""How kernels are compiled and cached."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile

from nhdp.model.kernels.cache_key import cache_key

Function = TypeVar("Function", bound=Callable[..., Any])

_HELPER_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# Numba compiles a helper again for each narrower or literal integer type that it is called with.
widened = cast(Callable[[Any], int], np.int64)


def _cache_folder() -> Path:
    # Numba misses a change in a callee's file, so each version of the code gets a folder of its own.
    root = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("nhdp", False))
    return root / f"kernels-{cache_key(Path(__file__).parent, root / 'kernel-keys')}"


_CACHE_FOLDER = _cache_folder()


class _KernelCache(FunctionCache):
    """Numba's cache, kept fresh by ``cache_key`` alone.

    Numba's own checks go by a function's file, line number and bytecode, all of which a docstring changes.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        module = function.__module__.rpartition(".")[2]
        name = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"
        # Where the folder can't be written, Numba picks one that all versions share, so the key is the stamp.
        self._cache_file = IndexDataCacheFile(self.cache_path, name, source_stamp=_CACHE_FOLDER.name)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, Any]:
        return signature, codegen.magic_tuple()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk only costs the next fit its compiling
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_CACHE_FOLDER)
    with suppress(RuntimeError, AttributeError):  # no folder is writable, or the JIT is switched off
        compiled._cache = _KernelCache(function)
    numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, which saves building its Python wrapper."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper for inner loops, where a call would cost more than the work."""
    return cast(Function, numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def borrowing(function: Function) -> Function:
    """An ``inlined`` helper that counts no references to its arrays, so it must neither make nor return any.

    Numba removes those counts from a short function by itself. In a long one, each is an atomic operation.
    """
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **_HELPER_OPTIONS)(function))
