"""The library's entry point for graphs."""

from collections.abc import Sequence

from solver.graphs.graph import Graph, model_of
from solver.graphs.model import GraphModel
from solver.graphs.options import GraphOptions
from solver.graphs.paths import Path, named_path
from solver.graphs.problem import GraphProblem
from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Progress
from solver.matrix.solved import SolvedMatrix
from solver.names import Name
from solver.paper.problem import PaperProblem
from solver.scales import Weight


class Result(SolvedMatrix):
    """The last edge of an optimal path for every pair. `solver.solve` makes it."""

    _problem: GraphProblem

    def opt(self, source: Name, target: Name) -> Weight | None:
        """OPT(source, target); None if there is no path, and from a vertex to itself."""
        graph = self._problem.graph
        edge = self._cell(graph.names.find(source), graph.names.find(target))
        return None if edge == UNREACHED else graph.scale.python(graph.weights.item(edge))

    def path(self, source: Name, target: Name) -> Path | None:
        """A simple, optimal path; None if there is none. From a vertex to itself it has no edges."""
        problem = self._problem
        start, end = problem.origins.find(source), problem.destinations.find(target)
        row = self._row(start)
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
    not_before, not_after: only edges whose weight lies in this closed range count.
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
        sources=sources,
        targets=targets,
    )
    return Result(pose(model_of(graph), options), threads, progress)


def pose(graph: GraphModel, options: GraphOptions) -> GraphProblem:
    """Check the options and fill in their defaults. Nothing is solved yet."""
    if options.algorithm in ("auto", "sweep"):
        return GraphProblem(graph, options)
    return PaperProblem(graph, options)
