"""Graphs in the service."""

from dataclasses import asdict
from typing import Any

import numpy as np

from solver.files.document import Document
from solver.graphs.measures.task import GraphProblem, graph_bytes
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.graphs.queries.facts import facts_of
from solver.kernels.compiled import Array
from solver.library.graph_tasks import pose
from solver.library.reading import graph_from
from solver.runtime.limits import Limits
from solver.values.names import Names
from solver.values.scales import Scale
from worker.kinds.archive import Parts
from worker.kinds.kind import Kind


class GraphKind(Kind[GraphModel]):
    name = "graph"

    def read(self, document: Document, reading: dict[str, Any]) -> tuple[GraphModel, list[Any]]:
        ends = reading.get("ends", False)
        graph = graph_from(document, reading["directed"], reading["columns"], ends)
        how = [graph.directed, reading["columns"]]
        return graph, [*how, "ends"] if ends else how  # no id holds an option at its default

    def describe(self, network: GraphModel) -> dict[str, Any]:
        return dict(facts_of(network))

    def to_parts(self, network: GraphModel) -> Parts:
        parts = {
            "names": network.names.texts.to_frame("name"),
            "tails": _narrowed(network.tails),
            "heads": _narrowed(network.heads),
            "weights": _narrowed(network.weights),
            "scale": asdict(network.scale),
            "directed": network.directed,
            "vertex_weights": network.vertex_weights,
        }
        return parts if network.arrivals is None else parts | {"arrivals": _narrowed(network.arrivals)}

    def from_parts(self, parts: Parts, limits: Limits) -> GraphModel:
        scale = Scale(**parts["scale"])
        return GraphModel(
            names=Names(parts["names"]["name"]),
            tails=parts["tails"].astype(np.uint32, copy=False),
            heads=parts["heads"].astype(np.uint32, copy=False),
            weights=parts["weights"].astype(scale.storage, copy=False),
            arrivals=parts["arrivals"].astype(scale.storage, copy=False) if "arrivals" in parts else None,
            scale=scale,
            directed=parts["directed"],
            vertex_weights=parts["vertex_weights"],
        )

    def memory(self, network: GraphModel) -> int:
        return graph_bytes(network)

    def build_indexes(self, network: GraphModel) -> None:
        network.names.build_index()
        _ = network.packing.entering

    def pose(self, network: GraphModel, options: dict[str, Any]) -> GraphProblem:
        return pose(network, GraphOptions(**options))


def _narrowed(values: Array) -> Array:
    """Whole numbers in the smallest type that holds them: each stored byte is synced, and sent to every worker."""
    if values.dtype.kind == "f":
        return values
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    # A signed type that holds -1 - high holds high too.
    return values.astype(np.min_scalar_type(min(low, -1 - high) if low < 0 else high), copy=False)
