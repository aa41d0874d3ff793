"""Graphs in the service."""

from dataclasses import asdict
from typing import Any

import numpy as np

from solver.compiled import Array
from solver.files.document import Document
from solver.graphs.graph import Graph
from solver.graphs.problem import GraphOptions, GraphProblem
from solver.graphs.reading import graph_from
from solver.graphs.solve import pose
from solver.limits import Limits
from solver.names import Names
from solver.scales import Scale
from worker.archive import Parts
from worker.kinds.kind import Kind


class GraphKind(Kind[Graph]):
    name = "graph"

    def read(self, document: Document, reading: dict[str, Any]) -> tuple[Graph, list[Any]]:
        graph = graph_from(document, reading["directed"], reading["columns"])
        return graph, [graph.directed, reading["columns"]]

    def describe(self, network: Graph) -> dict[str, Any]:
        tails, heads = (network._names.texts.gather(ends[:3]) for ends in (network._tails, network._heads))
        weights = network._scale.json_list(network._weights[:3])
        return {
            "vertex_count": network.vertex_count,
            "edge_count": network.edge_count,
            "directed": network.directed,
            "weight_type": network.weight_type,
            "first_edges": [
                {"index": index, "from": tails[index], "to": heads[index], "weight": weight}
                for index, weight in enumerate(weights)
            ],
            "warnings": [asdict(warning) for warning in network.warnings],
        }

    def to_parts(self, network: Graph) -> Parts:
        return {
            "names": network._names.texts.to_frame("name"),
            "tails": _narrowed(network._tails),
            "heads": _narrowed(network._heads),
            "weights": _narrowed(network._weights),
            "scale": asdict(network._scale),
            "directed": network.directed,
            "vertex_weights": network._vertex_weights,
        }

    def from_parts(self, parts: Parts, limits: Limits) -> Graph:
        names, scale = Names(parts.pop("names")["name"]), Scale(**parts.pop("scale"))
        for name, dtype in ("tails", np.uint32), ("heads", np.uint32), ("weights", scale.storage):
            parts[name] = parts[name].astype(dtype, copy=False)
        return Graph(names=names, scale=scale, **parts)

    def memory(self, network: Graph) -> int:
        return (44 if network.directed else 72) * network.edge_count + 200 * network.vertex_count + 8192

    def build_indexes(self, network: Graph) -> None:
        network._names.build_index()
        _ = network._packing.entering

    def pose(self, network: Graph, options: dict[str, Any]) -> GraphProblem:
        return pose(network, GraphOptions(**options))


def _narrowed(values: Array) -> Array:
    """Whole numbers in the smallest type that holds them: each stored byte is synced, and sent to every worker."""
    if values.dtype.kind == "f":
        return values
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    # A signed type that holds -1 - high holds high too.
    return values.astype(np.min_scalar_type(min(low, -1 - high) if low < 0 else high), copy=False)
