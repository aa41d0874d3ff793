"""The differences between two blocks of values, exact in all 64 bits even where their scales are not the same."""

from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array
from solver.runtime.errors import InputError
from solver.values.scales import Scale

_NANOSECONDS = {"us": 1000, "ns": 1}
_SECOND = 10**9
_HALF_WORD = 1 << 32


class Differences(NamedTuple):
    lower: Array  # by cell, whether the value is now below the base's
    higher: Array
    sums: Array  # by row, the changes of the counted cells: whole numbers of any size, or floats


class Subtraction:
    """Takes values in the scale `base` from values in the scale `now`."""

    def __init__(self, now: Scale, base: Scale) -> None:
        if _described(now) != _described(base):
            raise InputError(f"Weights that are {_described(now)} cannot be compared with {_described(base)}.")
        self._now = now
        self._base = base
        self.divisor = _SECOND if now.type == "timestamp" else 1  # makes seconds of a sum of times

    def __call__(self, now: Array, base: Array, counted: Array) -> Differences:
        if self._now.type == "timestamp":
            return _in_two_parts(
                _seconds_and_rest(now, self._now), _seconds_and_rest(base, self._base), _SECOND, counted
            )
        if "real" in (self._now.type, self._base.type):
            return _in_two_parts(_float_and_rest(now), _float_and_rest(base), 1, counted)
        if _could_overflow(now) or _could_overflow(base):
            return _in_two_parts(_halves(now), _halves(base), _HALF_WORD, counted)
        change = now - base
        change *= counted
        return Differences(change < 0, change > 0, change.sum(axis=1).astype(object))


def _described(scale: Scale) -> str:
    if scale.type == "timestamp":
        return "timestamps with offsets" if scale.utc else "timestamps without offsets"
    return "numbers" if scale.is_number else "clock times"


def _could_overflow(values: Array) -> bool:
    largest = max(int(values.max()), -int(values.min()))
    return values.dtype == np.uint64 or largest * len(values[0]) >= 1 << 62


def _halves(numbers: Array) -> tuple[Array, Array]:
    high, low = np.divmod(numbers, _HALF_WORD)
    return high.astype(np.int64, copy=False), low.astype(np.int64, copy=False)


def _seconds_and_rest(times: Array, scale: Scale) -> tuple[Array, Array]:
    tick = _NANOSECONDS[scale.unit]
    seconds, ticks = np.divmod(times, _SECOND // tick)
    return seconds, ticks * tick


def _float_and_rest(numbers: Array) -> tuple[Array, Array]:
    """The nearest float to each number, and what that misses of a whole number past 53 bits."""
    nearest = numbers.astype(np.float64, copy=False)
    if numbers.dtype == np.float64:
        return nearest, np.zeros_like(nearest)
    low = numbers % _HALF_WORD
    return nearest, ((numbers - low) - nearest) + low


def _in_two_parts(now: tuple[Array, Array], base: tuple[Array, Array], unit: int, counted: Array) -> Differences:
    """Each value is its first part times `unit`, plus its second, which only decides between equal first parts."""
    with np.errstate(over="ignore", invalid="ignore"):  # floats may be further apart than the largest of them
        large = np.where(counted, now[0] - base[0], 0)
        small = np.where(counted, now[1] - base[1], 0)
        sums = large.sum(axis=1).astype(object) * unit + small.sum(axis=1).astype(object)
    deciding = np.where(large == 0, small, large)
    return Differences(deciding < 0, deciding > 0, sums)
