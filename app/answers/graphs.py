"""A graph's answers, with the options and the job that they came from."""

from typing import Annotated, Any

import numpy as np
from typing_extensions import TypedDict

from app.answers.rows import Rows
from solver.graphs.answers import PairOpt, PairPath, ReachablePage
from solver.graphs.model import GraphModel
from solver.graphs.options import GraphOptions
from solver.graphs.pairs import SolvedPairs
from solver.options import EchoOf
from solver.schema import About


class Served(TypedDict):
    options: Annotated[dict[str, Any], EchoOf(GraphOptions, "ResolvedRules")]
    job_id: Annotated[str | None, About("The job whose matrix served this, or null if it was worked out now.")]


class OptAnswer(PairOpt, Served):
    pass


class PathAnswer(PairPath, Served):
    pass


class PairsAnswer(Served):
    items: list[PairPath] | list[PairOpt]


class ReachableVertices(Served, ReachablePage):
    pass


def served(rows: Rows) -> Served:
    """Call it after the rows have been read, when it is known which job served them."""
    return {"options": rows.problem.resolved.echo(), "job_id": rows.job_id}


def pairs_answer(
    graph: GraphModel, rows: Rows, pairs: list[tuple[str, str]], most_path_edges: int | None
) -> PairsAnswer:
    """OPT for each pair of names, and with `most_path_edges` a path too. This blocks."""
    ends = np.array([graph.names.find(name) for pair in pairs for name in pair], np.uint32)
    sources, targets = ends[0::2], ends[1::2]
    solved = SolvedPairs(graph, sources, targets, most_path_edges)
    solved.fill(rows.many(np.unique(sources)))
    return {**served(rows), "items": solved.items()}
