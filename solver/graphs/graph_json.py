"""Graphs from JSON: this project's own form, and NetworkX's node-link form."""

from itertools import chain
from typing import Any

from solver.errors import InputError
from solver.files.column import Column
from solver.files.document import Document
from solver.files.envelopes import GraphEnvelope, NodeLinkEnvelope, validate
from solver.files.records import edge_columns, field_column, object_column, require_objects
from solver.files.sheet import plain_name
from solver.graphs.edge_columns import choose_columns
from solver.graphs.graph import Graph, build_graph

_FIELDS = ("from", "to", "weight")


def read_graph_json(document: Document, directed: bool | None, chosen: list[str] | None) -> Graph:
    content = {"edges": document.json} if isinstance(document.json, list) else document.json
    envelope: GraphEnvelope | NodeLinkEnvelope
    if "nodes" in content:
        envelope = validate(NodeLinkEnvelope, content)
        if (envelope.edges is None) == (envelope.links is None):
            raise InputError("Node-link JSON needs either `edges` or `links`.")
        label = "edges" if envelope.links is None else "links"
        edges = _named_columns(envelope.edges or envelope.links or [], label, chosen)
        require_objects(envelope.nodes, "nodes")
        vertices = field_column(envelope.nodes, "id", "nodes")
    else:
        envelope = validate(GraphEnvelope, content)
        edges = _own_columns(envelope.edges, chosen)
        vertices = object_column(envelope.vertices, "vertices")
    if None not in (directed, envelope.directed) and directed != envelope.directed:
        raise InputError("`directed` differs between the JSON and the option. Give it once.")
    if len(edges[0].values) == len(vertices.values) == 0:
        raise InputError("The graph has no edges and no vertices. Give at least one.")
    return build_graph(edges, vertices, False not in (directed, envelope.directed), document.limits, document.warnings)


def _own_columns(items: list[Any], chosen: list[str] | None) -> list[Column]:
    first = items[0] if items else None
    if isinstance(first, dict) and (chosen or not {"from", "to"} & set(first)):
        return _named_columns(items, "edges", chosen)
    if chosen is None or not isinstance(first, list):
        return edge_columns(items, _FIELDS, "edges")
    positions = choose_columns(None, len(first), chosen, str(items[:3])[:200])
    columns = edge_columns(items, [str(number + 1) for number in range(len(first))], "edges")
    return [columns[position] for position in positions]


def _named_columns(objects: list[Any], label: str, chosen: list[str] | None) -> list[Column]:
    if not objects:
        return edge_columns([], _FIELDS, label)
    require_objects(objects, label)
    keys = list(dict.fromkeys(chain.from_iterable(objects)))
    positions = choose_columns(list(map(plain_name, keys)), len(keys), chosen, str(objects[:3])[:300])
    return [field_column(objects, keys[position], label) for position in positions]
