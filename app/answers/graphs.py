"""A graph's answers, with the options and the job that they came from."""

from typing import Annotated, Any

import numpy as np
from typing_extensions import TypedDict

from app.answers.rows import Rows
from solver.graphs.answers import PairOpt, PairPath, ReachablePage
from solver.graphs.options import GraphOptions, PathOptions
from solver.graphs.pairs import SolvedPairs
from solver.graphs.problem import GraphProblem
from solver.options import EchoOf
from solver.schema import About

_JobId = Annotated[str | None, About("The job whose matrix served this, or null if it was worked out now.")]


class Served(TypedDict):
    options: Annotated[dict[str, Any], EchoOf(GraphOptions, "ResolvedRules")]
    job_id: _JobId


class OptAnswer(PairOpt, Served):
    pass


class ServedPaths(TypedDict):
    options: Annotated[dict[str, Any], EchoOf(PathOptions, "ResolvedPathRules")]
    job_id: _JobId


class PathAnswer(PairPath, ServedPaths):
    pass


class PairsAnswer(ServedPaths):
    items: list[PairPath] | list[PairOpt]


class ReachableVertices(Served, ReachablePage):
    pass


def served(rows: Rows) -> Served:
    """Call it after the rows have been read, when it is known which job served them."""
    return {"options": rows.problem.resolved.echo(), "job_id": rows.job_id}


def served_paths(rows: Rows, shortest: bool) -> ServedPaths:
    return {"options": rows.problem.resolved.echo() | {"shortest": shortest}, "job_id": rows.job_id}


def pairs_answer(
    problem: GraphProblem, rows: Rows, pairs: list[tuple[str, str]], most_path_edges: int | None, shortest: bool
) -> PairsAnswer:
    """OPT for each pair of names, and with `most_path_edges` a path too. This blocks."""
    ends = np.array([problem.origins.find(name) for pair in pairs for name in pair], np.uint32)
    sources, targets = ends[0::2], ends[1::2]
    solved = SolvedPairs(problem, sources, targets, most_path_edges)
    if most_path_edges is not None and (shortest or not problem.rows_hold_paths):
        solved.search()
    else:
        solved.fill(rows.many(np.unique(sources)))
    return {**served_paths(rows, shortest), "items": solved.items()}
