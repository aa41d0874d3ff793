"""The one place that sets numba's options.

Kernels are serial and release the GIL, so callers run them on threads: numba's own `parallel=True`
does not survive a fork.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import UserProvidedCacheLocator

from solver.kernels.cache import folder_for, writable_root

Function = TypeVar("Function", bound=Callable[..., Any])

CACHE_ROOT = writable_root(numba.config.CACHE_DIR)


class AnywhereLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """The folder is named by the code's content already, so another clone or install of that code may share it."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return "compiled"


def kernel(function: Function) -> Function:
    return _compile(function, "never")


def in_place(function: Function) -> Function:
    """A kernel that makes and returns no array. It counts no references, which can cost more than its work."""
    return _compile(function, "never", _nrt=False)


def inlined(function: Function) -> Function:
    """A kernel for use inside a hot loop: a real call would count references to each array."""
    return _compile(function, "always")


def _compile(function: Function, inline: str, **options: bool) -> Function:
    compiler = partial(numba.njit, nogil=True, error_model="numpy", inline=inline, **options)
    if CACHE_ROOT is not None:
        usual = numba.config.CACHE_DIR, numba.config.CACHE_LOCATOR_CLASSES
        numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{AnywhereLocator.__name__}"
        numba.config.CACHE_DIR = str(folder_for(function.__module__, CACHE_ROOT))
        try:
            with suppress(RuntimeError):  # numba could not write there after all
                return cast(Function, compiler(cache=True)(function))
        finally:
            numba.config.CACHE_DIR, numba.config.CACHE_LOCATOR_CLASSES = usual
    return cast(Function, compiler(cache=False)(function))


@inlined
def unsigned(index: int) -> int:
    """An index below 2^32, for which numba then need not test whether it counts from the end."""
    return np.int64(np.uint32(index))  # type: ignore[return-value]
