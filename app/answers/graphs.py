"""A graph's answers, with the options and the job that they came from."""

from collections import defaultdict
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
from typing_extensions import TypedDict

from app.answers.rows import Rows
from solver.compiled import Array
from solver.graphs.answers import PairOpt, PairPath, ReachablePage, opt_answer, path_answer
from solver.graphs.model import GraphModel
from solver.graphs.options import GraphOptions
from solver.options import EchoOf
from solver.schema import About

Item = TypeVar("Item")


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


def pairs_answer(graph: GraphModel, rows: Rows, pairs: list[tuple[str, str]], paths: bool) -> PairsAnswer:
    """OPT for each pair of names, in the order asked, and with `paths` a path too. This blocks."""
    items = _each_pair(graph, rows, pairs, path_answer) if paths else _each_pair(graph, rows, pairs, _opt_from_row)
    return {**served(rows), "items": items}


def _each_pair(
    graph: GraphModel, rows: Rows, pairs: list[tuple[str, str]], answer: Callable[[GraphModel, int, int, Array], Item]
) -> list[Item]:
    """Reads each source's row once, however many pairs start there."""
    asked = defaultdict(list)
    for position, (source, target) in enumerate(pairs):
        asked[graph.names.find(source)].append((position, graph.names.find(target)))
    answers = {}
    for sources, cells in rows.many(np.array(sorted(asked), np.uint32)):
        for start, row in zip(sources.tolist(), cells, strict=True):
            for position, end in asked[start]:
                answers[position] = answer(graph, start, end, row)
    return [answers[position] for position in range(len(pairs))]


def _opt_from_row(graph: GraphModel, source: int, target: int, last_edges: Array) -> PairOpt:
    return opt_answer(graph, source, target, last_edges.item(target))
