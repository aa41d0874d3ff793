"""The library's entry point for graphs."""

from collections.abc import Sequence
from typing import Unpack

from solver.graphs.measures.task import GraphTask
from solver.graphs.model.options import GraphOptions
from solver.graphs.queries.paths import PathFinder
from solver.graphs.routing.paths import Path, named_path
from solver.kernels.cells import UNREACHED
from solver.library.graph import Graph, model_of
from solver.library.graph_tasks import graph_task
from solver.library.keywords import GraphKeywords, spells_out
from solver.matrix.solved import SolvedMatrix
from solver.matrix.task import Progress
from solver.runtime.errors import Notice
from solver.values.names import Name
from solver.values.scales import Weight


class Result(SolvedMatrix):
    """OPT for every pair, and a path that attains it. `solver.solve` makes it."""

    _task: GraphTask

    @property
    def warnings(self) -> Sequence[Notice]:
        """The doubt about the edges' direction, if the input named none."""
        return self._task.warnings

    def opt(self, source: Name, target: Name) -> Weight | None:
        """OPT(source, target); None if there is no path, and from a vertex to itself."""
        task = self._task
        cell = self._cell(task.sources.names.find(source), task.targets.names.find(target))
        return None if cell == UNREACHED else task.scale.python(task.value(cell))

    def path(self, source: Name, target: Name, *, shortest: bool = False) -> Path | None:
        """An optimal path; None if there is none. From a vertex to itself it has no edges.

        It is simple, except under `max_wait`.
        shortest: asks for one with the fewest edges among the optimal ones.
        """
        task = self._task
        start, end = task.sources.names.find(source), task.targets.names.find(target)
        row = self._row(start)
        edges_to = PathFinder(task, shortest).paths_from(start, None if task.targets.is_narrowed else row)
        return named_path(task.graph, start, end, edges_to(end))


@spells_out(GraphOptions)
def solve(
    graph: Graph,
    algorithm: str = "auto",
    strict: bool = False,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[GraphKeywords],
) -> Result:
    """Find the non-decreasing path with the least last weight for every pair of vertices.

    The `measure` may also be "latest_departure", "fastest" or "fewest_hops".

    algorithm: "auto" is "sweep", the fastest at every size measured. The paper's algorithms, for study,
        are "naive", "duan-jin-wu", "undirected-basic" and "undirected-strings". All give the same OPT.
    strict: weights must increase along a path.
    threads: how many to use; all cores by default.
    progress: called, from any of those threads, with the fraction done.
    """
    return Result(
        graph_task(model_of(graph), GraphOptions(algorithm=algorithm, strict=strict, **options)), threads, progress
    )
