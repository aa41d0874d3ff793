"""Last edges as the API's answers."""

from collections import defaultdict
from typing import Any

import numpy as np

from app.answers.rows import Rows
from solver.compiled import Array
from solver.graphs.graph import Graph
from solver.graphs.paths import trace
from solver.matrix.cells import UNREACHED


def opt_answer(graph: Graph, source: int, target: int, last_edge: int) -> dict[str, Any]:
    found = last_edge != int(UNREACHED)
    return {
        "from": graph._names.text(source),
        "to": graph._names.text(target),
        "reachable": found or source == target,
        "opt": graph._scale.json(graph._weights.item(last_edge)) if found else None,
    }


def path_answer(graph: Graph, source: int, target: int, last_edges: Array) -> dict[str, Any]:
    vertices, edges = trace(graph, last_edges, source, target)
    names = list(map(graph._names.text, vertices))
    return opt_answer(graph, source, target, last_edges.item(target)) | {
        "vertices": names,
        "edges": [
            {"index": edge, "from": tail, "to": head, "weight": graph._scale.json(graph._weights.item(edge))}
            for edge, tail, head in zip(edges, names, names[1:], strict=False)
        ],
    }


def reachable_answer(graph: Graph, last_edges: Array, offset: int, limit: int | None) -> dict[str, Any]:
    targets = np.flatnonzero(last_edges != UNREACHED)
    weights = graph._weights[last_edges[targets]]
    order = np.argsort(weights, kind="stable")[offset:][:limit]
    found = zip(graph._names.texts.gather(targets[order]), graph._scale.json_list(weights[order]), strict=True)
    return {"items": [{"to": name, "opt": weight} for name, weight in found], "total": len(targets)}


def pair_answers(graph: Graph, rows: Rows, pairs: list[tuple[str, str]], paths: bool) -> list[dict[str, Any]]:
    asked = defaultdict(list)
    for position, (source, target) in enumerate(pairs):
        asked[graph._names.find(source)].append((position, graph._names.find(target)))
    answers: list[dict[str, Any]] = [{}] * len(pairs)
    for sources, cells in rows.many(np.array(sorted(asked), np.uint32)):
        for start, row in zip(sources.tolist(), cells, strict=True):
            for position, end in asked[start]:
                answers[position] = (
                    path_answer(graph, start, end, row) if paths else opt_answer(graph, start, end, row.item(end))
                )
    return answers
