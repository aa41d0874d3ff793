"""Graphs from JSON: this project's own form, and NetworkX's node-link form."""

from typing import Any

from solver.errors import InputError
from solver.files.column import Column
from solver.files.document import Document
from solver.files.envelopes import GraphEnvelope, NodeLinkEnvelope, validate
from solver.files.records import edge_columns, field_column, object_column, object_keys, require_objects
from solver.files.sheet import plain_name
from solver.graphs.building import build_graph, build_vertex_weighted
from solver.graphs.edge_columns import choose_columns
from solver.graphs.model import GraphModel
from solver.limits import Limits

_FIELDS = ("from", "to", "weight")


def read_graph_json(document: Document, directed: bool | None, chosen: list[str] | None) -> GraphModel:
    content = {"edges": document.json} if isinstance(document.json, list) else document.json
    read = _node_link_graph if "nodes" in content else _own_graph
    graph = read(content, directed, chosen, document.limits)
    if graph.vertex_count == 0:
        raise InputError("The graph has no edges and no vertices. Give at least one.")
    graph.warnings += document.warnings
    return graph


def _own_graph(content: Any, directed: bool | None, chosen: list[str] | None, limits: Limits) -> GraphModel:
    envelope = validate(GraphEnvelope, content)
    vertices, directed = object_column(envelope.vertices, "vertices"), _is_directed(envelope.directed, directed)
    if envelope.vertex_weights is None:
        return build_graph(_own_columns(envelope.edges, chosen), vertices, directed, limits)
    if chosen is not None:
        raise InputError("`columns` does not apply to a graph with `vertex_weights`. Leave it out.")
    return build_vertex_weighted(envelope.edges, envelope.vertex_weights, vertices, directed, limits)


def _node_link_graph(content: Any, directed: bool | None, chosen: list[str] | None, limits: Limits) -> GraphModel:
    envelope = validate(NodeLinkEnvelope, content)
    if (envelope.edges is None) == (envelope.links is None):
        raise InputError("Node-link JSON needs either `edges` or `links`.")
    edges = _named_columns(envelope.edges or envelope.links or [], "links" if envelope.links else "edges", chosen)
    require_objects(envelope.nodes, "nodes")
    vertices = field_column(envelope.nodes, "id", "nodes")
    return build_graph(edges, vertices, _is_directed(envelope.directed, directed), limits)


def _is_directed(in_file: bool | None, asked: bool | None) -> bool:
    if {in_file, asked} == {True, False}:
        raise InputError("`directed` differs between the JSON and the option. Give it once.")
    return False not in (in_file, asked)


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
    keys = object_keys(objects, label)
    positions = choose_columns(list(map(plain_name, keys)), len(keys), chosen, str(objects[:3])[:300])
    return [field_column(objects, keys[position], label) for position in positions]
