"""Choosing the kind of task that a graph's options ask for."""

from solver.graphs.measures.fastest import FastestProblem
from solver.graphs.measures.fewest_hops import FewestHopsProblem
from solver.graphs.measures.latest_departure import LatestDepartureProblem
from solver.graphs.measures.task import GraphProblem
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.paper.task import PaperProblem
from solver.runtime.errors import InputError, shown

_PROBLEMS = {
    "earliest_arrival": GraphProblem,
    "latest_departure": LatestDepartureProblem,
    "fastest": FastestProblem,
    "fewest_hops": FewestHopsProblem,
}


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
