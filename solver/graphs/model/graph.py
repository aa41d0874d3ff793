"""A graph as the solver holds it: flat, read-only arrays, with names for its vertices."""

from collections.abc import Callable, Hashable, Sequence
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from solver.graphs.model.packing import EdgePacking
from solver.graphs.model.schedule import EdgeArrays, Schedule
from solver.kernels.allocation import read_only
from solver.kernels.arrays import Numbers, UInt32s
from solver.runtime.errors import Notice
from solver.runtime.memo import MEMO
from solver.values.names import Names
from solver.values.scales import Scale

Value = TypeVar("Value")


class GraphModel:
    """Edge k goes from vertex `tails[k]` to vertex `heads[k]`, and weighs `weights[k]` in `scale`.

    A vertex is its index in `names`. With `vertex_weights`, an edge weighs what the vertex that it enters does.
    With durations, an edge leaves at its weight and arrives at `arrivals[k]`, which is no earlier, in the same scale.
    The library hands out a `Graph`, which wraps this.
    """

    def __init__(
        self,
        names: Names,
        tails: UInt32s,
        heads: UInt32s,
        weights: Numbers,
        scale: Scale,
        directed: bool,
        vertex_weights: Numbers | None = None,
        warnings: Sequence[Notice] = (),
        arrivals: Numbers | None = None,
    ) -> None:
        self.names = names
        self.tails = read_only(tails)
        self.heads = read_only(heads)
        self.weights = read_only(weights)
        self.arrivals = None if arrivals is None else read_only(arrivals)
        self.scale = scale
        self.directed = directed
        self.vertex_weights = vertex_weights
        self.warnings = list(warnings)
        self.packing = EdgePacking(self.tails, self.heads, len(names), directed)
        self._schedules: dict[bool, Schedule] = {}
        self._lock = Lock()
        self._owner = MEMO.new_owner(self)

    @property
    def vertex_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.tails)

    @property
    def arc_count(self) -> int:
        """An undirected edge is an arc each way."""
        return self.edge_count * (1 if self.directed else 2)

    @property
    def arrays(self) -> EdgeArrays:
        return EdgeArrays(self.tails, self.heads, self.weights, self.vertex_count, self.directed, self.vertex_weights)

    @property
    def arrival_times(self) -> Numbers:
        """By edge. Without durations, an edge arrives as it leaves."""
        return self.weights if self.arrivals is None else self.arrivals

    def derived(self, key: Hashable, build: Callable[[], Value]) -> Value:
        """What `build` makes of this graph, kept while that lives and the process has room. It must not refer to it."""
        value: Value = MEMO.get((self._owner, key), build, _memory_of)
        return value

    def schedule(self, strict: bool) -> Schedule:
        """The order in which a pass takes the edges. It is made once, and shared by all threads."""
        with self._lock:
            if strict not in self._schedules:
                self._schedules[strict] = Schedule(self.arrays, self.packing, strict)
            return self._schedules[strict]


def _memory_of(value: Any) -> int:
    if isinstance(value, GraphModel):
        return 48 * value.edge_count  # with the schedule that it will get
    if isinstance(value, tuple):
        return sum(map(_memory_of, value))
    return value.nbytes if isinstance(value, np.ndarray) else 100
