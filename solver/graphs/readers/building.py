"""From columns as they were given to a graph: the checks, the numbering of vertices, and when each edge arrives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.files.records import edge_columns, object_column
from solver.files.times import NANOSECONDS, Spans, holds_spans, read_spans, refuse_negative, spans_of_seconds
from solver.files.values import read_names, read_weights, refuse_rounded_together
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.edge_columns import require_arrivals
from solver.kernels.allocation import aligned_copy
from solver.kernels.arrays import Float64s, Numbers, UInt32s
from solver.runtime.errors import InputError, Notice, fault_at, shown
from solver.runtime.limits import DEFAULT_LIMITS, Limits
from solver.values.names import Names, lookalike_warnings, number_names
from solver.values.scales import Scale

_LARGEST = np.iinfo(np.int64).max
_LAST_MICROSECOND = 253_402_300_800 * 10**6 - 1  # of the year 9999
_LAST_CLOCK_TIME = 10**6 * 3600 - 1  # a clock time has up to six digits of hours
_DECIMAL_DIGITS = 15  # that a float always holds
_KINDS = {"integer": "a number", "real": "a number", "timestamp": "a timestamp", "clock": "a clock time"}


def build_graph(
    edges: Sequence[Column],
    vertices: Column,
    directed: bool,
    limits: Limits = DEFAULT_LIMITS,
    warnings: Sequence[Notice] = (),
    ends: bool = False,
) -> GraphModel:
    """A graph of the columns in `edges`: from, to, weight and maybe duration, or with `ends` arrival.

    `vertices` adds those without edges.
    """
    from_column, to_column, weight_column, *fourth = edges
    require_arrivals(edges, ends)
    limits.check("max_edges", len(from_column.values), "edges")
    given_names = [read_names(column, limits) for column in (from_column, to_column, vertices)]
    names, (tails, heads, _) = _numbered(given_names)
    limits.check("max_vertices", len(names), "vertices")
    weights, scale = read_weights(weight_column)
    arrivals = None
    if fourth:
        weights, arrivals, scale = (_at_ends if ends else _after_durations)(weight_column, weights, scale, fourth[0])
    if not weights.flags.owndata:
        weights = aligned_copy(weights)  # the caller may change its own array later
    warnings = [*warnings, *lookalike_warnings(names)]
    return GraphModel(names, tails, heads, weights, scale, directed, warnings=warnings, arrivals=arrivals)


def build_vertex_weighted(edges: list[Any], weights: Mapping[Any, Any], vertices: Column, directed: bool) -> GraphModel:
    """A graph of `(from, to)` pairs, in which `weights` gives every vertex exactly one weight."""
    return weigh_vertices(edge_columns(edges, ("from", "to"), "edges"), weights, vertices, directed, DEFAULT_LIMITS)


def weigh_vertices(
    ends: Sequence[Column], weights: Mapping[Any, Any], vertices: Column, directed: bool, limits: Limits
) -> GraphModel:
    """The same, from the two columns of the edges' ends."""
    limits.check("max_edges", len(ends[0].values), "edges")
    keys = list(weights)
    named = [*ends, vertices]
    given_names = [read_names(column, limits) for column in (*named, object_column(keys, "vertex_weights"))]
    names, (*uses, weighted) = _numbered(given_names)
    limits.check("max_vertices", len(names), "vertices")

    weight_counts = np.bincount(weighted, minlength=len(names))
    for column, indices in zip(named, uses, strict=True):
        column.refuse(weight_counts[indices] == 0, "has no weight in `vertex_weights`")
    if len(weighted) > len(names):
        repeated = names.text(int(weight_counts.argmax()))
        raise InputError(f"`vertex_weights` names {shown(repeated)} twice.")

    given = object_column(list(weights.values()), "vertex_weights").values
    weight_column = Column(given, lambda row: f"vertex_weights[{shown(keys[row])}]")
    values, scale = read_weights(weight_column)
    heights = values[np.argsort(weighted)]
    tails, heads, _ = uses
    entered = heights[heads] if directed else np.maximum(heights[tails], heights[heads])
    return GraphModel(names, tails, heads, entered, scale, directed, heights, lookalike_warnings(names))


def _numbered(columns: list[pl.Series]) -> tuple[Names, list[UInt32s]]:
    """Whole numbers keep their type, so that a result can be joined to the frame that they came from."""
    names, indices = number_names(columns)
    kind, *others = {column.dtype for column in columns if len(column)} or {names.given.dtype}
    return Names(names.given.cast(kind)) if kind.is_integer() and not others else names, indices


class _Times(NamedTuple):
    """The weights may be in a finer scale than they were read in, where the arrivals need one."""

    weights: Numbers
    arrivals: Numbers
    scale: Scale


def _after_durations(starts: Column, weights: Numbers, scale: Scale, durations: Column) -> _Times:
    """`weights` and `scale` are what was read from `starts`."""
    if len(durations.require().values) == 0:
        return _Times(weights, weights, scale)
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
        return _Times(weights, weights + whole, scale)
    reals = _as_reals(starts, weights)
    arrivals = _decimal_sums(reals, numbers.astype(np.float64))
    durations.refuse(~np.isfinite(arrivals), "gives an arrival that does not fit in a 64-bit float")
    lost = (arrivals == reals) & (numbers > 0)
    durations.refuse_together(lost, "would be rounded away beside its weight: write both as whole numbers")
    return _Times(reals, arrivals, Scale("real"))


def _at_ends(starts: Column, weights: Numbers, scale: Scale, ends: Column) -> _Times:
    """The same, from the arrivals."""
    arrivals, given = read_weights(ends)
    if _KINDS[given.type] != _KINDS[scale.type]:
        cure = "to read durations, call the column duration and leave out `ends`"
        cause = f"must be {_KINDS[scale.type]}, as the weights are: {cure}"
        raise fault_at(ends.place(0), f"{shown(ends.values[0])} {cause}")
    if given.utc != scale.utc:
        cause = f"has {'an' if given.utc else 'no'} offset, unlike the weights"
        raise fault_at(ends.place(0), f"{shown(ends.values[0])} {cause}")
    if "real" in (scale.type, given.type):
        refuse_rounded_together(starts, ends)
    if scale.type == "integer" and _are_whole(arrivals):
        arrivals = arrivals.astype(np.int64)
    elif scale.is_number:
        weights, arrivals, scale = _as_reals(starts, weights), _as_reals(ends, arrivals), Scale("real")
    elif given.unit != scale.unit:
        weights, arrivals = _as_nanoseconds(starts, weights, scale), _as_nanoseconds(ends, arrivals, given)
        scale = replace(scale, unit="ns")
    hint = ": write a time past midnight as 24:10" if scale.type == "clock" else ""
    ends.refuse(arrivals < weights, f"is before the edge leaves{hint}")
    return _Times(weights, np.array(arrivals), scale)


def _after_spans(starts: Column, weights: Numbers, scale: Scale, durations: Column, spans: Spans) -> _Times:
    if scale.type == "clock":
        durations.refuse(spans.nanoseconds != 0, "has a fraction of a second, which a clock time cannot hold")
        durations.refuse(spans.seconds > _LAST_CLOCK_TIME - weights, "gives an arrival past the last clock time")
        return _Times(weights, weights + spans.seconds, scale)
    if (spans.nanoseconds % 1000).any():
        weights, scale = _as_nanoseconds(starts, weights, scale), replace(scale, unit="ns")
    last, year = (_LARGEST, 2262) if scale.unit == "ns" else (_LAST_MICROSECOND, 9999)
    tick = NANOSECONDS[scale.unit]
    a_second, ticks = 10**9 // tick, spans.nanoseconds // tick
    seconds, rest = np.divmod(weights, a_second)
    seconds_left = last // a_second - seconds + (last % a_second - rest - ticks) // a_second
    durations.refuse(spans.seconds > seconds_left, f"gives an arrival past the last timestamp, in the year {year}")
    return _Times(weights, weights + spans.seconds * a_second + ticks, scale)


def _are_whole(numbers: Numbers) -> bool:
    """A data frame turns whole numbers into floats at the first gap, and those need not make the weights floats."""
    return numbers.dtype.kind == "i" or bool(((numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)).all())


def _as_reals(column: Column, numbers: Numbers) -> Float64s:
    reals = numbers.astype(np.float64)
    if numbers.dtype.kind == "i":
        rounded = (reals >= 2.0**63) | (np.minimum(reals, 2.0**63 - 1024).astype(np.int64) != numbers)
        column.refuse_together(rounded, "would be rounded among fractional times: make all of them whole")
    return reals


def _as_nanoseconds(column: Column, moments: Numbers, scale: Scale) -> Numbers:
    if scale.unit == "ns":
        return moments
    complaint = "is outside the years 1678 to 2261, which is all that times with nanoseconds can hold"
    column.refuse_together(np.abs(moments) > _LARGEST // 1000, complaint)
    return moments * 1000


def _decimal_sums(weights: Float64s, durations: Float64s) -> Float64s:
    """Short decimals are added as they were written, so that 0.1 and 0.2 arrive in time for an edge at 0.3."""
    with np.errstate(over="ignore"):
        sums: Float64s = weights + durations
    largest = max(np.abs(weights).max(), durations.max(), sums.max(), 1)
    if largest >= 10**_DECIMAL_DIGITS:
        return sums
    shift = 10.0 ** (_DECIMAL_DIGITS - len(str(int(largest))))
    whole_weights, whole_durations = np.rint(weights * shift), np.rint(durations * shift)
    if np.array_equal(whole_weights / shift, weights) and np.array_equal(whole_durations / shift, durations):
        sums = (whole_weights + whole_durations) / shift
    return sums
