"""A graph as the solver holds it: flat, read-only arrays, with names for its vertices."""

from collections.abc import Sequence
from threading import Lock

from solver.compiled import Array
from solver.errors import Notice
from solver.graphs.packing import EdgePacking
from solver.graphs.schedule import EdgeArrays, Schedule
from solver.names import Names, read_only
from solver.scales import Scale


class GraphModel:
    """Edge k goes from vertex `tails[k]` to vertex `heads[k]`, and weighs `weights[k]` in `scale`.

    A vertex is its index in `names`. With `vertex_weights`, an edge weighs what the vertex that it enters does.
    With durations, an edge leaves at its weight and arrives at `arrivals[k]`, which is no earlier, in the same scale.
    The library hands out a `Graph`, which wraps this.
    """

    def __init__(
        self,
        names: Names,
        tails: Array,
        heads: Array,
        weights: Array,
        scale: Scale,
        directed: bool,
        vertex_weights: Array | None = None,
        warnings: Sequence[Notice] = (),
        arrivals: Array | None = None,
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

    @property
    def vertex_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.tails)

    @property
    def arrays(self) -> EdgeArrays:
        return EdgeArrays(self.tails, self.heads, self.weights, self.vertex_count, self.directed, self.vertex_weights)

    def schedule(self, strict: bool) -> Schedule:
        """The order in which a pass takes the edges. It is made once, and shared by all threads."""
        with self._lock:
            if strict not in self._schedules:
                self._schedules[strict] = Schedule(self.arrays, strict)
            return self._schedules[strict]
