"""Last edges as the API's answers."""

from collections import defaultdict
from typing import Any

import numpy as np

from app.answers.rows import Rows
from solver.compiled import Array
from solver.graphs.model import GraphModel
from solver.graphs.paths import trace
from solver.matrix.cells import UNREACHED


def opt_answer(graph: GraphModel, source: int, target: int, last_edge: int) -> dict[str, Any]:
    found = last_edge != int(UNREACHED)
    return {
        "from": graph.names.text(source),
        "to": graph.names.text(target),
        "reachable": found or source == target,
        "opt": graph.scale.json(graph.weights.item(last_edge)) if found else None,
    }


def path_answer(graph: GraphModel, source: int, target: int, last_edges: Array) -> dict[str, Any]:
    vertices, edges = trace(graph, last_edges, source, target)
    names = list(map(graph.names.text, vertices))
    return opt_answer(graph, source, target, last_edges.item(target)) | {
        "vertices": names,
        "edges": [
            {"index": edge, "from": tail, "to": head, "weight": graph.scale.json(graph.weights.item(edge))}
            for edge, tail, head in zip(edges, names, names[1:], strict=False)
        ],
    }


def reachable_answer(graph: GraphModel, last_edges: Array, offset: int, limit: int | None) -> dict[str, Any]:
    targets = np.flatnonzero(last_edges != UNREACHED)
    weights = graph.weights[last_edges[targets]]
    order = np.argsort(weights, kind="stable")[offset:][:limit]
    found = zip(graph.names.texts.gather(targets[order]), graph.scale.json_list(weights[order]), strict=True)
    return {"items": [{"to": name, "opt": weight} for name, weight in found], "total": len(targets)}


def pair_answers(graph: GraphModel, rows: Rows, pairs: list[tuple[str, str]], paths: bool) -> list[dict[str, Any]]:
    asked = defaultdict(list)
    for position, (source, target) in enumerate(pairs):
        asked[graph.names.find(source)].append((position, graph.names.find(target)))
    answers: list[dict[str, Any]] = [{}] * len(pairs)
    for sources, cells in rows.many(np.array(sorted(asked), np.uint32)):
        for start, row in zip(sources.tolist(), cells, strict=True):
            for position, end in asked[start]:
                answers[position] = (
                    path_answer(graph, start, end, row) if paths else opt_answer(graph, start, end, row.item(end))
                )
    return answers
