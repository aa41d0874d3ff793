"""The one place that sets numba's options.

Kernels are serial and release the GIL, so callers run them on threads: numba's own `parallel=True`
does not survive a fork.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from solver.kernels.once import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    return _compile(function, "never")


def in_place(function: Function) -> Function:
    """A kernel that makes and returns no array. It counts no references, which can cost more than its work."""
    return _compile(function, "never", _nrt=False)


def inlined(function: Function) -> Function:
    """A kernel for use inside a hot loop: a real call would count references to each array."""
    return _compile(function, "always")


def _compile(function: Function, inline: str, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, Kernel(function, targetoptions=_OPTIONS | {"inline": inline, **options}))


@inlined
def unsigned(index: int) -> int:
    """An index below 2^32, for which numba then need not test whether it counts from the end."""
    return np.int64(np.uint32(index))  # type: ignore[return-value]
