"""Choosing the kind of task that a graph's options ask for."""

from dataclasses import replace

from solver.graphs.measures.criticality import CriticalityTask
from solver.graphs.measures.fastest import FastestTask
from solver.graphs.measures.fewest_hops import FewestHopsTask
from solver.graphs.measures.latest_departure import LatestDepartureTask
from solver.graphs.measures.task import GraphTask
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.paper.task import PaperTask
from solver.runtime.errors import InputError, shown

_TASKS = {
    "earliest_arrival": GraphTask,
    "latest_departure": LatestDepartureTask,
    "fastest": FastestTask,
    "fewest_hops": FewestHopsTask,
}


def graph_task(graph: GraphModel, options: GraphOptions) -> GraphTask:
    """Check the options and fill in their defaults. Nothing is solved yet."""
    if options.measure not in _TASKS:
        raise InputError(f"There is no `measure` {shown(options.measure)}. Choose one of {', '.join(_TASKS)}.")
    if options.max_wait is not None and options.measure not in ("earliest_arrival", "latest_departure"):
        raise InputError(
            f"`max_wait` works with earliest_arrival and latest_departure, but not with {options.measure}."
        )
    if options.criticality is not None:
        return CriticalityTask(graph_task(graph, replace(options, criticality=None)), options)
    if options.algorithm in ("auto", "sweep"):
        return _TASKS[options.measure](graph, options)
    task = PaperTask(graph, options)
    if not task.rows_hold_paths:
        raise InputError(f"`{options.algorithm}` takes no other `measure`, and no `max_wait`. Use `sweep`.")
    return task
