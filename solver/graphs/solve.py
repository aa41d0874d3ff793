"""The library's entry point for graphs."""

from collections.abc import Sequence

from solver.errors import InputError, shown
from solver.graphs.graph import Graph, model_of
from solver.graphs.measures.fastest import FastestProblem
from solver.graphs.measures.fewest_hops import FewestHopsProblem
from solver.graphs.measures.latest_departure import LatestDepartureProblem
from solver.graphs.model import GraphModel
from solver.graphs.options import GraphOptions
from solver.graphs.paths import Path, named_edges, named_path
from solver.graphs.problem import GraphProblem
from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Progress
from solver.matrix.solved import SolvedMatrix
from solver.names import Name
from solver.paper.problem import PaperProblem
from solver.scales import Weight

_PROBLEMS = {
    "earliest_arrival": GraphProblem,
    "latest_departure": LatestDepartureProblem,
    "fastest": FastestProblem,
    "fewest_hops": FewestHopsProblem,
}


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


def pose(graph: GraphModel, options: GraphOptions) -> GraphProblem:
    """Check the options and fill in their defaults. Nothing is solved yet."""
    if options.measure not in _PROBLEMS:
        raise InputError(f"There is no `measure` {shown(options.measure)}. Choose one of {', '.join(_PROBLEMS)}.")
    if options.max_wait is not None and options.measure not in ("earliest_arrival", "latest_departure"):
        raise InputError(
            f"`max_wait` works with earliest_arrival and latest_departure, but not with {options.measure}."
        )
    if options.algorithm in ("auto", "sweep"):
        return _PROBLEMS[options.measure](graph, options)
    problem = PaperProblem(graph, options)
    if not problem.rows_hold_paths:
        raise InputError(f"`{options.algorithm}` takes no other `measure`, and no `max_wait`. Use `sweep`.")
    return problem
