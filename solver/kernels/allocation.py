"""Arrays that are quick to fill for the first time.

A fault for each fresh page of 4 KiB can cost more than the work that fills it. numpy asks Linux for huge pages, but
only for an array of 4 MiB, and gets them only for the aligned 2 MiB within it. A kernel's own arrays never get any.
"""

import math
import weakref

import numpy as np
from numpy.typing import DTypeLike, NDArray

from solver.kernels.arrays import AnyArray, Element, UInt8s
from solver.runtime.arithmetic import ceil_div

_CACHE_LINE = 64
_HUGE_PAGE = 2 << 20
KEPT_BYTES = 64 << 20

_kept: dict[int, UInt8s] = {}  # by id, the oldest first. Any thread may free an array at any moment, so it has no lock.


def aligned_array(shape: tuple[int, ...], dtype: DTypeLike) -> AnyArray:
    """As `np.empty`, but it starts at a cache line, or at a huge page if it fills half of one."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    alignment = _HUGE_PAGE if size >= _HUGE_PAGE // 2 else _CACHE_LINE
    needed = (ceil_div(size, alignment) + 1) * alignment
    memory = _borrow(needed) if alignment == _HUGE_PAGE and needed <= KEPT_BYTES else np.empty(needed, np.uint8)
    skip = -memory.ctypes.data % alignment
    return memory[skip : skip + size].view(dtype).reshape(shape)


def _borrow(size: int) -> UInt8s:
    """Every view of the result refers to it, so its memory comes back only when the last of them has gone."""
    fitting = (_kept.pop(key, None) for key, memory in reversed(_kept.copy().items()) if len(memory) == size)
    memory = next((memory for memory in fitting if memory is not None), None)
    if memory is None:
        memory = np.empty(size, np.uint8)
    loan = np.frombuffer(memory.data, np.uint8)
    weakref.finalize(loan, _keep, memory).atexit = False
    return loan


def _keep(memory: UInt8s) -> None:
    _kept[id(memory)] = memory
    total = 0
    for key, kept in reversed(_kept.copy().items()):
        total += len(kept)
        if total > KEPT_BYTES:
            _kept.pop(key, None)


def aligned_copy(array: NDArray[Element]) -> NDArray[Element]:
    copy = aligned_array(array.shape, array.dtype)
    copy[...] = array
    return copy


def read_only(array: NDArray[Element]) -> NDArray[Element]:
    """A contiguous read-only view. numba compiles again for each writability that it meets."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
