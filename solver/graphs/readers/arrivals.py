"""When edges arrive: from a column of durations, or of the arrivals themselves."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.files.column import Column
from solver.files.time_spans import NANOSECONDS, Spans, holds_spans, read_spans, refuse_negative, spans_of_seconds
from solver.files.values import read_weights
from solver.kernels.compiled import Array
from solver.runtime.errors import fault_at, shown
from solver.values.scales import Scale

_LARGEST = np.iinfo(np.int64).max
_LAST_MICROSECOND = 253_402_300_800 * 10**6 - 1  # of the year 9999
_LAST_CLOCK_TIME = 10**6 * 3600 - 1  # a clock time has up to six digits of hours
_DECIMAL_DIGITS = 15  # that a float always holds
_KINDS = {"integer": "a number", "real": "a number", "timestamp": "a timestamp", "clock": "a clock time"}


class Times(NamedTuple):
    """The weights may be in a finer scale than they were read in, where the arrivals need one."""

    weights: Array
    arrivals: Array
    scale: Scale


def after_durations(starts: Column, weights: Array, scale: Scale, durations: Column) -> Times:
    """`weights` and `scale` are what was read from `starts`."""
    if len(durations.require().values) == 0:
        return Times(weights, weights, scale)
    if holds_spans(durations.values):
        if scale.is_number:
            cause = "is a length of time, and the weights are plain numbers: give a number in their unit"
            raise fault_at(durations.place(0), f"{shown(durations.values[0])} {cause}")
        return _after_spans(starts, weights, scale, durations, read_spans(durations))
    numbers, given = read_weights(durations)
    if not given.is_number:
        cause = f"is {_KINDS[given.type]}, not a duration: to read arrivals, set `ends`"
        raise fault_at(durations.place(0), f"{shown(durations.values[0])} {cause}")
    refuse_negative(durations, numbers < 0)
    if not scale.is_number:
        return _after_spans(starts, weights, scale, durations, spans_of_seconds(durations, numbers))
    if scale.type == "integer" and _are_whole(numbers):
        whole = numbers.astype(np.int64)
        durations.refuse(weights > _LARGEST - whole, "gives an arrival that does not fit in a signed 64-bit integer")
        return Times(weights, weights + whole, scale)
    reals = _as_reals(starts, weights)
    arrivals = _decimal_sums(reals, numbers.astype(np.float64))
    durations.refuse(~np.isfinite(arrivals), "gives an arrival that does not fit in a 64-bit float")
    return Times(reals, arrivals, Scale("real"))


def at_ends(starts: Column, weights: Array, scale: Scale, ends: Column) -> Times:
    """The same, from the arrivals."""
    arrivals, given = read_weights(ends)
    if _KINDS[given.type] != _KINDS[scale.type]:
        cause = f"must be {_KINDS[scale.type]}, as the weights are: to read durations, leave out `ends`"
        raise fault_at(ends.place(0), f"{shown(ends.values[0])} {cause}")
    if given.utc != scale.utc:
        cause = f"has {'an' if given.utc else 'no'} offset, unlike the weights"
        raise fault_at(ends.place(0), f"{shown(ends.values[0])} {cause}")
    if scale.type == "integer" and _are_whole(arrivals):
        arrivals = arrivals.astype(np.int64)
    elif scale.is_number:
        weights, arrivals, scale = _as_reals(starts, weights), _as_reals(ends, arrivals), Scale("real")
    elif given.unit != scale.unit:
        weights, arrivals = _as_nanoseconds(starts, weights, scale), _as_nanoseconds(ends, arrivals, given)
        scale = replace(scale, unit="ns")
    hint = ": write a time past midnight as 24:10" if scale.type == "clock" else ""
    ends.refuse(arrivals < weights, f"is before the edge leaves{hint}")
    return Times(weights, np.array(arrivals), scale)


def _after_spans(starts: Column, weights: Array, scale: Scale, durations: Column, spans: Spans) -> Times:
    if scale.type == "clock":
        durations.refuse(spans.nanoseconds != 0, "has a fraction of a second, which a clock time cannot hold")
        durations.refuse(spans.seconds > _LAST_CLOCK_TIME - weights, "gives an arrival past the last clock time")
        return Times(weights, weights + spans.seconds, scale)
    if (spans.nanoseconds % 1000).any():
        weights, scale = _as_nanoseconds(starts, weights, scale), replace(scale, unit="ns")
    last, year = (_LARGEST, 2262) if scale.unit == "ns" else (_LAST_MICROSECOND, 9999)
    tick = NANOSECONDS[scale.unit]
    a_second, ticks = 10**9 // tick, spans.nanoseconds // tick
    seconds, rest = np.divmod(weights, a_second)
    seconds_left = last // a_second - seconds + (last % a_second - rest - ticks) // a_second
    durations.refuse(spans.seconds > seconds_left, f"gives an arrival past the last timestamp, in the year {year}")
    return Times(weights, weights + spans.seconds * a_second + ticks, scale)


def _are_whole(numbers: Array) -> bool:
    """A data frame turns whole numbers into floats at the first gap, and those need not make the weights floats."""
    return numbers.dtype.kind == "i" or bool(((numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)).all())


def _as_reals(column: Column, numbers: Array) -> Array:
    reals = numbers.astype(np.float64)
    if numbers.dtype.kind == "i":
        rounded = (reals >= 2.0**63) | (np.minimum(reals, 2.0**63 - 1024).astype(np.int64) != numbers)
        column.refuse_together(rounded, "would be rounded among fractional times: make all of them whole")
    return reals


def _as_nanoseconds(column: Column, moments: Array, scale: Scale) -> Array:
    if scale.unit == "ns":
        return moments
    complaint = "is outside the years 1678 to 2261, which is all that times with nanoseconds can hold"
    column.refuse_together(np.abs(moments) > _LARGEST // 1000, complaint)
    return moments * 1000


def _decimal_sums(weights: Array, durations: Array) -> Array:
    """Short decimals are added as they were written, so that 0.1 and 0.2 arrive in time for an edge at 0.3."""
    with np.errstate(over="ignore"):
        sums: Array = weights + durations
    largest = max(np.abs(weights).max(), durations.max(), sums.max(), 1)
    if largest >= 10**_DECIMAL_DIGITS:
        return sums
    shift = 10.0 ** (_DECIMAL_DIGITS - len(str(int(largest))))
    whole_weights, whole_durations = np.rint(weights * shift), np.rint(durations * shift)
    if np.array_equal(whole_weights / shift, weights) and np.array_equal(whole_durations / shift, durations):
        sums = (whole_weights + whole_durations) / shift
    return sums
