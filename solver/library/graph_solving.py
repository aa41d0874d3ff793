"""The library's entry point for graphs."""

from collections.abc import Sequence

from solver.graphs.measures.task import GraphProblem
from solver.graphs.model.options import GraphOptions
from solver.graphs.routing.paths import Path, named_edges, named_path
from solver.kernels.cells import UNREACHED
from solver.library.graph import Graph, model_of
from solver.library.graph_tasks import pose
from solver.matrix.solved import SolvedMatrix
from solver.matrix.task import Progress
from solver.values.names import Name
from solver.values.scales import Weight


class Result(SolvedMatrix):
    """OPT for every pair, and a path that attains it. `solver.solve` makes it."""

    _problem: GraphProblem

    def opt(self, source: Name, target: Name) -> Weight | None:
        """OPT(source, target); None if there is no path, and from a vertex to itself."""
        problem = self._problem
        cell = self._cell(problem.origins.find(source), problem.destinations.find(target))
        return None if cell == UNREACHED else problem.scale.python(problem.value(cell))

    def path(self, source: Name, target: Name, *, shortest: bool = False) -> Path | None:
        """An optimal path; None if there is none. From a vertex to itself it has no edges.

        It is simple, except under `max_wait`.
        shortest: asks for one with the fewest edges among the optimal ones.
        """
        problem = self._problem
        start, end = problem.origins.find(source), problem.destinations.find(target)
        row = self._row(start)
        if shortest or not problem.rows_hold_paths:
            return named_edges(problem.graph, start, end, problem.search(start).edges_to(end))
        if not problem.keeps_whole_rows:
            row = problem.row(start)
        return named_path(problem.graph, row, start, end)


def solve(
    graph: Graph,
    algorithm: str = "auto",
    strict: bool = False,
    *,
    not_before: Weight | str | None = None,
    not_after: Weight | str | None = None,
    measure: str = "earliest_arrival",
    max_wait: Weight | str | None = None,
    sources: Sequence[Name] | None = None,
    targets: Sequence[Name] | None = None,
    threshold: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find the non-decreasing path with the least last weight for every pair of vertices.

    algorithm: "auto" is "sweep", the fastest at every size measured. The paper's algorithms, for study,
        are "naive", "duan-jin-wu", "undirected-basic" and "undirected-strings". All give the same OPT.
    threshold: the degree above which "duan-jin-wu" calls a vertex high; n^(1-t) by default.
    strict: weights must increase along a path.
    not_before, not_after: only edges that leave and arrive within this closed range count.
    measure: "earliest_arrival", or else "latest_departure", "fastest" or "fewest_hops".
    max_wait: the longest wait between two edges, in the weights' unit, or in seconds for times.
    sources, targets: narrow the matrix, in the order given.
    threads: how many to use; all cores by default.
    progress: called, from any of those threads, with the fraction done.
    """
    options = GraphOptions(
        algorithm=algorithm,
        threshold=threshold,
        strict=strict,
        not_before=not_before,
        not_after=not_after,
        measure=measure,
        max_wait=max_wait,
        sources=sources,
        targets=targets,
    )
    return Result(pose(model_of(graph), options), threads, progress)
