"""The sweep that a graph and some rules call for."""

from collections.abc import Iterable

from solver.graphs.model.graph import GraphModel
from solver.graphs.routing.rules import Rules
from solver.graphs.routing.shadows import Steps, steps_of
from solver.graphs.routing.sweep import scan, sweep
from solver.graphs.routing.waiting import Program, program_of, sweep_waiting
from solver.kernels.arrays import UInt32s
from solver.kernels.ledger import Ledger
from solver.matrix.task import Block
from solver.runtime.lazy import cached_property


class Sweeper:
    """It prepares at its first use, and holds on to what it has prepared."""

    def __init__(self, graph: GraphModel, rules: Rules) -> None:
        self.graph = graph
        self.rules = rules

    def sweep(self, sources: UInt32s) -> tuple[Ledger, int]:
        """The ledger of last edges from up to 512 sources, and the steps taken."""
        if self.rules.max_wait is not None:
            return sweep_waiting(self._program, sources)
        return sweep(self._stages(), self.graph.vertex_count, self._slot_count, sources)

    def scan(self, source: int) -> Block:
        """The last edges from one source. It knows nothing of `max_wait`."""
        return scan(self._stages(), self.graph.vertex_count, self._slot_count, source)

    def prepare(self) -> None:
        """What only the usual sweep needs is left to the blocks, which may not need all of it."""
        if self.rules.max_wait is not None:
            _ = self._program
        elif self.graph.arrivals is not None:
            _ = self._steps

    def _stages(self) -> Iterable[UInt32s]:
        """The edges within the bounds, in the order that a pass takes them."""
        strict, not_before, not_after, _ = self.rules
        if self.graph.arrivals is None:
            return self.graph.schedule(strict).steps(not_before, not_after)
        return [self._steps.rows]

    @property
    def _slot_count(self) -> int:
        if self.graph.arrivals is None:
            return self.graph.vertex_count * (2 if self.rules.strict else 1)
        return len(self._steps.vertex_of)

    @cached_property
    def _steps(self) -> Steps:
        return steps_of(self.graph, self.rules)

    @cached_property
    def _program(self) -> Program:
        return program_of(self.graph, self.rules)
