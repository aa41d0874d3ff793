"""Which edges a path may take, and which may follow each other."""

import math
import sys
from datetime import timedelta
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from solver.files.values import read_bound, read_value
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.kernels.arrays import Bools, Numbers
from solver.runtime.errors import InputError, shown
from solver.values.scales import Scale

_SIGN = np.uint64(1 << 63)
_LONGEST_WAIT = 2**64 - 1


class Rules(NamedTuple):
    """The numbers are in the graph's scale."""

    strict: bool
    not_before: float | None
    not_after: float | None
    max_wait: float | None

    def allowed_edges(self, graph: GraphModel) -> Bools | None:
        """By edge, whether it lies within the bounds. None if there are no bounds."""
        if self.not_before is None and self.not_after is None:
            return None
        allowed = np.ones(graph.edge_count, np.bool_)
        if self.not_before is not None:
            allowed &= graph.weights >= self.not_before
        if self.not_after is not None:
            allowed &= graph.arrival_times <= self.not_after
        return allowed

    def longest_wait(self, graph: GraphModel) -> np.uint64 | np.float64:
        """In the type of `subtractable` times."""
        if graph.scale.type == "real":
            return np.float64(math.inf if self.max_wait is None else self.max_wait)
        return np.uint64(_LONGEST_WAIT if self.max_wait is None else self.max_wait)


def read_rules(options: GraphOptions, scale: Scale) -> Rules:
    not_before = read_bound(options.not_before, scale, "not_before")
    not_after = read_bound(options.not_after, scale, "not_after")
    if not_before is not None and not_after is not None and not_before > not_after:
        raise InputError("No weight lies between `not_before` and `not_after`. Swap or widen them.")
    return Rules(bool(options.strict), not_before, not_after, _read_wait(options, scale))


def wait_as_given(wait: float | None, scale: Scale) -> float | str | None:
    """In seconds, where the weights are times. It is text where a float would lose a tick."""
    if wait is None or scale.ticks == 1:
        return wait
    if wait % scale.ticks == 0:
        return wait // scale.ticks
    exact, rounded = Decimal(wait) / scale.ticks, wait / scale.ticks
    return rounded if Decimal(str(rounded)) == exact else str(exact)


def subtractable(times: Numbers) -> Numbers:
    """The same order and differences, in a type in which a later time less an earlier one cannot overflow."""
    return times if times.dtype == np.float64 else times.view(np.uint64) ^ _SIGN


def _read_wait(options: GraphOptions, scale: Scale) -> float | None:
    given = options.max_wait
    if given is None:
        return None
    unit = "the weights' unit" if scale.is_number else "seconds"
    refusal = InputError(f"`max_wait` must be a number from 0, in {unit}, not {shown(given)}.")
    if isinstance(given, np.timedelta64 | timedelta) and not scale.is_number:
        given = float(np.timedelta64(given) / np.timedelta64(1, "s"))
    if isinstance(given, bool):
        raise refusal
    try:
        wait = Decimal(str(given))
    except InvalidOperation:
        seconds, written_as = read_value(given, "max_wait")
        if written_as.type != "clock" or scale.is_number:
            raise refusal from None
        wait = Decimal(seconds)
    if not wait.is_finite() or not 0 <= wait <= sys.float_info.max:
        raise refusal
    return float(wait) if scale.type == "real" else min(_LONGEST_WAIT, math.floor(wait * scale.ticks))
