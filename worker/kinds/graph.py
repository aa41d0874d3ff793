"""Graphs in the service."""

from dataclasses import asdict
from typing import Any

import numpy as np

from solver.files.document import Document
from solver.graphs.measures.task import GraphTask, graph_bytes
from solver.graphs.model.directions import direction_doubts
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.graphs.queries.facts import facts_of
from solver.kernels.arrays import Numbers
from solver.library.graph_tasks import graph_task
from solver.library.reading import graph_from
from solver.runtime.errors import Notice
from solver.runtime.limits import Limits
from solver.values.names import Names
from solver.values.scales import Scale
from worker.kinds.archive import Parts
from worker.kinds.kind import Kind


class GraphKind(Kind[GraphModel]):
    name = "graph"
    reader_version = 2  # a graph that is sent again takes the place of another reader's

    def read(self, document: Document, reading_options: dict[str, Any]) -> tuple[GraphModel, list[Any]]:
        ends = reading_options.get("ends", False)
        graph = graph_from(document, reading_options["directed"], reading_options["columns"], ends)
        how = [graph.directed, reading_options["columns"]]
        return graph, [*how, "ends"] if ends else how  # no id holds an option at its default

    def describe(self, model: GraphModel) -> dict[str, Any]:
        return dict(facts_of(model))

    def to_parts(self, model: GraphModel) -> Parts:
        parts = {
            "names": model.names.texts.to_frame("name"),
            "tails": _narrowed(model.tails),
            "heads": _narrowed(model.heads),
            "weights": _narrowed(model.weights),
            "scale": asdict(model.scale),
            "directed": model.directed,
            "vertex_weights": model.vertex_weights,
        }
        if doubts := direction_doubts(model.warnings):
            parts["warnings"] = list(map(asdict, doubts))
        return parts if model.arrivals is None else parts | {"arrivals": _narrowed(model.arrivals)}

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
            warnings=[Notice(**fields) for fields in parts.get("warnings", ())],
        )

    def memory(self, model: GraphModel) -> int:
        return graph_bytes(model)

    def build_indexes(self, model: GraphModel) -> None:
        model.names.build_index()
        _ = model.packing.entering

    def make_task(self, model: GraphModel, options: dict[str, Any]) -> GraphTask:
        return graph_task(model, GraphOptions(**options))


def _narrowed(values: Numbers) -> Numbers:
    """Whole numbers in the smallest type that holds them: each stored byte is synced, and sent to every worker."""
    if values.dtype.kind == "f":
        return values
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    # A signed type that holds -1 - high holds high too.
    return values.astype(np.min_scalar_type(min(low, -1 - high) if low < 0 else high), copy=False)
