"""The one place that sets numba's options.

Kernels are serial and release the GIL, so callers run them on threads: numba's own `parallel=True`
does not survive a fork.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from solver.machine import cache_folder

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

CACHE_ROOT = Path(numba.config.CACHE_DIR or cache_folder() / "kernels")


def kernel(function: Function) -> Function:
    return _compile(function, "never")


def inlined(function: Function) -> Function:
    """A kernel for use inside a hot loop: a real call would count references to each array."""
    return _compile(function, "always")


def _compile(function: Function, inline: str) -> Function:
    # numba notices a change only in a kernel's own file, not in the kernels that it calls.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_ROOT / _digest(function.__module__))
    try:
        compiler = numba.njit(nogil=True, cache=True, error_model="numpy", inline=inline)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _digest(module_name: str) -> str:
    """A hash of a module's source, and of the modules whose compiled code it imports."""
    module = sys.modules[module_name]
    homes = {
        str(value.__module__)
        for value in vars(module).values()
        if hasattr(value, "py_func")
        or getattr(value, "__module__", "") in (__name__, "solver.bitsets", "solver.intrinsics")
    }
    imported = "".join(_digest(home) for home in sorted(homes - {module_name}))
    return hashlib.sha256(Path(str(module.__file__)).read_bytes() + imported.encode()).hexdigest()[:16]
