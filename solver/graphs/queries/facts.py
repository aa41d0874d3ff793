"""How a graph was read, as its record tells it."""

from typing import Annotated, cast

from typing_extensions import TypedDict

from solver.graphs.model.graph import GraphModel
from solver.graphs.queries.answers import Edge
from solver.runtime.schema import About, Notice, listed_warnings
from solver.values.scales import WeightType

_FIRST_EDGES = 3


class GraphFacts(TypedDict):
    vertex_count: Annotated[int, About(example=4)]
    edge_count: Annotated[int, About(example=2)]
    directed: bool
    weight_type: WeightType
    has_durations: Annotated[bool, About("Whether edges take time, and so have an `arrival`.", False)]
    first_edges: Annotated[list[Edge], About("The first three, as read: check that the columns are right.")]
    warnings: list[Notice]


def facts_of(graph: GraphModel) -> GraphFacts:
    return {
        "vertex_count": graph.vertex_count,
        "edge_count": graph.edge_count,
        "directed": graph.directed,
        "weight_type": graph.scale.type,
        "has_durations": graph.arrivals is not None,
        "first_edges": _first_edges(graph),
        "warnings": listed_warnings(graph.warnings),
    }


def _first_edges(graph: GraphModel) -> list[Edge]:
    # Gathered, since `Names.text` would first list every name of a large graph.
    fields = {
        "index": list(range(min(_FIRST_EDGES, graph.edge_count))),
        "from": graph.names.texts.gather(graph.tails[:_FIRST_EDGES]).to_list(),
        "to": graph.names.texts.gather(graph.heads[:_FIRST_EDGES]).to_list(),
        "weight": graph.scale.json_list(graph.weights[:_FIRST_EDGES]),
    }
    if graph.arrivals is not None:
        fields["arrival"] = graph.scale.json_list(graph.arrivals[:_FIRST_EDGES])
    return [cast(Edge, dict(zip(fields, values, strict=True))) for values in zip(*fields.values(), strict=True)]
