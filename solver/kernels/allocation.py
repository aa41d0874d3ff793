"""Arrays that are quick to fill for the first time.

A fault for each fresh page of 4 KiB can cost more than the work that fills it. numpy asks Linux for huge pages, but
only for an array of 4 MiB, and gets them only for the aligned 2 MiB within it. A kernel's own arrays never get any.
"""

import math

import numpy as np
from numpy.typing import DTypeLike, NDArray

from solver.kernels.arrays import AnyArray, Element
from solver.runtime.arithmetic import ceil_div

_CACHE_LINE = 64
_HUGE_PAGE = 2 << 20


def aligned_array(shape: tuple[int, ...], dtype: DTypeLike) -> AnyArray:
    """As `np.empty`, but it starts at a cache line, or at a huge page if it fills half of one."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    alignment = _HUGE_PAGE if size >= _HUGE_PAGE // 2 else _CACHE_LINE
    memory = np.empty((ceil_div(size, alignment) + 1) * alignment, np.uint8)
    skip = -memory.ctypes.data % alignment
    return memory[skip : skip + size].view(dtype).reshape(shape)


def aligned_copy(array: NDArray[Element]) -> NDArray[Element]:
    copy = aligned_array(array.shape, array.dtype)
    copy[...] = array
    return copy


def read_only(array: NDArray[Element]) -> NDArray[Element]:
    """A contiguous read-only view. numba compiles again for each writability that it meets."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
